"""Moves a swarm's agents, one step at a time."""

import math

import numpy as np

from throng_sim.models.swarm.body import Body
from throng_sim.models.swarm.journey import Journey
from throng_sim.models.swarm.law import Law, law_velocities
from throng_sim.models.swarm.links import hold, link
from throng_sim.models.swarm.safety import Others, safe_moves
from throng_sim.models.swarm.steering import LAW_SHARE, close_ranks, make_room
from throng_sim.world.arrays import Ints
from throng_sim.world.vectors import Vectors, way_clear
from throng_sim.world.walls import Walls

_CALL_STEPS = 6  # for which a child heads for its parent once their link has strained
_PATIENCE_STEPS = 80  # of such calls, before a link that the child cannot travel along is let go
_LOOSE_STEPS = 100


class Formation:
    """On the open plane, with no goal and nobody near, this is the published law and no more."""

    def __init__(self, law: Law, body: Body, walls: Walls, places: Vectors) -> None:
        self.body, self.places, self._law = body, places, law
        self._steps = 0
        self._called_until, self._loose_until = np.full((2, len(places)), -1)
        self._strain = np.zeros(len(places))
        self.relink(walls)

    def relink(self, walls: Walls) -> None:
        """After anything but a step has changed the walls or the places."""
        self._walls = walls
        self._ranks = np.abs(self.places - self.places.mean())
        self.forest = link(self.body, walls, self.places, self._ranks)

    def step(self, journey: Journey | None, others: Others, *, crowded: bool) -> None:
        """`crowded` says that another actor's agent is moving near by."""
        body, walls, places, kept = self.body, self._walls, self.places, self.forest
        self._steps += 1
        share = LAW_SHARE if journey else 1.0
        velocities = law_velocities(self._law, walls, places, share * body.speed)
        if journey:
            velocities += journey.drive(places)
            self._ranks = journey.remaining
            kept = kept._replace(
                parents=np.where(self._loose_until > self._steps, -1, kept.parents)
            )
        loosely = bool(journey or crowded)
        if loosely or walls.bounded:
            called, leash = self._called_until >= self._steps, body.leash if journey else math.inf
            close_ranks(body, walls, kept.parents, places, called, leash, velocities)
        if loosely:
            make_room(body, walls, others, places, self._ranks, velocities)
        moves = safe_moves(body, walls, others, places, velocities, loosely)
        after = link(body, walls, places + moves, self._ranks)
        parting = after.clusters > kept.clusters or after.wide_clusters > kept.wide_clusters
        if parting and (loosely or walls.bounded):
            self._call(hold(body, walls, kept, places, moves))
            after = link(body, walls, places + moves, self._ranks)
        self.places, self.forest = places + moves, after

    def _call(self, children: Ints) -> None:
        """Sight through a slit would hold a child for ever; it is let go, to find its own way."""
        for child in children.tolist():
            rested = self._steps - self._called_until[child]
            strain = self._strain[child] + _CALL_STEPS + min(rested, 0) - max(rested, 0) / 4
            self._strain[child] = max(strain, 0.0)
            self._called_until[child] = self._steps + _CALL_STEPS
            place, parent = self.places[child], self.places[self.forest.parents[child]]
            if strain > _PATIENCE_STEPS and not way_clear(
                self._walls, place, parent, self.body.radius
            ):
                self._loose_until[child] = self._steps + _LOOSE_STEPS
