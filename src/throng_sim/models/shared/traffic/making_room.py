"""A vehicle's trip to a passing place, for another actor that insists on its lane."""

import math
from typing import NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.shared.progress import ProgressChecker
from throng_sim.models.shared.traffic.claims import Claim, Rank, Turn, gaps
from throng_sim.models.shared.traffic.vehicle import Review

_RETRY_AFTER = 3.0  # seconds between two searches for a passing place; each costs a plan


class Request(NamedTuple):
    """The claim that a vehicle makes room for, and how the vehicle stood when it was asked."""

    claim: Claim
    bodies: Floats
    remaining: float | None


class MakingRoom:
    def __init__(self, turn: Turn, progress: ProgressChecker) -> None:
        """Both are the vehicle's. Leaving for a passing place, or from one, counts as progress."""
        self.request: Request | None = None
        self._turn, self._progress = turn, progress
        self._next_search = 0.0

    def update(self, review: Review) -> Request | None:
        """Begin, go on with or end the trip, and return the request that it then serves."""
        if request := self.request:
            self._go_on(review, request)
        elif review.claims and review.stands and (claim := self.first_to_yield_to(review)):
            self._pull_aside(review, Request(claim, review.bodies, review.remaining))
        return self.request

    def first_to_yield_to(self, review: Review) -> Claim | None:
        """The first claim that outranks the vehicle and insists on a lane that it stands in."""
        rank: Rank = (math.inf,)  # one that has nowhere to go yields to everyone
        if self.request:
            rank = self.request.claim.rank
        elif review.vehicle.remaining() is not None:
            rank = self._turn.rank
        for claim in review.claims:
            if claim.insists and claim.rank < rank and claim.overlap(review.bodies).max() > 0:
                return claim
        return None

    def _go_on(self, review: Review, request: Request) -> None:
        entry = request.claim.entry
        claim = next((c for c in review.claims if c.entry == entry and c.insists), None)
        if claim is None or self._is_over(request := request._replace(claim=claim), review.bodies):
            review.vehicle.resume()
            self.request, self._progress.since = None, review.time
            return
        self.request = request
        if higher := self.first_to_yield_to(review):
            self._pull_aside(review, request._replace(claim=higher))
        elif review.time > self._progress.since + _RETRY_AFTER and (
            review.remaining is not None or claim.overlap(review.bodies, whole=True).max() > 0
        ):
            self._pull_aside(review, request)  # it is stuck on the way, or still in the lane

    def _is_over(self, request: Request, bodies: Floats) -> bool:
        """Whether the other has lost its turn, or has gone by."""
        claim = request.claim
        lost_turn = request.remaining is not None and claim.rank > self._turn.rank
        if lost_turn or not len(claim.lane):
            return True
        if claim.overlap(request.bodies, whole=True).max() > 0:
            return False
        return bool(gaps(claim.lane, bodies).argmin() == 0)  # all of the lane leads away

    def _pull_aside(self, review: Review, request: Request) -> None:
        """Serve this request if there is a passing place."""
        if review.time < self._next_search:
            return
        self._next_search = review.time + _RETRY_AFTER
        last_rank = max(request.claim.rank, self._turn.rank)
        ahead = [claim for claim in review.claims if claim.insists and claim.rank <= last_rank]
        lanes = np.vstack([claim.lane for claim in ahead])
        claimants = review.traffic.of({claim.entry for claim in ahead})
        # With no clear way, it takes one through those of lower rank, who must then make room too.
        for obstacles in (np.vstack((claimants, review.traffic.standing())), claimants):
            if review.vehicle.pull_aside(obstacles, lanes):
                self.request, self._progress.since = request, review.time
                return
