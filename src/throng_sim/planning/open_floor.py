"""Where many bodies may stand: not in sealed pockets, on other agents or under a new wall."""

from collections.abc import Callable

import numpy as np

from throng_sim.planning.placement import check_point, nearest_free, standing_room, written
from throng_sim.world.arrays import Floats, Mask
from throng_sim.world.errors import InputError, Problems
from throng_sim.world.grid import Grid
from throng_sim.world.regions import Region
from throng_sim.world.scatter import scatter
from throng_sim.world.walls import disc_fits

_POINTS_NAMED = 5
_POCKET = 0.25  # of the largest stretch of floor that a region touches; any less is a pocket


def on_cells(grid: Grid, cells: Mask) -> Callable[[Floats], Mask]:
    """For `scatter`: which of (n, 2) points lie on a true cell."""

    def allowed(points: Floats) -> Mask:
        col, row = np.floor(grid.to_local(points) / grid.resolution).astype(np.int64).T
        inside = (row >= 0) & (col >= 0) & (row < grid.height) & (col < grid.width)
        inside[inside] = cells[row[inside], col[inside]]
        return inside

    return allowed


def open_floor(grid: Grid | None, region: Region, radius: float) -> Callable[[Floats], Mask] | None:
    """For `scatter`: which points of a region are in no sealed pocket. Given points all pass."""
    if grid is None or region.points:
        return None
    from scipy.ndimage import label

    stretches = label(standing_room(grid, radius))[0]
    sizes = np.bincount(stretches.ravel())
    sizes[0] = 0
    largest = sizes[stretches[region.cells(grid)]].max(initial=1)
    return on_cells(grid, (sizes >= _POCKET * largest)[stretches])


def check_points(grid: Grid | None, points: Floats, radius: float, others: Floats) -> None:
    """Raise an `InputError` for those of (n, 2) points in a wall or on (m, 3) x, y, radius."""
    problems = Problems()
    for point in points if grid or len(others) else ():
        with problems.under():
            check_point(grid, point, radius)
            overlaps = np.hypot(*(others[:, :2] - point).T) < others[:, 2] + radius - 1e-6
            if overlaps.any():
                other = written(others[overlaps.argmax(), :2], 3)
                raise InputError(f"{written(point)} overlaps another actor's agent at {other}")
        if len(problems.found) == _POINTS_NAMED:
            break
    problems.raise_any()


def out_of_walls(
    grid: Grid, points: Floats, radius: float, gap: float, others: Floats, rng: np.random.Generator
) -> Floats:
    """(n, 2) points, with each that a wall now covers put on free floor near by.

    Those moved keep `gap` from the rim of the rest and of `others`, (m, 3) x, y, radius. One for
    which the map has no room stays where it is.
    """
    bodies = np.column_stack((points, np.full(len(points), radius)))
    standing = np.array([disc_fits(grid.walls, x, y, radius) for x, y in points.tolist()], bool)
    widest = np.hypot(grid.width, grid.height) * grid.resolution
    for body in np.flatnonzero(~standing):
        free, reach = nearest_free(grid, points[body], radius), 2 * radius + gap
        while free and not standing[body] and reach < 2 * widest:
            around, taken = Region(circle=(*free, reach)), np.vstack((bodies[standing], others))
            try:
                bodies[body, :2] = scatter(around, bodies[:1, 2], grid, rng, taken=taken, gap=gap)
                standing[body] = True
            except InputError:
                reach *= 2
    return bodies[:, :2]
