"""The rule of way for what moves as one: a convoy, a swarm, a robot."""

import math
from typing import Any, Protocol

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.shared.others import as_discs
from throng_sim.models.shared.traffic.bodies import Traffic
from throng_sim.models.shared.traffic.claims import (
    LEEWAY,
    NEAR,
    REVIEW_PERIOD,
    Claim,
    Precedence,
    Rank,
    Turn,
    claims_in,
    gaps,
    lane_along,
)
from throng_sim.models.shared.traffic.standstill import Standstills
from throng_sim.models.stage import Snapshot, Stage
from throng_sim.world.agents import discs, joined

HELD_AFTER = 1.0
"""Seconds without getting on after which one is held up; less is only slowing for someone."""

_STRIDE = 0.25  # metres that count as getting on
_NEW_ROUTE = 1.5  # metres more to go that mean another route, and not a step back
_LINGER = 3.0  # seconds for which a claim outlasts the hold-up, so that the lane stays open
_BLAMED_WITHIN = 0.6  # metres beside the lane; none of our vehicles stops for what is further off
_STAGGER = 4.0  # seconds of random extra patience, so that two who have met do not act in step
_RETRY_AFTER = 3.0  # seconds between two searches for a passing place; each is a plan
_FIRST_DETOUR = 20.0  # metres that a way round may add at first: about the time of two turns
_FORGOTTEN = 90.0  # seconds since the last search for one, after which it is another hold-up
_NO_LANE = np.zeros((0, 3))


class Vehicle(Protocol):
    """What the rule needs of a model. Discs are (n, 3) x, y, radius."""

    half_width: float
    """Metres of lane that it needs to each side."""
    steers_round: bool
    """Whether it looks for ways round by itself, so that it has tried when its patience ends."""

    def remaining(self) -> float | None:
        """Metres to where it is going, or None if it stands of its own accord."""

    def lane(self) -> tuple[Floats, float]:
        """(n, 2) points from its rear along its route, and the metres of them that it stands on.

        Making room can leave it without a route, and then this is only where it stands.
        """

    def go_round(self, standing: Floats, extra: float) -> bool:
        """Take a route round these discs that adds under `extra` metres; whether there is one."""

    def pull_aside(self, standing: Floats, lanes: Floats) -> bool:
        """Set off for a passing place, avoiding these discs; whether there is one."""

    def resume(self) -> None:
        """Go on to its goal, or back to it."""


class Driver:
    """Applies the rule to one vehicle. Call `update` once a tick."""

    def __init__(
        self,
        vehicle: Vehicle,
        stage: Stage,
        precedence: Precedence,
        patience: float | None,
        height: float = 0.0,
    ) -> None:
        """`patience` is in seconds. With None it only ever waits, and gives way to nobody."""
        self.standstills = Standstills(stage.entry)
        self._vehicle, self._entry, self._height = vehicle, stage.entry, height
        self._own = stage.actors_called(stage.entry)
        self._alone = len(self._own) == len(stage.cast)
        self._is_users_robot = precedence == Precedence.USERS_ROBOT
        self._yields = patience is not None and not self._is_users_robot
        self._turn = Turn(stage, precedence)
        self._rng = stage.rng.spawn(1)[0]
        self._least_patience = self._patience = math.inf if patience is None else patience
        self._every = max(round(REVIEW_PERIOD / stage.dt), 1)
        self._period = self._every * stage.dt
        self.signal: dict[str, Any] = {}
        """Its claim, to go in the actor's own signal."""
        self.has_way = False
        """The crowd is keeping out of its lane."""
        self._least_left, self._still_since, self._last_held = math.inf, 0.0, -math.inf
        self._gone_round, self._insists, self._waited = vehicle.steers_round, False, 0.0
        self._serving: Claim | None = None
        self._stood_at: Floats = _NO_LANE
        self._to_go: float | None = None
        self._next_search = 0.0
        self._obliging = {n.partition("/")[0] for n, c in stage.cast.items() if c.makes_room()}
        self._detour, self._searched_at = _FIRST_DETOUR, 0.0

    @property
    def held_up(self) -> bool:
        """Whether it has a claim."""
        return bool(self.signal)

    @property
    def insists(self) -> bool:
        return self._insists

    def update(self, now: Snapshot) -> None:
        if not self._alone and now.tick % self._every == 0:
            claim = self._review(now)
            self.signal = claim.as_signal() if claim else {}
            self.has_way = claim is not None and claim.moves_the_crowd

    def _review(self, now: Snapshot) -> Claim | None:
        remaining = self._vehicle.remaining()
        self._note_progress(now.time, remaining)
        stood = now.time - self._still_since
        claims = claims_in(now, self._own, self._height)
        if self._yields and (self._serving or (claims and stood >= HELD_AFTER)):
            self._give_way(now, claims, remaining)
        if self._serving:
            return self._claim_while_giving_way(now, self._serving)
        if remaining is None:
            self.standstills.go(now.time)
            self._start_afresh()
            self._still_since = max(self._still_since, now.time - HELD_AFTER)
            return None
        lane = self._lane() if stood >= HELD_AFTER else None
        if lane and (whom := self._blocker(now, *lane)):
            place, self._last_held = complex(*self._bodies(now)[0, :2]), now.time
            self._waited = max(self._waited, stood)
            self.standstills.wait(self._still_since, now.time, place, whom, remaining)
            if stood >= self._patience and not self._turn.resting(now.time):
                self._get_past(now, claims, whom)
                lane = None  # it may have another route
        else:
            self.standstills.go(now.time, remaining)
            if self._insists and stood >= HELD_AFTER:  # a lane that it does not use
                self._turn.spend(now.time, self._period, hopeful=False)
        served = claims and any(claim.serves == self._entry for claim in claims)
        if self._turn.resting(now.time) or (now.time > self._last_held + _LINGER and not served):
            self._insists, self._waited = False, 0.0
            if stood < HELD_AFTER and not self.standstills.ongoing:
                self._start_afresh()
            return None
        return self._claim(self._turn.rank, now.time, lane or self._lane(), self._insists)

    def _bodies(self, now: Snapshot) -> Floats:
        """As the others see them, so that a lane through a convoy's closed gap counts too."""
        return discs(joined([as_discs(now.states[name]) for name in self._own]))

    def _note_progress(self, time: float, remaining: float | None) -> None:
        if remaining is None or remaining > self._least_left + _NEW_ROUTE:
            self._least_left = math.inf if remaining is None else remaining
        elif remaining < self._least_left - _STRIDE:
            self._least_left, self._still_since = remaining, time
            self._turn.restart()

    def _start_afresh(self) -> None:
        self._turn.forget()
        self._gone_round, self._insists, self._waited = self._vehicle.steers_round, False, 0.0

    def _lane(self) -> tuple[Floats, int]:
        line, own = self._vehicle.lane()
        return lane_along(line, self._vehicle.half_width, own + NEAR)

    def _claim(self, rank: Rank, time: float, lane: tuple[Floats, int], insists: bool) -> Claim:
        moving = time - self._still_since < HELD_AFTER
        return Claim(self._entry, rank, *lane, insists, moving=moving, waited=self._waited)

    def _blocker(self, now: Snapshot, lane: Floats, count: int) -> str | None:
        if self._is_users_robot:  # its controller may stand for reasons of its own
            return self._traffic(now).first_in(lane[:count], LEEWAY, standing=True)
        return self._traffic(now).first_in(lane[:count], _BLAMED_WITHIN)

    def _traffic(self, now: Snapshot) -> Traffic:
        return Traffic(now, self._own, self._height)

    def _get_past(self, now: Snapshot, claims: list[Claim], whom: str) -> None:
        """Go round once. If that does not end the standstill, insist, and try again each turn."""
        if self._gone_round:
            self._insists = True
            if self._yields and self._outranked_by(claims, self._bodies(now)):
                return
            making_room = any(c.serves == self._entry and c.moving for c in claims)
            if not self._turn.spend(now.time, self._period, hopeful=making_room):
                return
        self._gone_round = True
        self._insists = not self._go_round(now, whom)
        if not self._insists:
            self._still_since = now.time
            self._patience = self._least_patience + self._rng.uniform(0, _STAGGER)

    def _go_round(self, now: Snapshot, whom: str) -> bool:
        """Round one who may make room, it takes a long way only as asking goes on failing."""
        if now.time > self._searched_at + _FORGOTTEN:
            self._detour = _FIRST_DETOUR
        extra = self._detour if whom in self._obliging else math.inf
        found = self._vehicle.go_round(self._traffic(now).standing(), extra)
        self._detour, self._searched_at = _FIRST_DETOUR if found else 2 * self._detour, now.time
        return found

    def _outranked_by(self, claims: list[Claim], bodies: Floats) -> Claim | None:
        """The first of those who insist on a lane that it stands in, and have the way."""
        rank = self._turn.rank if self._vehicle.remaining() is not None else (math.inf,)
        rank = self._serving.rank if self._serving else rank
        for claim in claims:
            if claim.insists and claim.rank < rank and claim.overlap(bodies).max() > 0:
                return claim
        return None

    def _give_way(self, now: Snapshot, claims: list[Claim], remaining: float | None) -> None:
        bodies = self._bodies(now)
        if served := self._serving:
            served = next((c for c in claims if c.entry == served.entry and c.insists), None)
            if served is None or self._is_released(served, bodies):
                self._vehicle.resume()
                self._serving, self._still_since = None, now.time
                return
            self._serving = served
        first = self._outranked_by(claims, bodies)
        if served and not first and now.time > self._still_since + _RETRY_AFTER:
            in_the_way = remaining is not None or served.overlap(bodies, whole=True).max() > 0
            first = served if in_the_way else None
        if first and now.time >= self._next_search:
            self._next_search = now.time + _RETRY_AFTER
            ahead = [c for c in claims if c.insists and c.rank <= max(first.rank, self._turn.rank)]
            lanes, traffic = np.vstack([claim.lane for claim in ahead]), self._traffic(now)
            fixed = traffic.of({claim.entry for claim in ahead})
            # Failing a clear way, those who rank lower are asked to make room in their turn.
            if any(
                self._vehicle.pull_aside(obstacles, lanes)
                for obstacles in (np.vstack((fixed, traffic.standing())), fixed)
            ):
                if not served:
                    self._stood_at, self._to_go = bodies, remaining
                self._serving, self._still_since, self._insists = first, now.time, False

    def _is_released(self, served: Claim, bodies: Floats) -> bool:
        """Whether the other has lost its turn, or has gone by."""
        if self._to_go is not None and served.rank > self._turn.rank:
            return True
        if not len(served.lane) or served.overlap(self._stood_at, whole=True).max() > 0:
            return not len(served.lane)
        return bool(gaps(served.lane, bodies).argmin() == 0)

    def _claim_while_giving_way(self, now: Snapshot, served: Claim) -> Claim:
        if self._to_go is not None:
            place = complex(*self._stood_at[0, :2])
            self.standstills.wait(now.time, now.time, place, served.entry, self._to_go)
        rank = (*served.rank, self._turn.place)
        if self._vehicle.remaining() is None:
            return Claim(self._entry, rank, _NO_LANE, 0, serves=served.entry)
        return self._claim(rank, now.time, self._lane(), insists=True)._replace(serves=served.entry)
