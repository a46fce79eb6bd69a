"""A controller's own copies of the map and the route, so that writing to them changes nothing.

Each stays the same object until the original changes, which lets a controller cache by identity.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from numpy.typing import ArrayLike

from throng_sim.core.arrays import Floats, Mask
from throng_sim.world.grid import Grid
from throng_sim.world.walls import Walls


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

    def __init__(self, current_route: Callable[[], Floats | None]) -> None:
        self._current_route = current_route
        self._grid: _GridCopy | None = None
        self._route: tuple[Floats, Floats] | None = None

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

    def route(self) -> Floats | None:
        if (route := self._current_route()) is None:
            return None
        if self._route is None or self._route[0] is not route:
            self._route = route, route.copy()
        self._route[1][:] = route
        return self._route[1]
