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
    xs, ys = (grid.to_local(points) if grid else points).T.tolist()
    left, bottom = min(xs) - margin, min(ys) - margin
    right, top = max(xs) + margin, max(ys) + margin
    if grid is None:
        cell = max(_CELL, math.sqrt((right - left) * (top - bottom) / _MOST_CELLS))
        size = math.ceil((top - bottom) / cell), math.ceil((right - left) / cell)
        return Grid(np.zeros(size, np.int8), cell, (left, bottom, 0.0))
    rows = _span(bottom / grid.resolution, top / grid.resolution, grid.height)
    cols = _span(left / grid.resolution, right / grid.resolution, grid.width)
    data = grid.data[rows, cols]
    split = min(math.ceil(grid.resolution / _CELL - 1e-6), math.isqrt(_MOST_CELLS // data.size))
    if split > 1:
        data = data.repeat(split, axis=0).repeat(split, axis=1)
    x, y = grid.from_local((cols.start * grid.resolution, rows.start * grid.resolution)).tolist()
    return Grid(data, grid.resolution / max(split, 1), (x, y, grid.origin[2]), grid.allow_unknown)


def _span(low: float, high: float, cells: int) -> slice:
    """At least one of so many cells. The bounds may be infinite."""
    first = math.floor(min(max(low, 0), cells - 1))
    return slice(first, math.ceil(min(max(high, first + 1), cells)))


def furnished(grid: Grid, discs: Floats, spared: Floats) -> Grid:
    """With walls on `discs`, but none new on the discs `spared`: a body can always set off."""
    touch = _HALF_DIAGONAL * grid.resolution
    taken, data = covered(grid, discs, touch), grid.data.copy()
    data[taken & ~covered(grid, spared, touch) if len(spared) else taken] = OCCUPIED
    return Grid(data, grid.resolution, grid.origin, grid.allow_unknown)


def covered(grid: Grid, discs: Floats, padding: float) -> Mask:
    """(height, width): the cells whose centre is within `padding` metres of a disc."""
    cells = np.zeros(grid.data.shape, np.bool_)
    if len(discs):
        discs = np.array(discs, np.float64, order="C")
        _stamp(cells, discs, float(padding), *grid.origin, grid.resolution)
    return cells


@kernel
def _stamp(
    cells: Mask, discs: Floats, padding: float, x: float, y: float, yaw: float, resolution: float
) -> None:
    height, width = cells.shape
    back = complex(math.cos(yaw), -math.sin(yaw))
    for n in range(len(discs)):
        local = complex(discs[n, 0] - x, discs[n, 1] - y) * back
        u, v = local.real / resolution - 0.5, local.imag / resolution - 0.5
        radius = max(discs[n, 2] + padding, 0.0) / resolution
        for row in range(max(math.ceil(v - radius), 0), min(math.floor(v + radius) + 1, height)):
            half = math.sqrt(max(radius**2 - (row - v) ** 2, 0.0))
            for col in range(max(math.ceil(u - half), 0), min(math.floor(u + half) + 1, width)):
                cells[row, col] = True
