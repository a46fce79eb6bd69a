"""A convoy's access to the map, the planner and the other actors."""

import copy
import math
from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.convoy.chain import Chain, doubles_back, rules_of
from throng_sim.models.convoy.config import ConvoyConfig
from throng_sim.models.convoy.others import STANDOFF, closed_gaps, discs_near
from throng_sim.models.shared.others import other_discs
from throng_sim.models.stage import RouteOptions, Snapshot, Stage
from throng_sim.planning.free_space import PointLike, misfit
from throng_sim.planning.furnishing import excerpt, furnished
from throng_sim.planning.planner import Planner
from throng_sim.planning.polyline import Polyline
from throng_sim.planning.route import PlanningError
from throng_sim.world.grid import Grid
from throng_sim.world.schema import Point

RETRY_PERIOD = 1.0
"""Seconds between two searches for a way that was not there; one each tick would be slow."""
_PLANE_MARGIN = 15.0  # metres of the open plane in which a way round is sought


class Environment:
    def __init__(self, config: ConvoyConfig, stage: Stage) -> None:
        self.config = config
        self.rules = rules_of(config, stage.dt)
        self.grid, self.walls = stage.opening.grid, stage.opening.walls
        self.own = [f"{stage.entry}/{part}" for part in config.parts]
        self.horizon = (
            2 * config.speed**2 / config.acceleration + config.speed * stage.dt + STANDOFF
        )
        """Metres to look ahead: enough to stop for an agent that is coming as fast."""
        self._plan_route = stage.plan_route
        self._alone = len(self.own) == len(stage.cast)

    def change_map(self, grid: Grid) -> None:
        self.grid, self.walls = grid, grid.walls

    def among(
        self, bodies: Floats, spared: Floats, span: Floats, margin: float = math.inf
    ) -> "Environment":
        """A copy in which (n, 3) `bodies` are walls; the arguments are as in `furnishing`."""
        open_plane, other = self.grid is None, copy.copy(self)
        floor = excerpt(self.grid, span, _PLANE_MARGIN if open_plane else margin)
        other.change_map(ground := furnished(floor, bodies, spared))
        planner = Planner(ground, self.config.radius)

        def plan_route(start: Point, goal: Point, radius: float, options: RouteOptions) -> Floats:
            if open_plane and misfit(floor, goal, radius):  # too far; rejoin the old route
                return np.vstack((planner.plan(start, span[-1], "shortest").points, goal))
            return planner.plan(start, goal, "shortest").points

        other._plan_route = plan_route
        return other

    def plan(self, start: PointLike, goal: PointLike) -> Floats:
        """(n, 2) points, or `PlanningError`."""
        ends, options = ((start[0], start[1]), (goal[0], goal[1])), self.config.planner
        route = self._plan_route(*ends, self.config.radius, options)
        if not options.straighten and doubles_back(route, self.rules):
            # A raw centre line may be joined by a spur, out and back, which no convoy can drive.
            options = options.model_copy(update={"straighten": True})
            route = self._plan_route(*ends, self.config.radius, options)
        return np.array(route, np.float64)

    def route(self, start: PointLike, goal: PointLike) -> Floats | None:
        try:
            return self.plan(start, goal)
        except PlanningError:
            return None

    def way_length(self, start: PointLike, goal: PointLike) -> float:
        """Metres of the route; infinite with none."""
        route = self.route(start, goal)
        return math.inf if route is None else Polyline(route).length

    def discs(self, now: Snapshot, line: Floats) -> Floats:
        """Other actors' agents within the horizon of a line."""
        others = other_discs(now, self.own)
        return discs_near(others, line, self.horizon, self.config.radius, self.rules.dt)

    def gaps_signal(self, chain: Chain, before: Chain, discs: Floats) -> dict[str, Any]:
        """What makes the convoy one long obstacle to others. `before` is the chain a tick ago."""
        if self._alone:
            return {}
        places = chain.places()
        same = np.array_equal(chain.order, before.order)
        earlier, rules = before.places() if same else places, self.rules
        return {"closed_gaps": closed_gaps(places, earlier, discs, rules.radius, rules.dt).tolist()}
