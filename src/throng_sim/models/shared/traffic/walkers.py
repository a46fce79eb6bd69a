"""The rule of way for people, who each step aside by themselves."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.shared.traffic.bodies import STANDING_SPEED, Traffic
from throng_sim.models.shared.traffic.claims import (
    LEEWAY,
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
from throng_sim.models.stage import Snapshot, Stage
from throng_sim.world.agents import discs

LANE_LENGTH = 6.0
"""Metres ahead of the first of them that people claim: past any vehicle that they stand before."""

_BLAMED_WITHIN = 0.3  # metres beside their lane
_LINGER = 3.0  # seconds for which their claim outlasts the last of them to use the lane
_MOST_HUDDLES = 4  # that claim a lane at once; more would leave the others nowhere to stand
_NO_DISCS: Floats = np.zeros((0, 3))


class HeldUp(NamedTuple):
    routes: list[Floats]
    """(n, 2) ahead of each of their `foremost`."""
    people: int
    insists: bool
    """There is no way round, or they have waited long."""


def foremost(places: Floats, to_go: Floats) -> list[int]:
    """Of people at (n, 2) places who are held up, the foremost of each huddle; the first first."""
    chosen: list[int] = []
    left = np.argsort(to_go, kind="stable")
    while len(left) and len(chosen) < _MOST_HUDDLES:
        chosen.append(int(left[0]))
        left = left[np.hypot(*(places[left] - places[left[0]]).T) > NEAR]
    return chosen


class Walkers:
    """For a population of people: its claim when it is held up, and whom it clears for."""

    def __init__(self, stage: Stage, precedence: Precedence, radius: float) -> None:
        self.standstills = Standstills(stage.entry)
        self.signal: dict[str, Any] = {}
        self.asked: list[Claim] = []
        """The claims that they heed."""
        self.clearing: Clearing | None = None
        self._entry, self._own, self._radius = stage.entry, [stage.name], radius
        self._alone = len(stage.cast) == 1
        self._turn = Turn(stage, precedence)
        self._every = max(round(REVIEW_PERIOD / stage.dt), 1)
        self._period = self._every * stage.dt
        self._claim: Claim | None = None
        self._lane, self._near = _NO_DISCS, 0
        """The foremost lane, which stays the same while a vehicle makes room for it."""
        self._last_used = 0.0

    def reviews_at(self, tick: int) -> bool:
        """At other ticks, `update` does nothing."""
        return not (self._alone or tick % self._every)

    def update(
        self,
        now: Snapshot,
        held_up: Callable[[], HeldUp | None],
        heeds: Callable[[Claim], bool] = lambda claim: claim.insists,
    ) -> bool:
        """Once a tick; whether `clearing` has changed. `heeds` picks claims worth a step aside."""
        if not self.reviews_at(now.tick):
            return False
        claims = claims_in(now, self._own)
        self._review_own(now, claims, held_up())
        if not (claims or self.asked):
            return False
        own = self._claim if self._claim and self._claim.insists else None
        rank = own.rank if own else (math.inf,)
        self.asked = [
            claim
            for claim in claims
            if claim.near
            and (claim.serves == self._entry or (claim.rank < rank and (own or heeds(claim))))
        ]
        before = self.clearing
        if not self.asked:
            self.clearing = None
        elif not (before and before.serves(now.grid, self.asked)):
            claimants = Traffic(now, self._own).of({claim.entry for claim in self.asked})
            self.clearing = Clearing(now.grid, self.asked, claimants, self._radius)
        return self.clearing is not before

    def _review_own(self, now: Snapshot, claims: list[Claim], held_up: HeldUp | None) -> None:
        if not (claims or held_up or self._claim or self.standstills.ongoing):
            self._turn.forget()
            return
        serving = [claim for claim in claims if claim.serves == self._entry]
        making_room = any(claim.moving for claim in serving)
        if serving and (making_room or _uses(now, self._own[0], self._lane)):
            self._last_used = now.time
        keeps_lane = bool(serving and self._claim) and now.time <= self._last_used + _LINGER
        insisted = bool(self._claim and self._claim.insists)
        if held_up and (blocked := self._blocked(now, held_up)):
            lane, near, whom = blocked[0]
            self.standstills.wait(now.time, now.time, complex(*lane[0, :2]), whom, held_up.people)
            if insisted and not any(claim.rank < self._turn.rank for claim in self.asked):
                self._turn.spend(now.time, self._period, hopeful=making_room)
            if not keeps_lane:
                self._lane, self._near, _ = blocked.pop(0)
                self._last_used = now.time
            lanes = np.vstack([*(lane[:near] for lane, near, _ in blocked), self._lane])
            near = len(lanes) - len(self._lane) + self._near
            insists = held_up.insists or keeps_lane
            self._claim = Claim(self._entry, (), lanes, near, insists, on_foot=True)
        elif self._claim:
            self._claim = self._claim if keeps_lane else None
        else:
            self.standstills.go(now.time, math.inf)
            if not self.standstills.ongoing:
                self._turn.forget()
        if self._claim:
            resting = self._turn.resting(now.time)
            self._claim = None if resting else self._claim._replace(rank=self._turn.rank)
        self.signal = self._claim.as_signal() if self._claim else {}

    def _blocked(self, now: Snapshot, held_up: HeldUp) -> list[tuple[Floats, int, str]]:
        """The lanes that another entry stands in: each with its `near`, and that entry."""
        traffic = Traffic(now, self._own)
        lanes = (lane_along(route, self._radius, NEAR) for route in held_up.routes)
        return [
            (lane, near, whom)
            for lane, near in lanes
            if (whom := traffic.first_in(lane[:near], _BLAMED_WITHIN))
        ]


def _uses(now: Snapshot, name: str, lane: Floats) -> bool:
    """Whether anyone of an actor is walking in a lane."""
    agents = now.states[name].agents
    walking = agents[np.hypot(agents["vx"], agents["vy"]) > STANDING_SPEED]
    return bool(gaps(discs(walking), lane).min(initial=math.inf) < LEEWAY)
