"""The cells that a robot may stand on, laid out for searching.

Searches number cells row by row on a grid framed by one blocked cell. A neighbour is then an
offset (1 or `stride`) away, and no step needs a test for the map's edge.

If a disc fits at two neighbouring centres it can slide between them, and likewise along a
diagonal if it fits at all four centres round it: walls are squares of the same grid, so the
nearest approach is at an end. Searching this mask therefore keeps the radius exactly.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from throng_sim.planning.placement import standing_room
from throng_sim.world.arrays import Floats, Ints
from throng_sim.world.compiled import inlined, kernel
from throng_sim.world.grid import Grid
from throng_sim.world.walls import Walls

unsigned = cast(Callable[[Any], int], np.uint64)
"""Indexing with this spares a kernel the test for a negative index."""


class Lattice:
    def __init__(self, grid: Grid, radius: float) -> None:
        self.grid = grid
        self.stride = grid.width + 2
        self.free = np.pad(standing_room(grid, radius), 1).ravel()

    def cell(self, row: int, col: int) -> int:
        return (row + 1) * self.stride + col + 1

    def centres(self, cells: Ints) -> Floats:
        """(n, 2) x, y in the map frame."""
        rows, cols = np.divmod(cells, self.stride)
        return self.grid.centres(rows - 1, cols - 1)

    def unframed(self, values: NDArray[Any]) -> NDArray[Any]:
        """One value a cell, as (height, width)."""
        return values.reshape(-1, self.stride)[1:-1, 1:-1]

    def centre(self, cell: int) -> tuple[float, float]:
        x, y = _centre(self.grid.walls, self.stride, cell)
        return x, y

    def turns(self, start: tuple[float, float], cells: Ints, goal: tuple[float, float]) -> Floats:
        """(n, 2) x, y: the start, the centres at which a way over `cells` turns, and the goal."""
        return _turns(self.grid.walls, self.stride, start, cells, goal)


@inlined
def _centre(walls: Walls, stride: int, cell: int) -> tuple[float, float]:
    along = (cell % stride - 0.5) * walls.resolution
    across = (cell // stride - 0.5) * walls.resolution
    return (
        walls.cos * along - walls.sin * across + walls.origin_x,
        walls.sin * along + walls.cos * across + walls.origin_y,
    )


@kernel
def _turns(
    walls: Walls, stride: int, start: tuple[float, float], cells: Ints, goal: tuple[float, float]
) -> Floats:
    points = np.empty((len(cells) + 2, 2))
    points[0, 0], points[0, 1] = start
    count, last = 1, len(cells) - 1
    for index in range(last + 1):
        cell = cells[index]
        if 0 < index < last and cell - cells[index - 1] == cells[index + 1] - cell:
            continue
        x, y = _centre(walls, stride, cell)
        if min(abs(x - start[0]) + abs(y - start[1]), abs(x - goal[0]) + abs(y - goal[1])) > 1e-10:
            points[count, 0], points[count, 1] = x, y
            count += 1
    points[count, 0], points[count, 1] = goal
    return points[: count + 1]
