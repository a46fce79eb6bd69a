"""A history as the data that the player reads: `Packed` of `web/types.d.ts`."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.actor import Sketch
from throng_sim.report.history.history import FRAME_PERIOD, MOST_ROBOTS, History
from throng_sim.report.history.robot_track import RobotTrack, Rows, joined_rows
from throng_sim.report.history.samples import MOST_ROWS, Sample, halved_to, interval
from throng_sim.report.packing import packed_integers
from throng_sim.report.scene import colours, framing
from throng_sim.sim.role import Outcome
from throng_sim.world.agents import IDS_PER_ACTOR, joined

UNIT = 0.005
"""Metres: what places are rounded to."""
TURN = 256
"""Steps of heading in a whole turn."""

_FURTHEST = 2**30  # units from the middle; half the range of an int32, for differences


def replay_of(
    history: History, outcomes: Mapping[str, Outcome]
) -> tuple[dict[str, Any], list[str]]:
    """The data, and notes for the reader on what was thinned."""
    frames, robot_tracks = halved_to(history.frames.all(), MOST_ROWS), history.robot_tracks()
    parts = [_rows_of(frames, history.period)]
    parts += [rows for track in robot_tracks for rows in (track.own, track.near)]
    rows = joined_rows(parts)
    low, high = framing(frames[0].map.unpacked(), [rows.agents])
    middle, end = np.round((low + high) / 2), frames[-1].time
    points = _Points()
    actors = [
        {
            "name": name,
            "colour": colour,
            "outline": history.outlines[name].tolist() if name in history.outlines else None,
            "sketches": _sketches(_sketched(history, name, outcomes.get(name)), points),
        }
        for name, colour in colours(history.scenario.cast).items()
    ]
    data = {
        "period": history.period,
        "end": end,
        "stride": max(1, round(interval(frames) / history.period)) if len(frames) > 1 else 1,
        "unit": UNIT,
        "turn": TURN,
        "middle": middle.tolist(),
        "bounds": [*low.tolist(), *high.tolist()],
        "obstacles": history.maps.has_obstacles,
        "patches": history.maps.patches,
        "actors": actors,
        "points": _places(points.all().T, middle),
        "tracks": _tracks(rows, middle),
        "robots": [_series(track) for track in robot_tracks if len(track.gaps)],
    }
    return data, _omissions(history, frames)


def _rows_of(frames: list[Sample], period: float) -> Rows:
    ticks = np.array([round(frame.time / period) for frame in frames])
    sizes = [sum(map(len, frame.agents.values())) for frame in frames]
    return Rows(ticks.repeat(sizes), joined([a for f in frames for a in f.agents.values()]))


def _tracks(rows: Rows, middle: Floats) -> dict[str, str]:
    """Agent by agent, so that neighbouring numbers differ little."""
    keys = rows.agents["id"].astype(np.uint64) << np.uint64(32) | rows.ticks.astype(np.uint64)
    ticks, agents = rows.take(np.unique(keys, return_index=True)[1])
    firsts = np.flatnonzero(np.diff(agents["id"].astype(np.int64), prepend=-1))
    heads = agents.take(firsts)
    columns = {
        "actor": heads["id"] // IDS_PER_ACTOR,
        "number": heads["id"] % IDS_PER_ACTOR,
        "kind": heads["kind"],
        "radius": _whole(heads["radius"] / UNIT),
        "first": firsts,
        "tick": ticks,
        "yaw": _whole(agents["yaw"] * (TURN / math.tau)) % TURN,
    }
    packed = {name: packed_integers(values) for name, values in columns.items()}
    return packed | _places((agents["x"], agents["y"]), middle)


def _places(columns: Iterable[Floats], middle: Floats) -> dict[str, str]:
    return {
        axis: packed_integers(_whole(np.subtract(values, centre, dtype=np.float64) / UNIT))
        for axis, values, centre in zip("xy", columns, middle, strict=True)
    }


def _whole(values: Any) -> Any:
    """Rounded to int32. Unlike `clip`, `fmin` and `fmax` also bound NaN."""
    return np.rint(np.fmin(np.fmax(values, -_FURTHEST), _FURTHEST)).astype(np.int32)


def _series(track: RobotTrack) -> dict[str, Any]:
    """In millimetres, and millimetres a second. A gap of -1 means that nobody else is there."""
    ticks, own = track.own
    gaps = np.where(np.isfinite(track.gaps), 1000 * track.gaps, -1)
    return {
        "actor": int(own["id"][0]) // IDS_PER_ACTOR,
        "tick": packed_integers(ticks),
        "speed": packed_integers(_whole(1000 * np.hypot(own["vx"], own["vy"]))),
        "gap": packed_integers(_whole(gaps)),
    }


class _Points:
    """All points of all sketches in one list. A line that recurs is in it once."""

    def __init__(self) -> None:
        self._parts: list[Floats] = [np.zeros((0, 2))]
        self._count = 0
        self._known: dict[bytes, list[int]] = {}

    def span(self, points: Floats) -> list[int]:
        """Where they begin and end in the list."""
        if (key := points.tobytes()) not in self._known:
            self._known[key] = [self._count, self._count + len(points)]
            self._parts.append(points)
            self._count += len(points)
        return self._known[key]

    def all(self) -> Floats:
        return np.concatenate(self._parts)


def _sketched(history: History, name: str, outcome: Outcome | None) -> list[tuple[float, Sketch]]:
    """An actor that was never sketched shows its last sketch throughout."""
    return history.sketches.by_actor.get(name) or ([(0.0, outcome.sketch)] if outcome else [])


def _sketches(timed: list[tuple[float, Sketch]], points: _Points) -> list[dict[str, Any]]:
    return [
        {
            "time": time,
            "routes": [points.span(route) for route in sketch.routes],
            "scan": points.span(sketch.sensed),
            "places": [
                {
                    "label": label if label in named else "",
                    "area": not region.points,
                    "span": points.span(region.outline()),
                }
                for label, region in sketch.places.items()
            ],
        }
        for time, sketch in timed
        for named in [sketch.named_places()]
    ]


def _omissions(history: History, frames: list[Sample]) -> list[str]:
    notes = []
    if len(frames) > 1 and (step := interval(frames)) > max(FRAME_PERIOD, history.period) + 1e-6:
        notes.append(
            f"Frames are thinned to one in {step:.3g} s, to keep this page small; "
            "between them agents move in straight lines."
        )
    for name in frames[0].agents:
        fullest = max(frames, key=lambda frame: frame.counts[name] - len(frame.agents[name]))
        if (shown := len(fullest.agents[name])) < (count := fullest.counts[name]):
            notes.append(f"'{name}' is thinned to {shown:,} of its {count:,} agents.")
    if notes and history.robots:
        notes.append(
            "Robots and those near them are shown more finely, and the plots see everyone."
        )
    if len(history.robots) > MOST_ROBOTS:
        notes.append(f"Only the first {MOST_ROBOTS} robots have plots.")
    return notes
