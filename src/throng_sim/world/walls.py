"""Exact questions about walls, for kernels and for Python alike.

A wall is a whole cell's square, and so is everything beyond the map's edge. Arguments and results
are in metres in the `map` frame; `u, v` are measured in cells along the grid's columns and rows.
"""

import math

import numpy as np

from throng_sim.core.arrays import Floats, Mask, Vectors
from throng_sim.core.compiled import inlined, kernel
from throng_sim.core.structs import Struct, array_of
from throng_sim.world.distance import wall_distance

TOUCH = 1e-9
"""Metres. A body may touch a wall to within this; a bare point or line must stay further off."""
OFF_CENTRE = 0.75
"""Cells from a point to the centre of its cell: half a diagonal, and a little for rounding."""


class Walls(Struct):
    blocked: Mask = array_of(np.bool_, 2)  # (height, width)
    room: Floats = array_of(np.float32, 2)  # metres from a cell's centre to the nearest wall
    resolution: float
    origin_x: float
    origin_y: float
    cos: float
    sin: float
    bounded: bool  # False on the open plane, where nothing is a wall


OPEN_PLANE = Walls(
    np.zeros((1, 1), np.bool_), np.zeros((1, 1), np.float32), 1.0, 0.0, 0.0, 1.0, 0.0, False
)


def walls_of(blocked: Mask, resolution: float, origin: tuple[float, float, float]) -> Walls:
    """Prefer `grid.walls`, which keeps the result."""
    x, y, yaw = origin
    room = wall_distance(blocked, resolution)
    return Walls(blocked, room, resolution, x, y, math.cos(yaw), math.sin(yaw), True)


@inlined
def to_cells(walls: Walls, x: float, y: float) -> tuple[float, float]:
    """u, v of a point: it lies in row floor(v) and column floor(u)."""
    dx, dy = x - walls.origin_x, y - walls.origin_y
    return (
        (walls.cos * dx + walls.sin * dy) / walls.resolution,
        (walls.cos * dy - walls.sin * dx) / walls.resolution,
    )


@inlined
def cell_blocked(blocked: Mask, row: int, col: int) -> bool:
    if row < 0 or col < 0 or row >= blocked.shape[0] or col >= blocked.shape[1]:
        return True
    return bool(blocked[row, col])


@inlined
def room_bounds(walls: Walls, u: float, v: float) -> tuple[float, float]:
    """Least and greatest that the distance to a wall can be, in cells, from one look-up."""
    if not (0.0 <= v < walls.room.shape[0] and 0.0 <= u < walls.room.shape[1]):
        return 0.0, 0.0
    row, col = int(v), int(u)
    room = walls.room[row, col] / walls.resolution
    slack = math.sqrt((u - col - 0.5) ** 2 + (v - row - 0.5) ** 2) + 1e-6 * room  # float32
    return room - slack, room + slack


@kernel
def nearest_wall(walls: Walls, x: float, y: float, reach: float) -> tuple[float, float, float]:
    """Distance to the nearest wall, at most `reach`, and the unit vector away from it.

    The vector is zero in a wall (distance 0) and when no wall is within reach.
    """
    if not walls.bounded:
        return reach, 0.0, 0.0
    u, v = to_cells(walls, x, y)
    least, most = room_bounds(walls, u, v)
    if least * walls.resolution >= reach:
        return reach, 0.0, 0.0
    if most == 0.0:
        return 0.0, 0.0, 0.0
    span = min(most, reach / walls.resolution)
    best, away_u, away_v = np.inf, 0.0, 0.0
    for row in range(math.floor(v - span), math.floor(v + span) + 1):
        dv, col = v - min(max(v, row), row + 1.0), math.floor(u - span)
        free = math.sqrt(max(least * abs(least) - dv * dv, 0.0))  # to either side, in this row
        while col <= u + span:
            du = u - min(max(u, col), col + 1.0)
            if abs(du) < free:
                col = max(col, math.floor(u + free))
            elif du * du + dv * dv < best and cell_blocked(walls.blocked, row, col):
                best, away_u, away_v = du * du + dv * dv, du, dv
            col += 1
    cells = math.sqrt(best)
    if cells == 0.0 or cells * walls.resolution >= reach:
        return min(cells * walls.resolution, reach), 0.0, 0.0
    return (
        cells * walls.resolution,
        (walls.cos * away_u - walls.sin * away_v) / cells,
        (walls.sin * away_u + walls.cos * away_v) / cells,
    )


@kernel
def disc_fits(walls: Walls, x: float, y: float, radius: float) -> bool:
    """Whether a body of this radius can stand here."""
    needed = max(radius - TOUCH, TOUCH)
    return nearest_wall(walls, x, y, needed)[0] >= needed


@inlined
def _least_room(walls: Walls, x: float, y: float) -> float:
    """Metres round a point that are surely free: rougher than `room_bounds`, and quicker."""
    dx, dy, scale = x - walls.origin_x, y - walls.origin_y, 1.0 / walls.resolution
    u, v = (walls.cos * dx + walls.sin * dy) * scale, (walls.cos * dy - walls.sin * dx) * scale
    if not (0.0 <= v < walls.room.shape[0] and 0.0 <= u < walls.room.shape[1]):
        return -math.inf
    return walls.room[int(v), int(u)] * (1 - 1e-6) - OFF_CENTRE * walls.resolution


@kernel
def segment_clear(walls: Walls, x0: float, y0: float, x1: float, y1: float, radius: float) -> bool:
    """Whether a body can slide from one point to the other. Radius 0 is line of sight."""
    needed = max(radius - TOUCH, TOUCH)
    first, last = _least_room(walls, x0, y0) - needed, _least_room(walls, x1, y1) - needed
    squared = (x1 - x0) * (x1 - x0) + (y1 - y0) * (y1 - y0)
    if min(first, last) > 0.0 and squared < (first + last) * (first + last):
        return True
    return _sweep(walls, x0, y0, x1, y1, needed, needed) >= needed


@kernel
def segment_clearance(
    walls: Walls, x0: float, y0: float, x1: float, y1: float, reach: float
) -> float:
    """Least distance from a segment to any wall, at most `reach` (which may be infinite)."""
    return _sweep(walls, x0, y0, x1, y1, reach, TOUCH)


@kernel
def _sweep(
    walls: Walls, x0: float, y0: float, x1: float, y1: float, reach: float, give_up: float
) -> float:
    """Stride through open space and measure near walls; stop early once below `give_up`."""
    if not walls.bounded:
        return reach
    u0, v0 = to_cells(walls, x0, y0)
    u1, v1 = to_cells(walls, x1, y1)
    length = math.sqrt((u1 - u0) * (u1 - u0) + (v1 - v0) * (v1 - v0))
    du, dv = ((u1 - u0) / length, (v1 - v0) / length) if length > 0.0 else (1.0, 0.0)
    best, done, too_near = reach, 0.0, give_up / walls.resolution * (1 - 1e-9)
    while done <= length and best >= give_up:
        u, v = u0 + done * du, v0 + done * dv
        least, most = room_bounds(walls, u, v)
        if most == 0.0:
            return 0.0
        best = min(best, most * walls.resolution)
        span = best / walls.resolution
        if least - span >= 0.5:
            done += least - span
            continue
        stride = max(2.0, span)
        piece = min(stride, length - done)
        gap = _piece_gap(walls.blocked, complex(u, v), complex(du, dv), piece, span, too_near)
        best = min(best, walls.resolution * gap)
        done += stride
    return best


@inlined
def _piece_gap(
    blocked: Mask, start: complex, way: complex, length: float, span: float, give_up: float
) -> float:
    """Cells from a short segment to the walls; beyond `span` or below `give_up`, only a bound."""
    u, v, du, dv = start.real, start.imag, way.real, way.imag
    u1, v1 = u + length * du, v + length * dv
    best, worth = np.inf, span + OFF_CENTRE  # a cell whose centre is further off is no nearer
    for row in range(math.floor(min(v, v1) - span), math.floor(max(v, v1) + span) + 1):
        for col in range(math.floor(min(u, u1) - span), math.floor(max(u, u1) + span) + 1):
            if cell_blocked(blocked, row, col):
                x, y = u - col - 0.5, v - row - 0.5
                along = min(max(-x * du - y * dv, 0.0), length)
                if (x + along * du) ** 2 + (y + along * dv) ** 2 < worth * worth:
                    best = min(best, math.sqrt(_square_gap(x, y, du, dv, length)))
                    if best < give_up:
                        return best
                    worth = min(worth, best + OFF_CENTRE)
    return best


@kernel
def _square_gap(u: float, v: float, du: float, dv: float, length: float) -> float:
    """Squared distance from a segment to the unit square about the origin."""
    u1, v1 = u + length * du, v + length * dv
    if (
        min(u, u1) <= 0.5
        and max(u, u1) >= -0.5
        and min(v, v1) <= 0.5
        and max(v, v1) >= -0.5
        and abs(u * dv - v * du) <= 0.5 * (abs(du) + abs(dv))
    ):
        return 0.0  # no separating axis
    best = min(
        max(abs(u) - 0.5, 0.0) ** 2 + max(abs(v) - 0.5, 0.0) ** 2,
        max(abs(u1) - 0.5, 0.0) ** 2 + max(abs(v1) - 0.5, 0.0) ** 2,
    )
    for corner_u in (-0.5, 0.5):
        for corner_v in (-0.5, 0.5):
            along = min(max((corner_u - u) * du + (corner_v - v) * dv, 0.0), length)
            best = min(best, (u + along * du - corner_u) ** 2 + (v + along * dv - corner_v) ** 2)
    return best


@kernel
def way_clear(walls: Walls, start: complex, end: complex, radius: float) -> bool:
    """Whether a disc can slide from one place to the other."""
    return segment_clear(walls, start.real, start.imag, end.real, end.imag, radius)


@kernel
def sure_room(walls: Walls, places: Vectors) -> Floats:
    """(n,) metres that are certainly free of walls round each place, from one look-up each.

    Two places whose free discs overlap see each other, which spares most tests of sight.
    """
    room = np.full(len(places), np.inf)
    if walls.bounded:
        for agent in range(len(places)):
            u, v = to_cells(walls, places[agent].real, places[agent].imag)
            room[agent] = max(room_bounds(walls, u, v)[0] * walls.resolution, 0.0)
    return room
