"""Guides a swarm to one goal: its route, its detours, and the check of its arrival."""

import math

import numpy as np

from throng_sim.core.arrays import Floats, Vectors
from throng_sim.core.vectors import limited
from throng_sim.models.shared.progress import ProgressChecker, check_progress
from throng_sim.models.swarm.parameters import Parameters
from throng_sim.models.swarm.route import cost_to_goal, follow_route, plan_route, straight_route
from throng_sim.models.swarm.steering import desired_speeds
from throng_sim.planning.flow_field import STRAIGHT
from throng_sim.world.grid import Grid
from throng_sim.world.walls import OPEN_PLANE

_LEAST_TIME_SCALE = 0.3  # s; so that a fast swarm is not judged on a few ticks
_SETTLING = 4.0  # time scales without progress, at the goal, that count as arrival
_MIN_GAIN = 0.05  # spacings by which the mean distance to go has to fall; less is jostling
_CENTRING_GAIN = 0.2  # share of its offset from the goal that the centre makes up in a time scale
_CENTRING_SPEED = 0.15  # share of the speed limit; low, so that centring does not undo the packing


class Guidance:
    """Its time scale is the time that an agent takes to go one spacing at full speed."""

    def __init__(
        self,
        params: Parameters,
        goal: complex,
        grid: Grid | None,
        places: Vectors,
        goal_costs: tuple[Floats, Floats] | None = None,
    ) -> None:
        self.goal, self._params, self._grid = goal, params, grid
        self._walls = grid.walls if grid else OPEN_PLANE
        if grid:
            self.route = plan_route(
                grid, params, goal, places, *(goal_costs or cost_to_goal(grid, params, goal))
            )
        else:
            self.route = straight_route(goal, complex(places.mean()))
        self._time_scale = max(params.spacing / params.speed, _LEAST_TIME_SCALE)
        self._progress, self._stalled = ProgressChecker(_MIN_GAIN * params.spacing), False
        self._arrival_radius = self._room_needed(len(places))
        self.goal_velocities(places)

    @property
    def reachable(self) -> bool:
        return len(self.route.path) > 0

    @property
    def settled(self) -> bool:
        """Everyone is packed about the goal, and gets no nearer."""
        return self._stalled and bool(self.remaining.max() <= self._arrival_radius)

    def goal_velocities(self, places: Vectors) -> Vectors:
        """(n,) velocities toward the goal; notes the metres `remaining` for each."""
        directions, self.remaining = follow_route(self._params, self._walls, self.route, places)
        velocities = directions * desired_speeds(self._params, self.remaining)
        if self.remaining.max() <= self._arrival_radius:
            # Centre the whole swarm, or the first to come would keep the goal to themselves.
            offset = self.goal - complex(places.mean())
            velocities += limited(
                offset * (_CENTRING_GAIN / self._time_scale), _CENTRING_SPEED * self._params.speed
            )
        return velocities

    def reset_progress(self) -> None:
        """Start the measuring of progress afresh."""
        self._progress.least, self._stalled = math.inf, False

    @property
    def mean_remaining(self) -> float:
        finite = self.remaining[np.isfinite(self.remaining)]
        return float(finite.sum()) / max(len(finite), 1)

    def note_progress(self, time: float, places: Vectors) -> None:
        """Call once a tick."""
        # At the goal the mean hardly changes, so the centre's offset counts as well.
        to_go = self.mean_remaining + min(abs(places.mean() - self.goal), self._params.swarm_radius)
        check_progress(self._progress, to_go, time)
        self._stalled = round(time - self._progress.since, 9) >= _SETTLING * self._time_scale

    def avoid(self, places: Vectors, obstacles: Floats, extra: float = math.inf) -> bool:
        """Take a detour round (n, 3) bodies that adds under `extra` metres, if there is one."""
        if not (grid := self._grid):
            return False
        goal_costs = cost_to_goal(grid, self._params, self.goal, obstacles)
        route = plan_route(grid, self._params, self.goal, places, *goal_costs)
        to_go = follow_route(self._params, self._walls, route, places)[1]
        if found := len(route.path) > 0 and to_go.mean() < self.mean_remaining + extra:
            self.route = route
            self.reset_progress()
        return bool(found)

    def _room_needed(self, count: int) -> float:
        """Metres from the goal within which the swarm has room to spare; more in a narrow place."""
        params, radius = self._params, 2 * self._params.swarm_radius
        if self._grid and self.reachable:
            costs = np.sort(self.route.costs[self.route.corridor])
            metres = costs * self._grid.resolution / STRAIGHT
            metres = metres[np.isfinite(metres)]
            cells = int(count * (params.spacing / self._grid.resolution) ** 2)
            radius = max(radius, min(float(metres[: cells + 1][-1]), count * params.spacing))
        return radius + params.spacing
