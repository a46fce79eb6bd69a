"""Refuses tracks that are unlike walking, and finds the units in which they would be like it."""

from itertools import product
from typing import NamedTuple

import numpy as np

from throng_sim.core.errors import InputError
from throng_sim.formats.tracks.layout import METRES, SECONDS
from throng_sim.world.tracks import Tracks

# The median speeds of the recordings in docs/test-data.md run from 0.7 to 1.7 m/s.
_WALKING = (0.2, 2.2)  # m/s
_WALKING_IF_ASSUMED = (0.2, 1.7)  # m/s; ETH's people have 1.5, and 2.5 at UCY's frame rate
_BY_HAND = (0.01, 15.0)  # m/s; waypoints may creep or race, but a wrong unit is further out still
_FEW = 20  # steps in all, below which a file is taken for waypoints written by hand
_STANDING = 1.0  # metres across a track, within which someone stays where they are
_FURTHEST = 200.0  # metres across a usual track; a walk of 2 m in centimetres reads as this
_SELDOM = 10.0  # seconds between samples; no tracker is that slow, even for people who stand
_COARSE = 1.0  # seconds between samples; frames and milliseconds read as at least this


class Reading(NamedTuple):
    """How a file's numbers were taken."""

    metres: float
    seconds: float
    frame_rate: float | None
    stated: bool
    """Whether the file alone or the scenario alone gives both, so that they are believed."""
    assumed: str
    """As in `Layout`."""


class _Gait(NamedTuple):
    usual: float  # m/s, the median
    brisk: float  # m/s, which a tenth of the steps exceed
    across: float  # metres, of the median track among those that go anywhere, or else the largest
    interval: float  # seconds between samples

    def times(self, length: float, time: float) -> "_Gait":
        usual, brisk, across, interval = self
        return _Gait(usual * length / time, brisk * length / time, across * length, interval * time)


def check_speeds(tracks: Tracks, reading: Reading) -> None:
    seconds, metres = tracks.steps()
    moving = metres > 0
    usual, brisk = (
        np.percentile(metres[moving] / seconds[moving], (50, 90)) if moving.any() else (0, 0)
    )
    gait = _Gait(usual, brisk, _across(tracks), float(np.median(seconds)) if len(seconds) else 0.0)
    if reading.assumed:
        slowest, fastest = _WALKING_IF_ASSUMED
        sound = slowest <= brisk and usual <= fastest
    else:
        by_hand, coarse = len(seconds) < _FEW, gait.interval >= _COARSE
        slowest, fastest = _BY_HAND if by_hand else _WALKING
        goes = gait.across > _STANDING or (gait.interval >= _SELDOM and not by_hand)
        # In metres, and with samples close in time, no other unit would make anyone faster.
        slow = goes and brisk < slowest and (coarse or reading.metres < 1)
        sound = usual <= fastest and not (slow or (coarse and gait.across > _FURTHEST))
    if not sound:
        taken = f"taken to have {reading.assumed}, " if reading.assumed else ""
        far = f" over {gait.across:.0f} m" if gait.across > _FURTHEST else ""
        raise InputError(
            f"{taken}its people move at {usual:.3g} m/s{far}, which is unlike walking; "
            f"{_advice(gait, reading)}"
        )


def _across(tracks: Tracks) -> float:
    first = np.flatnonzero(np.diff(tracks.person, prepend=-1))
    sides = (
        np.maximum.reduceat(v, first) - np.minimum.reduceat(v, first) for v in (tracks.x, tracks.y)
    )
    across = np.hypot(*sides)
    return float(np.median(across[across >= min(_STANDING, across.max())]))


def _advice(gait: _Gait, reading: Reading) -> str:
    rate, (slowest, fastest) = reading.frame_rate, _WALKING
    clocks = {f"time_unit: {name}": seconds for name, seconds in SECONDS.items()}
    if rate:
        clocks = {f"frame_rate: {rate:g}": reading.seconds}
    remedies, as_read = [], ""
    for (unit, metres), (clock, seconds) in product(METRES.items(), clocks.items()):
        keys = f"`unit: {unit}` and `{clock}`"
        other = gait.times(metres / reading.metres, seconds / reading.seconds)
        if (metres, seconds) == (reading.metres, reading.seconds):
            as_read = keys
        elif slowest <= other.usual <= fastest and _STANDING < other.across < _FURTHEST:
            remedies.append(f"set {keys}, which gives {other.usual:.2g} m/s")
    if rate or not remedies:
        remedies.append(
            "set its true `frame_rate`" + ("" if rate else " or `time_unit`, and `unit`")
        )
    else:
        remedies.append("set `frame_rate`, if its time is in frames")
    return f"{'; or '.join(remedies)}. If the speed is right, say so with {as_read}"
