"""A claim to a lane: what it holds, how it travels in a signal, and which claim comes first."""

import math
from collections.abc import Mapping
from enum import IntEnum
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.compiled import kernel
from throng_sim.models.shared.others import is_level
from throng_sim.models.stage import Snapshot, Stage

KEY = "claim"
"""The key of the claim in an actor's signal."""
LONGEST_LANE = 30.0
"""Metres ahead that a claim shows, so that a passing place is not chosen further along it."""
NEAR = 2.5
"""Metres ahead that others must clear at once: a standoff, and room to gather speed."""
LEEWAY = 0.1
"""Metres beside a lane in which a body is still in the way, as nobody drives to the millimetre."""
REVIEW_PERIOD = 0.5
"""Seconds between two looks at the claims: about a person's time to react."""
TURN = 8.0
"""Seconds of insisting in vain after which the next has the way; time for people to step back."""
LINGER = 3.0
"""Seconds for which a claim outlasts the need for it, so that the lane stays open."""

_ROBOTS_WAIT = 3.0  # seconds before walkers make room for a robot: finding a way is its own job
_REST = 4.0  # seconds of rest for each failed turn, so an actor that never moves claims less often
_HOPEFUL_CLOCK = 0.25  # the rate at which a turn runs out while a convoy backs away
_LANE_SPACING = 0.25  # metres between a lane's points; about a body's radius, so it has no holes
_MOST_POINTS = 200  # of a lane, which bounds the signal of a very long convoy
_DIGITS = 3  # decimals of a metre in the signal


class Precedence(IntEnum):
    """The lower value has the way. Evacuees aside, that is the kind that yields less easily."""

    USERS_ROBOT = 0
    """A robot with the user's controller, which cannot be told to give way."""
    EVACUEES = 1
    CONVOY = 2
    SWARM = 3
    ROBOT = 4
    CROWD = 5


Rank = tuple[float, ...]
"""The time of an entry's last failed turn, its `Precedence`, and its place in the scenario.

The lower rank has the way. A borrowed rank has the borrower's place added to its end.
"""


class Claim(NamedTuple):
    entry: str
    rank: Rank
    lane: Floats
    """(n, 3) discs from the rear of the claimant onward; none while it waits in a passing place."""
    near: int
    """The number of those discs that others must leave now. The rest show where not to wait."""
    insists: bool = False
    serves: str | None = None
    """The entry for which it is making room."""
    moving: bool = False
    on_foot: bool = False
    """The claimants are people, among whom others can walk."""
    waited: float = 0.0
    """Seconds: the longest that it has stood in this hold-up."""

    @property
    def of_robot(self) -> bool:
        """Whether its rank, which may be borrowed, is a robot's."""
        return self.rank[1] in (Precedence.USERS_ROBOT, Precedence.ROBOT)

    @property
    def moves_the_crowd(self) -> bool:
        return self.insists or not self.of_robot or self.waited >= _ROBOTS_WAIT

    def as_signal(self) -> dict[str, Any]:
        lane = self.lane.round(_DIGITS).tolist()
        return {KEY: self._asdict() | {"rank": list(self.rank), "lane": lane}}

    def overlap(self, discs: Floats, *, whole: bool = False) -> Floats:
        """(n,) metres by which each disc is too near the lane's near part, or the whole of it."""
        return LEEWAY - gaps(discs, self.lane if whole else self.lane[: self.near])


def claims_in(now: Snapshot, own: list[str], height: float = 0.0) -> list[Claim]:
    """The claims of the other actors that can be met at this height, in order of rank."""
    claims = []
    for name, state in now.states.items():
        if KEY in state.signal and name not in own and is_level(state, height):
            claims.append(_read(state.signal[KEY]))
    return sorted(claims, key=attrgetter("rank")) if claims else claims


def _read(signal: Mapping[str, Any]) -> Claim:
    lane = np.fromiter(chain.from_iterable(signal["lane"]), np.float64).reshape(-1, 3)
    return Claim(**{**signal, "rank": tuple(signal["rank"]), "lane": lane})


def lane_along(line: Floats, half_width: float, near: float) -> tuple[Floats, int]:
    """A claim's `lane` along (n, 2) points, and the number of its discs within `near` metres."""
    return _lane_along(np.array(line, np.float64, order="C"), float(half_width), float(near))


@kernel
def _lane_along(line: Floats, half_width: float, near: float) -> tuple[Floats, int]:
    arcs, last = np.zeros(len(line)), len(line) - 1
    for row in range(last):
        dx, dy = line[row + 1, 0] - line[row, 0], line[row + 1, 1] - line[row, 1]
        arcs[row + 1] = arcs[row] + math.hypot(dx, dy)
    count = min(int(arcs[last] / _LANE_SPACING) + 2, _MOST_POINTS)
    lane, start, within = np.full((count, 3), half_width), 0, 0
    for point in range(count):
        arc = point * (arcs[last] / (count - 1))
        while start < last and arcs[start + 1] <= arc:
            start += 1
        end = min(start + 1, last)
        share = (arc - arcs[start]) / (arcs[end] - arcs[start]) if end > start else 0.0
        for axis in range(2):
            lane[point, axis] = line[start, axis] + share * (line[end, axis] - line[start, axis])
        within += arc <= near
    return lane, within


def gaps(discs: Floats, others: Floats) -> Floats:
    """(n,) metres from the rim of each disc to the nearest rim of `others`; infinite with none."""
    apart = np.hypot(discs[:, None, 0] - others[:, 0], discs[:, None, 1] - others[:, 1])
    return np.asarray((apart - others[:, 2]).min(axis=1, initial=np.inf) - discs[:, 2])


class Turn:
    """One entry's rank, which drops behind all others' when it has insisted for a turn in vain."""

    def __init__(self, stage: Stage, precedence: Precedence) -> None:
        self.place = list(stage.cast).index(stage.name)
        self._precedence = int(precedence)
        self._failed_at, self._used, self._failures = 0.0, 0.0, 0

    @property
    def rank(self) -> Rank:
        return self._failed_at, self._precedence, self.place

    def spend(self, time: float, seconds: float, *, hopeful: bool) -> bool:
        """Use up `seconds` of the turn, and return whether it has ended.

        The turn is `hopeful`, and runs more slowly, while another vehicle is making room.
        """
        self._used += seconds * (_HOPEFUL_CLOCK if hopeful else 1.0)
        if self._used < TURN:
            return False
        self._failed_at, self._used, self._failures = time, 0.0, self._failures + 1
        return True

    def resting(self, time: float) -> bool:
        """After a failed turn it claims nothing for a while, so that the others can get on."""
        return time < self._failed_at + _REST * self._failures

    def restart(self) -> None:
        """Give it a whole turn again, as it has made progress."""
        self._used = 0.0

    def forget(self) -> None:
        """Give it back its first rank, as the standstill is over."""
        self._failed_at, self._used, self._failures = 0.0, 0.0, 0
