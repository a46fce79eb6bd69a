"""The swarm's part in the rule of way: its lane, its way round, and its way aside."""

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.vectors import as_points
from throng_sim.models.shared.traffic.claims import LONGEST_LANE
from throng_sim.models.shared.traffic.passing_places import SEARCH_RANGE, way_to_passing_place
from throng_sim.models.swarm.formation import Formation
from throng_sim.models.swarm.guidance import Guidance
from throng_sim.models.swarm.parameters import Parameters
from throng_sim.models.swarm.route import way_from
from throng_sim.planning.furnishing import excerpt, furnished
from throng_sim.planning.polyline import Polyline
from throng_sim.world.grid import Grid

PATIENCE = 5.0
"""Seconds of waiting before it goes round what stands, as for a convoy."""


class Journey:
    """Where the swarm is going: to its goal, or for a while to a passing place."""

    finds_own_detours = False

    def __init__(
        self, formation: Formation, params: Parameters, grid: Grid | None, to_goal: Guidance | None
    ) -> None:
        self.grid, self.to_goal = grid, to_goal
        self.arrival_time: float | None = None
        self.aside: Guidance | None = None
        self.resting = False
        """It has settled where it was going, and nobody is coming."""
        self.half_width, self.speed = params.radius + params.spacing / 2, params.speed
        self._formation, self._params = formation, params

    @property
    def guidance(self) -> Guidance | None:
        """The one that it follows."""
        guidance = self.aside or self.to_goal
        return guidance if guidance and guidance.reachable else None

    def head_for(self, to_goal: Guidance | None) -> None:
        self.to_goal, self.aside, self.resting = to_goal, None, False

    def place(self) -> complex:
        return complex(self._formation.places.mean())

    def bodies(self) -> Floats:
        places = self._formation.places
        return np.column_stack((as_points(places), np.full(len(places), self._params.radius)))

    def remaining(self) -> float | None:
        guidance = self.guidance
        if not guidance or (guidance.settled if self.aside else self.arrival_time is not None):
            return None
        return guidance.mean_remaining

    def lane(self) -> tuple[Floats, float]:
        if not (guidance := self.guidance):
            return as_points(np.array([self.place()])), 0.0
        if self.grid is None:
            return as_points(np.array([self.place(), guidance.goal])), self._params.swarm_radius
        # From the last agent, as the rest cannot leave one behind whom something has caught.
        rear = self._formation.places[guidance.remaining.argmax()]
        line = Polyline(as_points(way_from(self._params, self.grid, guidance.route, rear)))
        own = max(line.length - float(guidance.remaining.min()), 0.0)
        return np.array(line.between(0.0, own + LONGEST_LANE)), own

    def go_round(self, standing: Floats, extra: float) -> bool:
        guidance = self.guidance
        return bool(guidance and guidance.avoid(self._formation.stops, standing, extra))

    def pull_aside(self, standing: Floats, lanes: Floats) -> bool:
        params, places, bodies = self._params, self._formation.places, self.bodies()
        ground = furnished(excerpt(self.grid, bodies[:, :2], SEARCH_RANGE), standing, bodies)
        roomy = lanes + np.array((0.0, 0.0, params.swarm_radius))
        for agent in np.argsort(np.abs(places - places.mean()), kind="stable")[[0, -1]]:
            way = way_to_passing_place(ground, bodies[agent : agent + 1, :2], params.radius, roomy)
            if way is not None:
                aside = Guidance(params, complex(*way[-1]), self.grid, places)
                if aside.reachable and (aside.avoid(places, standing) or self.grid is None):
                    self.aside, self.resting = aside, False
                    return True
        return False

    def resume(self) -> None:
        before, places = self.to_goal, self._formation.places
        self.head_for(before and Guidance(self._params, before.goal, self.grid, places))
