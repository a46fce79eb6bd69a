"""The rule of way for people, who each step aside by themselves."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.shared.traffic.bodies import STANDING_SPEED, Traffic
from throng_sim.models.shared.traffic.claims import (
    LEEWAY,
    LINGER,
    NEAR,
    REVIEW_PERIOD,
    Claim,
    Precedence,
    Turn,
    claims_in,
    gaps,
    lane_along,
)
from throng_sim.models.shared.traffic.clearing import Clearing
from throng_sim.models.shared.traffic.standstill import Standstills
from throng_sim.models.shared.traffic.states import WayState
from throng_sim.models.stage import Snapshot, Stage
from throng_sim.world.agents import discs

LANE_LENGTH = 6.0
"""Metres that people claim ahead of the foremost of them: enough to reach past any vehicle."""

_BLAMED_WITHIN = 0.3  # metres beside their lane
_MOST_HUDDLES = 4  # that claim a lane at once; more would leave the others nowhere to stand
_NO_DISCS: Floats = np.zeros((0, 3))


class HeldUp(NamedTuple):
    """Those of a population who make no progress."""

    routes: list[Floats]
    """(n, 2) points ahead of each person that `foremost` has picked."""
    people: int
    insists: bool
    """They have no detour, or have waited long."""


class _BlockedLane(NamedTuple):
    discs: Floats
    near: int
    blocker: str


def foremost(places: Floats, to_go: Floats) -> list[int]:
    """For people at (n, 2) places, the row of the foremost in each huddle, by distance to go."""
    chosen: list[int] = []
    left = np.argsort(to_go, kind="stable")
    while len(left) and len(chosen) < _MOST_HUDDLES:
        chosen.append(int(left[0]))
        left = left[np.hypot(*(places[left] - places[left[0]]).T) > NEAR]
    return chosen


class Walkers:
    """Applies the rule to a population of people: it makes their claim, and heeds those of others.

    People step aside one by one, so the population as a whole is never in a passing place.
    """

    def __init__(self, stage: Stage, precedence: Precedence, radius: float) -> None:
        self.state = WayState.FREE
        self.signal: dict[str, Any] = {}
        """Their claim, to go in the actor's own signal."""
        self.standstills = Standstills(stage.entry)
        self.asked: list[Claim] = []
        """The claims that they heed."""
        self.clearing: Clearing | None = None
        self._entry, self._own, self._radius = stage.entry, [stage.name], radius
        self._alone = len(stage.cast) == 1
        self._turn = Turn(stage, precedence)
        self._review_ticks = max(round(REVIEW_PERIOD / stage.dt), 1)
        self._review_seconds = self._review_ticks * stage.dt
        self._first_lane = _BlockedLane(_NO_DISCS, 0, "")  # kept while a vehicle makes room for it
        self._other_lanes: list[_BlockedLane] = []
        self._last_used = 0.0  # when the first lane was last in use

    def reviews_at(self, tick: int) -> bool:
        """At other ticks, `update` does nothing."""
        return not (self._alone or tick % self._review_ticks)

    def update(
        self,
        now: Snapshot,
        held_up: Callable[[], HeldUp | None],
        heeds: Callable[[Claim], bool] = lambda claim: claim.insists,
    ) -> bool:
        """Call once a tick. Returns whether `clearing` has changed.

        `heeds` picks the claims that people step aside for while they do not insist themselves.
        """
        if not self.reviews_at(now.tick):
            return False
        claims = claims_in(now, self._own)
        self.state = self._next_state(now, claims, held_up())
        self.signal = self._claim().as_signal() if self.state.has_claim else {}
        insisting = self.state is WayState.INSISTING
        self.asked = [
            claim
            for claim in claims
            if claim.near
            and (
                claim.serves == self._entry
                or (claim.rank < self._turn.rank if insisting else heeds(claim))
            )
        ]
        before = self.clearing
        if not self.asked:
            self.clearing = None
        elif not (before and before.serves(now.grid, self.asked)):
            claimants = Traffic(now, self._own).of({claim.entry for claim in self.asked})
            self.clearing = Clearing(now.grid, self.asked, claimants, self._radius)
        return self.clearing is not before

    def _next_state(self, now: Snapshot, claims: list[Claim], held_up: HeldUp | None) -> WayState:
        serving = [claim for claim in claims if claim.serves == self._entry]
        hopeful = any(claim.moving for claim in serving)
        if serving and (hopeful or _uses(now, self._own[0], self._first_lane.discs)):
            self._last_used = now.time
        keeps_lane = bool(serving) and self.state.has_claim and now.time <= self._last_used + LINGER
        state = self.state if keeps_lane else WayState.FREE
        if held_up and (lanes := self._blocked_lanes(now, held_up)):
            place = complex(*lanes[0].discs[0, :2])
            self.standstills.wait(now.time, now.time, place, lanes[0].blocker, held_up.people)
            outranked = any(claim.rank < self._turn.rank for claim in self.asked)
            if self.state is WayState.INSISTING and not outranked:
                self._turn.spend(now.time, self._review_seconds, hopeful=hopeful)
            if not keeps_lane:
                self._first_lane, self._last_used = lanes.pop(0), now.time
            self._other_lanes = lanes
            state = WayState.INSISTING if held_up.insists or keeps_lane else WayState.CLAIMING
        elif not self.state.has_claim:
            self.standstills.go(now.time, math.inf)
            if not self.standstills.ongoing:
                self._turn.forget()
        return WayState.RESTING if self._turn.resting(now.time) else state

    def _blocked_lanes(self, now: Snapshot, held_up: HeldUp) -> list[_BlockedLane]:
        traffic = Traffic(now, self._own)
        lanes = (lane_along(route, self._radius, NEAR) for route in held_up.routes)
        return [
            _BlockedLane(lane, near, blocker)
            for lane, near in lanes
            if (blocker := traffic.first_in(lane[:near], _BLAMED_WITHIN))
        ]

    def _claim(self) -> Claim:
        """It holds the near parts of the other lanes, and then the whole of the first."""
        first = self._first_lane
        lanes = np.vstack([*(lane.discs[: lane.near] for lane in self._other_lanes), first.discs])
        near, insists = len(lanes) - len(first.discs) + first.near, self.state is WayState.INSISTING
        return Claim(self._entry, self._turn.rank, lanes, near, insists, on_foot=True)


def _uses(now: Snapshot, name: str, lane: Floats) -> bool:
    """Whether anyone of an actor is walking in a lane."""
    agents = now.states[name].agents
    walking = agents[np.hypot(agents["vx"], agents["vy"]) > STANDING_SPEED]
    return bool(gaps(discs(walking), lane).min(initial=math.inf) < LEEWAY)
