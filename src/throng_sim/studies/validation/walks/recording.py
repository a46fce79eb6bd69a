"""A measured walk, and the trip that each person in it made.

Tracks are (frames, people) arrays of x + iy, with NaN where someone is absent.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from throng_sim.core.arrays import Ints, Mask, Vectors
from throng_sim.formats.tracks.reader import read_tracks
from throng_sim.world.tracks import TrackFile

FRAME = 0.1
"""Seconds between the samples of a track."""
RADIUS = 0.2
"""Metres, of everyone."""
ABSENT = complex(np.nan, np.nan)

_BEFORE, _AFTER = 40, 600  # empty frames: for people to get going in, and for latecomers
_VEHICLE = -1  # its id
_SHORTEST = 1.0  # seconds; a briefer track has no speed to speak of
_LEAST_WAY, _LEAST_SPEED = 3.0, 0.5  # metres and m/s from entry to exit, of one who walks
_DRIFTING = 0.3  # m/s from entry to exit, below which a loiterer is taken to stand
_TOGETHER = 6.0  # seconds for which a party must be seen whole, for its shape to count


class Trip(NamedTuple):
    first: int  # frames
    last: int
    entry: complex
    exit: complex
    speed: float  # m/s when free; 0 for one who stands

    @property
    def way(self) -> complex:
        return (self.exit - self.entry) / max(abs(self.exit - self.entry), 1e-9)

    @property
    def net_speed(self) -> float:
        return abs(self.exit - self.entry) / ((self.last - self.first) * FRAME)

    @property
    def walks(self) -> bool:
        """Loiterers are re-enacted, as they are in the way, but not measured."""
        return abs(self.exit - self.entry) > _LEAST_WAY and self.net_speed > _LEAST_SPEED


@dataclass(frozen=True, eq=False)
class Recording:
    tracks: Vectors
    party: Ints
    """(people,) equal for those who walk together."""
    vehicle: Vectors | None
    """(frames,)"""
    notes: dict[str, Any]
    """The JSON file beside it; docs/test-data.md has the keys."""
    seed: int = 1
    """Of its re-enactment, and of the free speeds where the notes give only their distribution."""

    @property
    def floor(self) -> list[float] | None:
        """x0, y0, x1, y1 of a corridor that runs along x."""
        return self.notes.get("floor")

    @cached_property
    def trips(self) -> list[Trip]:
        rng = np.random.default_rng(self.seed)
        return [self._trip(track, rng) for track in self.tracks.T]

    @cached_property
    def walkers(self) -> Mask:
        return np.array([trip.walks for trip in self.trips])

    def half(self, later: bool) -> "Recording":
        """The half of the people who entered first, or the rest. No party is split."""
        entries = np.array([trip.first for trip in self.trips])
        entries = np.array([entries[self.party == party].min() for party in self.party])
        kept = (entries > np.median(entries)) == later
        seen = np.flatnonzero(np.isfinite(self.tracks[:, kept]).any(axis=1))
        frames = slice(max(seen[0] - _BEFORE, 0), seen[-1] + _AFTER)
        vehicle = None if self.vehicle is None else self.vehicle[frames]
        return replace(
            self, tracks=self.tracks[frames, kept], party=self.party[kept], vehicle=vehicle
        )

    def parties(self) -> Iterator[Vectors]:
        """The tracks of each party of two or three walkers, while all of it is seen."""
        for party in np.unique(self.party):
            members = self.party == party
            tracks = self.tracks[:, members]
            tracks = tracks[np.isfinite(tracks).all(axis=1)]
            if members.sum() in (2, 3) and self.walkers[members].all():
                lasts = len(tracks) > _TOGETHER / FRAME
                if lasts and np.abs(tracks[0] - np.roll(tracks[0], 1)).min() > 2 * RADIUS + 0.01:
                    yield tracks

    def _trip(self, track: Vectors, rng: np.random.Generator) -> Trip:
        first, last = np.flatnonzero(np.isfinite(track))[[0, -1]].tolist()
        seen = track[first : last + 1]
        if "free_speed" in self.notes:
            speed = rng.normal(*self.notes["free_speed"])
        else:
            speed = np.nanpercentile(np.abs(rate(seen)), self.notes.get("speed_percentile", 50))
        entry, exit = complex(seen[0]), complex(seen[-1])
        if self.floor:  # anywhere across its far end will do
            exit = complex(exit.real, entry.imag)
        trip = Trip(first, last, entry, exit, float(speed))
        if trip.walks:
            return trip
        if trip.net_speed > _DRIFTING:
            return trip._replace(speed=trip.net_speed)
        spot = complex(np.median(seen.real), np.median(seen.imag))
        return Trip(first, last, spot, spot, 0.0)


def load(path: Path) -> Recording:
    rows, beside = read_tracks(path, TrackFile(file=path.name)), path.with_suffix(".json")
    notes = json.loads(beside.read_text(encoding="utf-8")) if beside.exists() else {}
    times = np.arange(-_BEFORE, rows.time.max() / FRAME + _AFTER) * FRAME
    tracks = {}
    for person, label in enumerate(rows.labels.tolist()):
        own = rows.person == person
        if np.ptp(rows.time[own]) >= _SHORTEST:
            places = rows.x[own] + 1j * rows.y[own]
            tracks[label] = np.interp(times, rows.time[own], places, ABSENT, ABSENT)
    vehicle = tracks.pop(_VEHICLE, None)
    heads = {member: party[0] for party in notes.get("parties", ()) for member in party}
    party = np.array([heads.get(label, label) for label in tracks])
    return Recording(np.column_stack(list(tracks.values())), party, vehicle, notes)


def rate(values: Vectors, frames: int = 8) -> Vectors:
    """The change a second, about each frame. Over 0.8 s, the sway of a stride cancels."""
    found = np.full_like(values, ABSENT)
    found[frames // 2 : -frames // 2] = (values[frames:] - values[:-frames]) / (frames * FRAME)
    return found
