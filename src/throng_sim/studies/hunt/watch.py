"""A hunt's run: besides the verdict, how near it came to failing, and who was there if it did."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple, TypedDict

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.actor import Incident
from throng_sim.models.robot.config import RobotConfig
from throng_sim.models.stage import Snapshot
from throng_sim.report.trajectory_reader import read_frames
from throng_sim.report.verdict import RunResult
from throng_sim.sim.scenario import Scenario
from throng_sim.studies.engine.variant import Variant, run_one
from throng_sim.world.agents import IDS_PER_ACTOR, Agents, joined, motion_of, positions
from throng_sim.world.shapes import facing, gap_to_point, shape_of, wall_gap

WALLS = "a wall"
"""Among a robot's `passes`, beside each `ACTOR/GROUP`."""

_FEW = 32  # agents, who are all kept; of more, only those in `_REACH`
_REACH = 10.0  # metres round a robot; a jogger crosses that in over three seconds
_BODY = 0.2  # metres, the radius of someone whose record has none
_WALL_REACH, _WALL_EVERY = 2.0, 4  # metres to look for a wall, and ticks between looks
_SLACK_GAP, _SLACK_SPEED = 0.05, 0.1  # metres and m/s, so that a pass has a measure at 0 of each
_COURSE_POINTS = 60
_BYSTANDERS = 3  # of whom a failure keeps the tracks
_TRACK_STEP, _TRACK_BEFORE, _TRACK_AFTER = 0.25, 20.0, 2.0  # seconds


class Pass(NamedTuple):
    """The moment at which a robot was fastest for the room that it had.

    Distance alone would mislead, as someone who brushes past a robot at rest is no near miss.
    """

    seconds: float
    """In which its speed would cover the gap."""
    gap: float
    speed: float


class Bystander(TypedDict):
    """Someone who was near a robot when it failed."""

    actor: str
    group: int
    start: list[float]
    bearing: float
    """Radians from the robot's heading."""
    track: list[list[float]]
    """Time, x, y, and the robot's x and y."""


def watched_run(variant: Variant, seed: int) -> RunResult:
    """As `run_one`. Its details are each robot's `passes`, the first one's `course`, and the
    `bystanders` of each failure."""
    scenario, launcher = variant.scenario, variant.launcher
    watch = Watch(scenario)
    result = run_one(variant, seed, watch.see)
    if launcher:
        path = launcher.study_folder / launcher.run_folder(variant, seed) / "trajectories.csv"
        for tick, agents in read_frames(path, list(scenario.cast)):
            watch.add(scenario.time_at(tick), agents)
    trails = watch.trails
    details = {
        "passes": {name: trail.passes(not launcher) for name, trail in trails.items()},
        "course": next((trail.course() for trail in trails.values()), []),
        "bystanders": {
            check.key: list(trails[actor].bystanders(check.incidents[0]))
            for check in result.missed
            if check.incidents and (actor := check.key.partition(".")[0]) in trails
        },
    }
    return replace(result, details=details)


class Watch:
    def __init__(self, scenario: Scenario) -> None:
        robots = {n: c for n, c in scenario.cast.items() if isinstance(c, RobotConfig)}
        self.trails = {name: _Trail(scenario, config) for name, config in robots.items()}

    def see(self, now: Snapshot) -> None:
        self.add(now.time, {name: state.agents for name, state in now.states.items()})

    def add(self, time: float, agents: Mapping[str, Agents]) -> None:
        for name, trail in self.trails.items():
            others = [records for actor, records in agents.items() if actor != name]
            trail.add(time, agents[name], joined(others or [agents[name][:0]]))


class _Trail:
    """Where one robot was, and those round it."""

    def __init__(self, scenario: Scenario, config: RobotConfig) -> None:
        self._grid, self._actors = scenario.grid, list(scenario.cast)
        self._shape = shape_of(config.outline(), config.radius)
        self._times: list[float] = []
        self._own: list[Agents] = []
        self._others: list[Agents] = []

    def add(self, time: float, own: Agents, others: Agents) -> None:
        if len(others) > _FEW and self._times:
            others = others[np.hypot(others["x"] - own["x"], others["y"] - own["y"]) < _REACH]
        self._times.append(time)
        self._own.append(own)
        self._others.append(others)

    def course(self) -> list[list[float]]:
        """Time, x and y."""
        rows = np.column_stack((self._times, positions(joined(self._own))))
        return list(rows[:: math.ceil(len(rows) / _COURSE_POINTS)].round(2).tolist())

    def passes(self, knows_groups: bool) -> dict[str, list[float]]:
        """The nearest `Pass` of each group, and of the walls. A run's table has no groups."""
        own, others = joined(self._own), joined(self._others)
        ticks = np.repeat(np.arange(len(own)), [len(each) for each in self._others])
        (places, velocities), shape = motion_of(own), self._shape
        offsets, speeds = motion_of(others)[0] - places[ticks], np.abs(velocities)
        gaps = np.abs(offsets) - shape.reach
        for row in () if shape.round else np.flatnonzero(gaps < shape.reach):
            heading = facing(float(own["yaw"][ticks[row]]))
            gaps[row] = gap_to_point(shape, complex(offsets[row]), heading)
        gaps -= np.where(others["radius"], others["radius"], _BODY)
        actors, found = others["id"] // IDS_PER_ACTOR, {}
        for actor, group in sorted(
            set(zip(actors.tolist(), others["group"].tolist(), strict=True))
        ):
            rows = (actors == actor) & (others["group"] == group)
            name = self._actors[actor] + f"/{group}" * knows_groups
            found[name] = _nearest(gaps[rows], speeds[ticks[rows]])
        if grid := self._grid:
            poses = zip(
                places[::_WALL_EVERY].tolist(), own["yaw"][::_WALL_EVERY].tolist(), strict=True
            )
            room = [wall_gap(grid.walls, shape, *pose, _WALL_REACH) for pose in poses]
            found[WALLS] = _nearest(np.minimum(room, _WALL_REACH), speeds[::_WALL_EVERY])
        return found

    def bystanders(self, incident: Incident) -> Iterator[Bystander]:
        """The other party to it, and then the nearest."""
        time = incident.time
        tick = min(int(np.searchsorted(self._times, time)), len(self._times) - 1)
        own, near = self._own[tick], self._others[tick]
        offsets = (motion_of(near)[0] - motion_of(own)[0]) / facing(float(own["yaw"][0]))
        others, own_places = joined(self._others), motion_of(joined(self._own))[0]
        times = np.repeat(self._times, [len(each) for each in self._others])
        for row in np.lexsort((np.abs(offsets), near["id"] != incident.other))[:_BYSTANDERS]:
            seen = others["id"] == near["id"][row]
            at, places = times[seen], motion_of(others[seen])[0]
            steps = np.arange(-_TRACK_BEFORE, _TRACK_AFTER + _TRACK_STEP, _TRACK_STEP) + time
            steps = np.unique(steps.clip(at[0], at[-1]))
            track, robot = np.interp(steps, at, places), np.interp(steps, self._times, own_places)
            columns = (steps, track.real, track.imag, robot.real, robot.imag)
            yield {
                "actor": self._actors[int(near["id"][row]) // IDS_PER_ACTOR],
                "group": int(near["group"][row]),
                "start": np.round([places[0].real, places[0].imag], 3).tolist(),
                "bearing": round(math.atan2(offsets[row].imag, offsets[row].real), 2),
                "track": np.column_stack(columns).round(3).tolist(),
            }


def _nearest(gaps: Floats, speeds: Floats) -> list[float]:
    gaps = np.maximum(gaps, 0.0)
    seconds = (gaps + _SLACK_GAP) / (speeds + _SLACK_SPEED)
    return [round(float(values[seconds.argmin()]), 6) for values in (seconds, gaps, speeds)]
