"""A controller's own copies of the map and the route, so that writing to them changes nothing.

Each stays the same object until the original changes, which lets a controller cache by identity.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from numpy.typing import ArrayLike

from throng_sim.core.arrays import Floats, Mask
from throng_sim.models.robot.drive import Motion
from throng_sim.models.robot.mission import Goal
from throng_sim.world.grid import Grid
from throng_sim.world.walls import Walls

Plan = Callable[[Grid | None, Motion, Goal, float], Floats | None]


@dataclass(frozen=True, eq=False)
class _GridCopy(Grid):
    """Its arrays are copied from the original's when they are first read."""

    original: Grid | None = None

    @cached_property
    def walkable(self) -> Mask:
        assert self.original
        return self.original.walkable.copy()

    @cached_property
    def walls(self) -> Walls:
        assert self.original
        walls = self.original.walls
        return walls._replace(blocked=walls.blocked.copy(), room=walls.room.copy())

    def with_data(self, data: ArrayLike) -> Grid:
        assert self.original
        return self.original.with_data(data)


class Handouts:
    """What a controller has written is gone by the next time that it is handed the thing."""

    def __init__(self) -> None:
        self._grid: _GridCopy | None = None

    def grid(self, grid: Grid | None) -> Grid | None:
        if grid is None:
            return None
        if self._grid is None or self._grid.original is not grid:
            self._grid = _GridCopy(
                grid.data, grid.resolution, grid.origin, grid.allow_unknown, grid
            )
        for cached in ("walkable", "walls"):
            vars(self._grid).pop(cached, None)
        return self._grid


class LazyRoute:
    """The route to one goal on one map. It starts where the first observation to read it was."""

    def __init__(self, goal: Goal | None, grid: Grid | None, plan: Plan) -> None:
        self.goal, self.grid, self._plan = goal, grid, plan
        self.points: Floats | None = None
        self._copy: Floats | None = None
        self._planned_at = math.inf

    def read(self, time: float, start: Motion) -> Floats | None:
        """An observation from before it was planned gets a route from its own place."""
        if time < self._planned_at and self.goal:
            points = self._plan(self.grid, start, self.goal, time)
            if self._planned_at < math.inf:
                return points
            self.points, self._planned_at = points, time
            self._copy = None if points is None else points.copy()
        if self._copy is not None:
            self._copy[:] = self.points
        return self._copy
