"""Moves a swarm's agents, one step at a time."""

import numpy as np

from throng_sim.core.arrays import Floats, Vectors
from throng_sim.models.shared.others import Bodies
from throng_sim.models.swarm.connectivity import close_up, new_timers, preserve_links
from throng_sim.models.swarm.guidance import Guidance
from throng_sim.models.swarm.inertia import glide, stops_within
from throng_sim.models.swarm.law import Law, law_velocities
from throng_sim.models.swarm.links import Forest, spanning_forest
from throng_sim.models.swarm.parameters import Parameters
from throng_sim.models.swarm.safety import safe_moves
from throng_sim.models.swarm.steering import LAW_SHARE, keep_clear
from throng_sim.world.walls import Walls


class Formation:
    """On the open plane, with no goal and nobody near, this is the published law and no more.

    The laws act on `stops`, the agents' stopping points; see `inertia`.
    """

    def __init__(self, law: Law, params: Parameters, walls: Walls, places: Vectors) -> None:
        self.params, self._law = params, law
        self.places = self.stops = places
        self.relink(walls, places)

    def relink(self, walls: Walls, places: Vectors) -> None:
        """After anything but a step has changed the walls or the places."""
        gliding = self.stops is not self.places and np.array_equal(places, self.places)
        self.stops = stops_within(self.params, walls, places, self.stops) if gliding else places
        self.places, self._walls, self._timers = places, walls, new_timers(len(places))
        self._ranks = np.abs(self.stops - self.stops.mean())
        self.forest = spanning_forest(self.params, walls, places, self.stops, self._ranks)

    def brake(self) -> None:
        """A step in which nobody wants to go anywhere."""
        self.places = glide(self.params, self.places, self.stops)

    def step(
        self, guidance: Guidance | None, others: Bodies, keep_out: Floats, *, threatened: bool
    ) -> None:
        """`keep_out` has the radii kept clear of `others`; `threatened`, that one is coming."""
        params, walls, before = self.params, self._walls, self.forest
        places, stops = self.places, self.stops
        spaced_out = guidance is not None or threatened
        keep_connected = spaced_out or walls.bounded
        desired = law_velocities(
            self._law, walls, stops, params.speed * (LAW_SHARE if guidance else 1)
        )
        if guidance:
            desired += guidance.goal_velocities(stops)
            self._ranks = guidance.remaining
        if keep_connected:
            close_up(params, walls, before, self._timers, stops, desired)
        if spaced_out:
            keep_clear(params, walls, others, keep_out, stops, self._ranks, desired)
        moves = safe_moves(params, walls, others, keep_out, places, stops, desired, spaced_out)
        after = self._move(places, stops + moves)
        splitting = after.clusters > before.clusters or after.wide_clusters > before.wide_clusters
        if splitting and keep_connected:
            preserve_links(params, walls, before, self._timers, places, stops, moves)
            self._move(places, stops + moves)

    def _move(self, places: Vectors, stops: Vectors) -> Forest:
        self.places, self.stops = glide(self.params, places, stops), stops
        self.forest = spanning_forest(self.params, self._walls, self.places, stops, self._ranks)
        return self.forest
