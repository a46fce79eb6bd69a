"""Joins an exact start and goal to the cell centres that the searches run on."""

import math
from collections.abc import Iterator

import numpy as np

from throng_sim.planning.lattice import Lattice
from throng_sim.world.arrays import Mask
from throng_sim.world.walls import segment_clear

Point = tuple[float, float]


def entry(lattice: Lattice, point: Point, radius: float) -> int | None:
    """The cell of a point where the disc fits, or else the nearest one that it can slide to."""
    walls = lattice.grid.walls
    dx, dy = point[0] - walls.origin_x, point[1] - walls.origin_y
    row = math.floor((walls.cos * dy - walls.sin * dx) / walls.resolution)
    col = math.floor((walls.cos * dx + walls.sin * dy) / walls.resolution)
    cell = lattice.cell(row, col)
    if lattice.free[cell] and segment_clear(walls, *point, *lattice.centre(cell), radius):
        return cell
    return nearest_in_sight(lattice, lattice.free, point, radius)


def nearest_in_sight(lattice: Lattice, among: Mask, point: Point, radius: float) -> int | None:
    """The nearest cell of a mask to whose centre the disc can slide in a straight line."""
    walls = lattice.grid.walls
    for cell, x, y in _outward(lattice, among, point):
        if segment_clear(walls, *point, x, y, radius):
            return cell
    return None


def _outward(lattice: Lattice, among: Mask, point: Point) -> Iterator[tuple[int, float, float]]:
    """Cells with their centres, nearest first, as far as a gap between centres can be long."""
    grid = lattice.grid
    row, col = grid.cell_at(*point)
    for reach in _REACHES:
        bottom, left = max(row - reach, 0), max(col - reach, 0)
        window = lattice.unframed(among)[bottom : row + reach + 1, left : col + reach + 1]
        rows, cols = np.nonzero(window)
        rows, cols = rows + bottom, cols + left
        centres = grid.centres(rows, cols)
        for index in np.hypot(*(centres - point).T).argsort(kind="stable"):
            yield lattice.cell(int(rows[index]), int(cols[index])), *centres[index].tolist()


_REACHES = (2, 16, 64)
