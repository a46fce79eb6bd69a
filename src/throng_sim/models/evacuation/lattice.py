"""The 0.4 m lattice, laid over a map along the map's own axes.

Walls seldom fall on the lattice's lines, so a cell is not just wall or floor. It has a *standing
point*, the place nearest to its centre at which a body fits, and a *link* to each neighbour to
whose standing point a body can slide: straight, or by way of a bend on their common edge.

Cells are numbered row by row inside a border of closed ones. `x, y` are metres along the map's
columns and rows.
"""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from throng_sim.core.arrays import Floats, Ints, Mask
from throng_sim.core.compiled import kernel
from throng_sim.core.errors import InputError
from throng_sim.core.records import record_dtype
from throng_sim.models.evacuation.units import BODY_RADIUS, CELL
from throng_sim.world.grid import Grid
from throng_sim.world.walls import Walls, disc_fits, nearest_wall, segment_clear

Records = NDArray[Any]

as_int64 = cast(Callable[[Any], int], np.int64)
"""Widens a record's integer, so that the kernel which takes it has one signature."""

EAST, NORTH, WEST, SOUTH, STAY = range(5)
DIRECTIONS = 4
"""Those in which one can move: the von Neumann neighbourhood. `d ^ 2` is the opposite of `d`."""
NONE = -1
BORDER = 3
"""Closed cells round the floor. The collision test looks this far, and checks no bounds."""
MOST_CELLS = 20_000_000
"""About 2 GB with one static field."""
FULL_GAP = 255
"""The `gap_share` of a cell that has the whole time gap; the most that a byte holds."""
TAKEN = 2**31 - 1
"""The `free_at` of a cell that someone stands in or is walking into."""

CELL_RECORD = record_dtype(
    [
        ("x", "f4"),  # the standing point
        ("y", "f4"),
        ("claims", "i4"),  # 8 * the step, plus the number who chose it in that step
        ("exit", "i2"),
        ("gap_share", "u1"),  # of the time gap, out of FULL_GAP
        ("links", "u1"),  # a bit for each direction
        ("open", "?"),
        ("irregular", "?"),  # walls nearby have shifted points or links, so that bodies could touch
        ("gated", "?"),  # a step from here may pass a gate
    ],
    align=True,
)

_STANDING_RADIUS = 0.16  # metres clear of walls; a little more than a body, so that links have play
_SPACING = 0.285  # metres between standing points, just over two bodies, unless a route needs less
_SAFE_SHIFT = CELL / 2 - BODY_RADIUS
"""Metres; bodies that stay this near to the lattice's lines cannot touch."""
_LINK_RADIUS = BODY_RADIUS + 1e-3  # metres clear of walls; the millimetre covers float32 rounding
_CONTACT_RANGE = 2  # cells from a shifted point or link within which bodies could touch
_COARSEST_STAIRCASE = CELL / 4  # metres; a coarser map's squares are taken to be the real walls
_AXIS_SHIFTS = np.array([0, 1, -1, 2, -2, 3, -3, 4, -4]) * 0.0475
"""Metres from a cell's centre that are tried along each axis. The last, 0.19, is just inside it."""
_SHIFTS = np.array(
    sorted(((x, y) for x in _AXIS_SHIFTS for y in _AXIS_SHIFTS), key=lambda s: math.hypot(*s))
)


class Lattice:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.shape = lattice_shape(grid.width * grid.resolution, grid.height * grid.resolution)
        self.stride = self.shape[1]
        self.offsets = np.array([1, self.stride, -1, -self.stride, 0])
        """From a cell to the next, by direction."""
        self.walls = grid.walls._replace(origin_x=0.0, origin_y=0.0, cos=1.0, sin=0.0)
        self.cells: Records = np.zeros(self.shape[0] * self.stride, CELL_RECORD)
        self.cells["exit"], self.cells["gap_share"] = NONE, FULL_GAP
        self.free_at = np.zeros(len(self.cells), np.int32)
        """The first step at which each may be entered. Outside the record, as it is read most."""
        self.bends = np.zeros((len(self.cells), 2, 2), np.float32)
        """x, y of a point on each cell's links east and north; the middle of a straight one."""
        _find_standing_points(self.walls, self.cells, self.stride, _SHIFTS)
        _link(self.walls, self.cells, self.bends, self.stride, _AXIS_SHIFTS)
        _close_crowded_cells(self.cells, self.offsets, self._shifted_cells())
        irregular = (self.cells["irregular"] & self.cells["open"]).reshape(self.shape)
        shifts = range(-_CONTACT_RANGE, _CONTACT_RANGE + 1)
        for axis in (0, 1):
            irregular = np.any([np.roll(irregular, shift, axis) for shift in shifts], axis=0)
        self.cells["irregular"] = irregular.ravel()

    def _shifted_cells(self) -> Ints:
        """The cells whose standing point or link a wall has shifted, the furthest first."""
        cells = np.flatnonzero(self.cells["irregular"])
        centres = (np.column_stack(np.divmod(cells, self.stride))[:, ::-1] - BORDER + 0.5) * CELL
        shifts = np.hypot(*(self.standing_points(cells) - centres).T).round(3)
        return cells[np.argsort(-shifts, kind="stable")]

    def coincides(self, other: "Lattice") -> bool:
        """Whether a cell's number means the same place in both."""
        return self.shape == other.shape and self.grid.origin == other.grid.origin

    def standing_points(self, cells: Ints) -> Floats:
        """(n, 2) x, y."""
        return np.column_stack((self.cells["x"][cells], self.cells["y"][cells])).astype(np.float64)

    def standing_points_on_map(self, cells: Ints) -> Floats:
        """(n, 2) standing points in the map frame."""
        return self.grid.from_local(self.standing_points(cells))

    def linked(self, direction: int) -> Mask:
        return np.asarray(self.cells["links"] & (1 << direction) != 0)

    def within(self, points: Floats, margin: float) -> Ints:
        """The open cells that meet the bounding box of (n, 2) points, grown by `margin`."""
        low, high = (
            np.clip(np.floor(corner / CELL) + BORDER + end, 0, self.shape[::-1]).astype(np.int64)
            for end, corner in enumerate((points.min(axis=0) - margin, points.max(axis=0) + margin))
        )
        box = np.arange(low[1], high[1])[:, None] * self.stride + np.arange(low[0], high[0])
        return np.asarray(box[self.cells["open"][box]])

    def nearest(self, point: Floats, reach: float) -> Ints:
        """The cells whose standing points are within reach of a point, the nearest first."""
        cells = self.within(point[None], reach)
        distances = np.hypot(*(self.standing_points(cells) - point).T)
        return cells[np.argsort(distances, kind="stable")[: np.count_nonzero(distances <= reach)]]

    def sees(self, point: Floats, cell: int) -> bool:
        x, y = float(self.cells["x"][cell]), float(self.cells["y"][cell])
        return segment_clear(self.walls, float(point[0]), float(point[1]), x, y, 0.0)

    def nearest_walls(self, points: Floats, reach: float) -> tuple[Floats, Floats]:
        """For (n, 2) points, the distance to a wall (at most `reach`) and its outward normal."""
        found = np.empty((len(points), 3))
        _nearest_walls(self.walls, np.ascontiguousarray(points), reach, found)
        return found[:, 0], found[:, 1:]

    def staircase_error(self, spans: Floats) -> Floats:
        """Metres by which gaps along (..., 2) directions are wider than they measure.

        A slanting wall is drawn in squares, whose corners jut out of the wall that they stand for.
        """
        slant = np.abs(np.sin(2 * np.arctan2(spans[..., 1], spans[..., 0])))
        return np.asarray(math.sqrt(0.5) * min(self.grid.resolution, _COARSEST_STAIRCASE) * slant)

    def as_grid(self, values: NDArray[Any]) -> Grid:
        """A value for each cell, in the map's place."""
        return Grid(
            values.reshape(self.shape)[BORDER:-BORDER, BORDER:-BORDER], CELL, self.grid.origin
        )


def lattice_shape(width: float, height: float) -> tuple[int, int]:
    """Rows and columns, with the border, for a floor of so many metres."""
    rows, cols = (math.ceil(side / CELL - 1e-6) + 2 * BORDER for side in (height, width))
    if rows * cols > MOST_CELLS:
        raise InputError(
            f"a floor of {width:,.0f} × {height:,.0f} m is {rows * cols:,} cells of {CELL} m, and "
            f"an evacuation takes at most {MOST_CELLS:,}; use a part of it"
        )
    return rows, cols


@kernel
def _find_standing_points(walls: Walls, cells: Records, stride: int, shifts: Floats) -> None:
    room, resolution = walls.room, walls.resolution
    for index in range(len(cells)):
        cell = cells[index]
        centre_x = (index % stride - BORDER + 0.5) * CELL
        centre_y = (index // stride - BORDER + 0.5) * CELL
        cell.x, cell.y = centre_x, centre_y
        for shift in range(len(shifts)):
            x, y = centre_x + shifts[shift, 0], centre_y + shifts[shift, 1]
            row, col = math.floor(y / resolution), math.floor(x / resolution)
            if not (0 <= row < room.shape[0] and 0 <= col < room.shape[1] and room[row, col] > 0):
                continue
            if room[row, col] + resolution >= _STANDING_RADIUS and disc_fits(
                walls, x, y, _STANDING_RADIUS
            ):
                cell.x, cell.y, cell.open = x, y, True
                cell.irregular = max(abs(x - centre_x), abs(y - centre_y)) > _SAFE_SHIFT
                break


@kernel
def _link(walls: Walls, cells: Records, bends: Floats, stride: int, along: Floats) -> None:
    for index in range(len(cells) - stride):
        for direction in range(2):
            here, there = cells[index], cells[index + (stride if direction == NORTH else 1)]
            if not (here.open and there.open):
                continue
            x0, y0 = np.float64(here.x), np.float64(here.y)
            x1, y1 = np.float64(there.x), np.float64(there.y)
            x, y = (x0 + x1) / 2, (y0 + y1) / 2
            clear, tried = segment_clear(walls, x0, y0, x1, y1, _LINK_RADIUS), 0
            while not clear and tried < len(along):
                x = (index % stride - BORDER + 1) * CELL + direction * (along[tried] - CELL / 2)
                y = (index // stride - BORDER + 1) * CELL + (1 - direction) * (
                    along[tried] - CELL / 2
                )
                clear = segment_clear(walls, x0, y0, x, y, _LINK_RADIUS)
                clear = clear and segment_clear(walls, x, y, x1, y1, _LINK_RADIUS)
                tried += 1
            if clear:
                here.links |= 1 << direction
                there.links |= 1 << WEST << direction
                here.irregular |= tried > 0
                bends[index, direction, 0], bends[index, direction, 1] = x, y


@kernel
def _close_crowded_cells(cells: Records, offsets: Ints, candidates: Ints) -> None:
    """Close the cells whose standing points are too near another's, unless that cuts a route."""
    for index in candidates:
        cell, too_near, sides = cells[index], False, 0
        for direction in range(DIRECTIONS):
            turn = (direction + 1) % DIRECTIONS
            beside, corner = (
                cells[index + offsets[direction]],
                cells[index + offsets[direction] + offsets[turn]],
            )
            for other in (beside, corner):
                too_near |= other.open and math.hypot(other.x - cell.x, other.y - cell.y) < _SPACING
            # Two of its neighbours are on one side if they are linked round the corner as well.
            joined = cell.links >> turn & beside.links >> turn & corner.links >> (direction ^ 2)
            sides += cell.links >> direction & ~joined & 1
        if too_near and sides <= 1:
            cell.open, cell.links = False, 0
            for direction in range(DIRECTIONS):
                cells[index + offsets[direction]].links &= ~(1 << (direction ^ 2))


@kernel
def _nearest_walls(walls: Walls, points: Floats, reach: float, found: Floats) -> None:
    for index in range(len(points)):
        wall = nearest_wall(walls, points[index, 0], points[index, 1], reach)
        found[index, 0], found[index, 1], found[index, 2] = wall
