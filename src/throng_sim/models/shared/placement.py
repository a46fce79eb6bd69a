"""Where many bodies may stand: not in sealed pockets, nor on other agents."""

from collections.abc import Callable, Collection, Iterable

import numpy as np

from throng_sim.core.arrays import Floats, Ints, Mask, Vectors
from throng_sim.core.errors import InputError, Problems
from throng_sim.models.shared.others import other_discs, other_states, outlines_of
from throng_sim.models.stage import Snapshot, Stage
from throng_sim.planning.free_space import (
    PointLike,
    check_point,
    standing_room,
    written,
)
from throng_sim.world.agents import discs
from throng_sim.world.footprint import outline_gap, point_gap
from throng_sim.world.grid import Grid
from throng_sim.world.regions import Region
from throng_sim.world.scatter import scatter

Allowed = Callable[[Floats], Mask]
"""Which of (n, 2) points may be taken."""

_POINTS_NAMED = 5  # in one report; more have the same cause
_ROUNDING = 1e-5  # metres by which float32 records may show touching bodies as overlapping
_POCKET = 0.25  # of the largest stretch of floor that a region touches; any less is a pocket


def on_cells(grid: Grid, cells: Mask) -> Allowed:
    """For `scatter`: which of (n, 2) points lie on a true cell."""

    def allowed(points: Floats) -> Mask:
        col, row = np.floor(grid.to_local(points) / grid.resolution).astype(np.int64).T
        inside = (row >= 0) & (col >= 0) & (row < grid.height) & (col < grid.width)
        inside[inside] = cells[row[inside], col[inside]]
        return inside

    return allowed


def open_floor(grid: Grid | None, region: Region, radius: float) -> Allowed | None:
    """For `scatter`: which points of a region are in no sealed pocket. Given points all pass."""
    if grid is None or region.points:
        return None
    from scipy.ndimage import label

    stretches = label(standing_room(grid, radius))[0]
    sizes = np.bincount(stretches.ravel())
    sizes[0] = 0
    largest = sizes[stretches[region.cells(grid)]].max(initial=1)
    return on_cells(grid, (sizes >= _POCKET * largest)[stretches])


def scattered(
    stage: Stage,
    region: Region,
    count: int,
    radius: float,
    *,
    allowed: Allowed | None = None,
    gap: float = 0.0,
    height: float = 0.0,
) -> Floats:
    """(count, 2) random places clear of the actors placed so far; by default, on open floor."""
    grid, taken = stage.opening.grid, discs(other_discs(stage.opening, (), height))
    allowed = allowed or open_floor(grid, region, radius)
    radii = np.full(count, radius)
    return scatter(region, radii, grid, stage.rng, taken=taken, allowed=allowed, gap=gap)


def check_places(
    opening: Snapshot,
    points: Iterable[PointLike],
    radius: float,
    ignored: Collection[str] = (),
    height: float = 0.0,
) -> None:
    """Raise an `InputError` for the points that put a body in a wall or on another actor."""
    problems = Problems()
    others = Occupants(opening, ignored, height)
    for point in points if opening.grid or opening.states else ():
        with problems.under():
            check_point(opening.grid, point, radius)
            others.check_disc(point, radius)
        if len(problems.found) == _POINTS_NAMED:
            break
    problems.raise_any()


def check_vacant(
    opening: Snapshot, points: Iterable[PointLike], radius: float, ignored: Collection[str] = ()
) -> None:
    """As `check_places`, for points that are known to be clear of walls; the first is named."""
    others = Occupants(opening, ignored)
    for point in points:
        others.check_disc(point, radius)


class Occupants:
    """The agents placed so far, by their true shapes. A check raises an `InputError`."""

    def __init__(
        self, opening: Snapshot, ignored: Collection[str] = (), height: float = 0.0
    ) -> None:
        self._outlines = outlines_of(other_states(opening, ignored))
        self._actors: dict[str, tuple[Floats, Ints]] = {
            name: (discs(state.agents), state.agents["id"])
            for name, state in other_states(opening, ignored, height).items()
        }

    def check_disc(self, point: PointLike, radius: float) -> None:
        self._check(point, radius, np.array([complex(*point)]), radius)

    def check_outline(self, point: PointLike, outline: Vectors) -> None:
        self._check(point, float(np.abs(outline - complex(*point)).max()), outline, 0.0)

    def _check(self, point: PointLike, reach: float, outline: Vectors, radius: float) -> None:
        for name, (circles, ids) in self._actors.items():
            apart = np.hypot(*(circles[:, :2] - point).T) - circles[:, 2]
            for index in np.flatnonzero(apart < reach - _ROUNDING):
                (x, y, size), theirs = circles[index].tolist(), self._outlines.get(int(ids[index]))
                if theirs is None:
                    overlap = point_gap(outline, complex(x, y))[0] < size + radius - _ROUNDING
                else:
                    overlap = outline_gap(outline, theirs)[0] <= max(radius - _ROUNDING, 0.0)
                if overlap:
                    raise InputError(f"{written(point, 3)} is on top of '{name}'; move one of them")
