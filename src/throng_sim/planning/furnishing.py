"""A map on which bodies count as walls, so that any planner leads round them.

Discs are rows of x, y and radius, in metres in the `map` frame.
"""

import math

import numpy as np

from throng_sim.core.arrays import Floats, Mask
from throng_sim.core.compiled import kernel
from throng_sim.world.grid import OCCUPIED, Grid

_CELL = 0.1  # metres, at most; a coarser map's cells are split, or a body would fill a doorway
_MOST_CELLS = 4_000_000  # that splitting may lead to, which bounds the cost of one plan
_HALF_DIAGONAL = math.sqrt(0.5)  # cells; with this added, a disc takes in each cell that it touches


def excerpt(grid: Grid | None, points: Floats, margin: float) -> Grid:
    """The part of a map within `margin` metres of the box round (n, 2) points, in fine cells.

    Of the open plane it is an empty floor. Beyond its edge all is wall, as on any map.
    """
    local = grid.to_local(points) if grid else points
    low, high = local.min(axis=0) - margin, local.max(axis=0) + margin
    if grid is None:
        cell = max(_CELL, math.sqrt(np.prod(high - low) / _MOST_CELLS))
        width, height = np.ceil((high - low) / cell).astype(int)
        return Grid(np.zeros((height, width), np.int8), cell, (low[0], low[1], 0.0))
    size = np.array((grid.width, grid.height))
    first = np.floor(low / grid.resolution).clip(0, size - 1).astype(int)
    last = np.ceil(high / grid.resolution).clip(first + 1, size).astype(int)
    data = grid.data[first[1] : last[1], first[0] : last[0]]
    split = min(math.ceil(grid.resolution / _CELL - 1e-6), math.isqrt(_MOST_CELLS // data.size))
    if split > 1:
        data = data.repeat(split, axis=0).repeat(split, axis=1)
    x, y = grid.from_local(first * grid.resolution)
    return Grid(data, grid.resolution / max(split, 1), (x, y, grid.origin[2]), grid.allow_unknown)


def furnished(grid: Grid, discs: Floats, spared: Floats) -> Grid:
    """With walls on `discs`, but none new on the discs `spared`: a body can always set off."""
    touch = _HALF_DIAGONAL * grid.resolution
    taken = covered(grid, discs, touch) & ~covered(grid, spared, touch)
    return Grid(
        np.where(taken, OCCUPIED, grid.data), grid.resolution, grid.origin, grid.allow_unknown
    )


def covered(grid: Grid, discs: Floats, padding: float) -> Mask:
    """(height, width): the cells whose centre is within `padding` metres of a disc."""
    cells = np.zeros(grid.data.shape, np.bool_)
    if len(discs):
        local = np.empty((len(discs), 3))
        local[:, :2], local[:, 2] = (
            grid.to_local(discs[:, :2]),
            np.maximum(discs[:, 2] + padding, 0),
        )
        _stamp(cells, local / grid.resolution)
    return cells


@kernel
def _stamp(cells: Mask, discs: Floats) -> None:
    """`discs` are measured in cells."""
    height, width = cells.shape
    for n in range(len(discs)):
        u, v, radius = discs[n, 0] - 0.5, discs[n, 1] - 0.5, discs[n, 2]
        for row in range(max(math.ceil(v - radius), 0), min(math.floor(v + radius) + 1, height)):
            half = math.sqrt(max(radius**2 - (row - v) ** 2, 0.0))
            for col in range(max(math.ceil(u - half), 0), min(math.floor(u + half) + 1, width)):
                cells[row, col] = True
