"""The rule of way for a vehicle, as a state machine.

    from           to             when
    FREE           CLAIMING       it stands, and another actor is in its lane
    CLAIMING       INSISTING      its patience has ended, and a detour has not helped
    INSISTING      RESTING        its turn has ended; it then looks for a detour again
    these three    FREE           its lane has been clear for a while, or it has nowhere to go
    any            PULLING_ASIDE  it stands in the lane of a higher rank that insists
    PULLING_ASIDE  WAITING_ASIDE  it has reached the passing place

When its rest ends, or the other has gone by, the vehicle goes on as from FREE.
"""

import math
from typing import Any

import numpy as np

from throng_sim.models.shared.progress import ProgressChecker, check_progress
from throng_sim.models.shared.traffic.claims import (
    LEEWAY,
    LINGER,
    REVIEW_PERIOD,
    Claim,
    Precedence,
    Turn,
    claims_in,
)
from throng_sim.models.shared.traffic.detours import longest_detour
from throng_sim.models.shared.traffic.making_room import MakingRoom, Request
from throng_sim.models.shared.traffic.standstill import Standstills
from throng_sim.models.shared.traffic.states import WayState
from throng_sim.models.shared.traffic.vehicle import HELD_AFTER, Review, Vehicle
from throng_sim.models.stage import Snapshot, Stage

_MIN_GAIN = 0.25  # metres nearer to the goal that count as progress
_MAX_SETBACK = 1.5  # metres further from it that mean a new route, and not a step back
_BLAMED_WITHIN = 0.6  # metres beside the lane; none of our vehicles stops for what is further off
_STAGGER = 4.0  # seconds of random extra patience, so that two who have met do not act in step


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
        """`patience` is in seconds. With None the vehicle only waits, and makes room for nobody."""
        self.state = WayState.FREE
        self.signal: dict[str, Any] = {}
        """Its claim, to go in the actor's own signal."""
        self.has_way = False
        """The crowd is keeping out of its lane."""
        self.standstills = Standstills(stage.entry)
        self._vehicle, self._entry, self._height = vehicle, stage.entry, height
        self._own = stage.actors_called(stage.entry)
        self._alone = len(self._own) == len(stage.cast)
        self._is_users_robot = precedence == Precedence.USERS_ROBOT
        self._yields = patience is not None and not self._is_users_robot
        self._can_be_asked = {n.partition("/")[0] for n, c in stage.cast.items() if c.makes_room()}
        self._review_ticks = max(round(REVIEW_PERIOD / stage.dt), 1)
        self._review_seconds = self._review_ticks * stage.dt
        self._rng = stage.rng.spawn(1)[0]
        self._least_patience = self._patience = math.inf if patience is None else patience
        self._turn = Turn(stage, precedence)
        self._progress = ProgressChecker(_MIN_GAIN, _MAX_SETBACK)
        self._making_room = MakingRoom(self._turn, self._progress)
        self._tried_detour = vehicle.finds_own_detours
        self._last_blocked = -math.inf
        self._longest_wait = 0.0  # seconds, since it began to claim
        self._stood_alone = 0.0  # seconds of its present stop in which nobody was near its lane

    def update(self, now: Snapshot) -> None:
        if self._alone or now.tick % self._review_ticks:
            return
        remaining = self._vehicle.remaining()
        if check_progress(self._progress, math.inf if remaining is None else remaining, now.time):
            self._turn.restart()
        claims, stood = claims_in(now, self._own, self._height), now.time - self._progress.since
        review = Review(self._vehicle, now, self._own, self._height, claims, remaining, stood)
        self.state = self._next_state(review)
        if self.state.has_claim:
            claim = self._claim(review)
            self.signal, self.has_way = claim.as_signal(), claim.moves_the_crowd
        else:
            self.signal, self.has_way, self._longest_wait = {}, False, 0.0

    def _next_state(self, review: Review) -> WayState:
        if self._yields and (request := self._making_room.update(review)):
            return self._while_making_room(review, request)
        if review.remaining is None:
            return self._while_idle(review)
        insisting = self.state is WayState.INSISTING
        state = WayState.INSISTING if insisting else WayState.CLAIMING
        if review.stands and (blocker := self._blocker(review)):
            self._note_blocked(review, blocker, review.remaining)
            if review.stood >= self._patience and not self._turn.resting(review.time):
                state = self._when_patience_ends(review, blocker)
        else:
            self._note_unblocked(review, review.remaining)
            if insisting and review.stands:  # it does not use the lane that it has been given
                self._turn.spend(review.time, self._review_seconds, hopeful=False)
        resting = self._turn.resting(review.time)
        if not resting and self._needs_lane(review):
            return state
        if not (review.stands or self.standstills.ongoing):
            self._end_hold_up()
        return WayState.RESTING if self._turn.resting(review.time) else WayState.FREE

    def _while_making_room(self, review: Review, request: Request) -> WayState:
        if request.remaining is not None:
            time, place = review.time, complex(*request.bodies[0, :2])
            self.standstills.wait(time, time, place, request.claim.entry, request.remaining)
        arrived = self._vehicle.remaining() is None
        return WayState.WAITING_ASIDE if arrived else WayState.PULLING_ASIDE

    def _while_idle(self, review: Review) -> WayState:
        self.standstills.go(review.time)
        self._end_hold_up()
        self._stood_alone = 0.0
        # It counts as standing, so that it can be asked to make room, but uses up no patience.
        self._progress.since = max(self._progress.since, review.time - HELD_AFTER)
        return WayState.FREE

    def _when_patience_ends(self, review: Review, blocker: str) -> WayState:
        """Try a detour once. If that does not help, insist, and try again after each turn."""
        if self._tried_detour and not self._spend_turn(review):
            return WayState.INSISTING
        self._tried_detour = True
        found = self._take_detour(review, blocker)
        del review.lane
        if not found:
            return WayState.INSISTING
        self._progress.since = review.time
        self._patience = self._least_patience + self._rng.uniform(0, _STAGGER)
        return WayState.CLAIMING

    def _spend_turn(self, review: Review) -> bool:
        """Return whether its turn has ended. The turn does not run while another has the way."""
        if self._yields and self._making_room.first_to_yield_to(review):
            return False
        hopeful = any(claim.serves == self._entry and claim.moving for claim in review.claims)
        return self._turn.spend(review.time, self._review_seconds, hopeful=hopeful)

    def _take_detour(self, review: Review, blocker: str) -> bool:
        """If the blocker cannot be asked to make room, any detour is allowed."""
        extra = math.inf
        if blocker in self._can_be_asked:
            waited = max(review.stood, self.standstills.seconds)
            extra = longest_detour(self._vehicle.speed, waited)
        return self._vehicle.go_round(review.traffic.standing(), extra)

    def _blocker(self, review: Review) -> str | None:
        """The entry that stands in the near part of its lane."""
        if self._is_users_robot:  # its controller may stop for other reasons, so be strict
            return review.first_in_lane(LEEWAY, standing=True)
        return review.first_in_lane(_BLAMED_WITHIN)

    def _note_blocked(self, review: Review, blocker: str, remaining: float) -> None:
        """A vehicle that has stood mostly with an empty lane is not waiting for a passer-by."""
        self._last_blocked, self._longest_wait = review.time, max(self._longest_wait, review.stood)
        if self._stood_alone > review.stood / 2:
            self.standstills.go(review.time, remaining)
        else:
            since, place = self._progress.since + self._stood_alone, complex(*review.bodies[0, :2])
            self.standstills.wait(since, review.time, place, blocker, remaining)

    def _note_unblocked(self, review: Review, remaining: float) -> None:
        self.standstills.go(review.time, remaining)
        if not review.stands:
            self._stood_alone = 0.0
        elif not review.first_in_lane(_BLAMED_WITHIN):
            self._stood_alone += self._review_seconds

    def _needs_lane(self, review: Review) -> bool:
        """Whether it was blocked just now, or another vehicle is still making room for it."""
        return review.time <= self._last_blocked + LINGER or any(
            claim.serves == self._entry for claim in review.claims
        )

    def _end_hold_up(self) -> None:
        self._turn.forget()
        self._tried_detour = self._vehicle.finds_own_detours

    def _claim(self, review: Review) -> Claim:
        rank, serves = self._turn.rank, None
        if request := self._making_room.request:
            rank, serves = (*request.claim.rank, self._turn.place), request.claim.entry
        if self.state is WayState.WAITING_ASIDE:
            return Claim(self._entry, rank, np.zeros((0, 3)), 0, serves=serves)
        return Claim(
            self._entry,
            rank,
            *review.lane,
            insists=self.state is not WayState.CLAIMING,
            serves=serves,
            moving=review.time - self._progress.since < HELD_AFTER,
            waited=self._longest_wait,
        )
