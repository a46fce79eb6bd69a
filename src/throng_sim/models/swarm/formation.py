"""Moves a swarm's agents, one step at a time."""

import math

import numpy as np

from throng_sim.models.swarm.body import Body
from throng_sim.models.swarm.journey import Journey
from throng_sim.models.swarm.law import Law, law_velocities
from throng_sim.models.swarm.links import hold, link
from throng_sim.models.swarm.safety import Others, safe_moves
from throng_sim.models.swarm.steering import LAW_SHARE, close_ranks, make_room
from throng_sim.world.vectors import Vectors
from throng_sim.world.walls import Walls

_CALL_STEPS = 6  # for which a child heads for its parent once their link has strained
_LATELY_STEPS = 60


class Formation:
    """On the open plane, with no goal and nobody near, this is the published law and no more."""

    def __init__(self, law: Law, body: Body, walls: Walls, places: Vectors) -> None:
        self.body, self.places, self._law = body, places, law
        self._steps = 0
        self._called_until = np.full(len(places), -_LATELY_STEPS)
        self.relink(walls)

    def relink(self, walls: Walls) -> None:
        """After anything but a step has changed the walls or the places."""
        self._walls = walls
        self._ranks = np.abs(self.places - self.places.mean())
        self.forest = link(self.body, walls, self.places, self._ranks)

    def held(self) -> bool:
        """Whether a link has lately kept an agent back."""
        if self._called_until.max() + _LATELY_STEPS > self._steps:
            return True
        parents = self.forest.parents
        lengths = np.abs(self.places[parents] - self.places)[parents >= 0]
        return bool(lengths.max(initial=0.0) > 0.9 * self.body.leash)

    def step(self, journey: Journey | None, others: Others, *, crowded: bool) -> None:
        """`crowded` says that another actor's agent is moving near by."""
        body, walls, places = self.body, self._walls, self.places
        self._steps += 1
        share = LAW_SHARE if journey else 1.0
        velocities = law_velocities(self._law, walls, places, share * body.speed)
        if journey:
            velocities += journey.drive(places)
            self._ranks = journey.remaining
        linked = not journey.released if journey else walls.bounded
        if linked:
            called, leash = self._called_until >= self._steps, body.leash if journey else math.inf
            close_ranks(body, self.forest, places, called, leash, velocities)
        if journey or crowded:
            make_room(body, walls, others, places, velocities)
        moves = safe_moves(body, walls, others, places, velocities, bool(journey or crowded))
        before, after = self.forest, link(body, walls, places + moves, self._ranks)
        parting = after.clusters > before.clusters or after.wide_clusters > before.wide_clusters
        if parting and (linked or (crowded and not journey)):
            self._called_until[hold(body, walls, before, places, moves)] = self._steps + _CALL_STEPS
            after = link(body, walls, places + moves, self._ranks)
        self.places, self.forest = places + moves, after
