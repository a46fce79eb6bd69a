"""A rigid body among walls: how near it stands to them, and how far it can move.

A place is x + iy in the map frame. A move is a `shift`, the metres travelled in the body's own
frame, and a `turn` in radians. Both go on at steady rates, so that the body follows an arc.
"""

import math
from typing import NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats, Vectors
from throng_sim.core.compiled import inlined, inlined_leaf, kernel
from throng_sim.core.vectors import as_vectors, length, scaled
from throng_sim.world.footprint import contains, placed, point_gap
from throng_sim.world.walls import (
    TOUCH,
    Walls,
    cell_blocked,
    disc_fits,
    nearest_wall,
    room_bounds,
    segment_clearance,
    to_cells,
)

_FLUSH = 1 - 1e-7  # scales an outline for its walls, so that it may stand flush with one
_LEAST_STRIDE = 1e-3  # metres between the tested poses of a move; no wall is thinner


class Shape(NamedTuple):
    """A polygon, with a radius of 0; or a disc, whose one corner is the origin."""

    corners: Vectors  # with x ahead
    radius: float
    reach: float  # metres from the origin to the furthest point: the circumscribed radius

    @property
    def round(self) -> bool:
        return len(self.corners) == 1


POINT = Shape(np.zeros(1, np.complex128), 0.0, 0.0)


def shape_of(outline: Floats | None, radius: float) -> Shape:
    """The polygon with these (n, 2) corners, or else a disc."""
    if outline is None:
        return Shape(np.zeros(1, np.complex128), radius, radius)
    corners = as_vectors(outline)
    return Shape(corners, 0.0, float(np.abs(corners).max()))


@inlined_leaf
def facing(yaw: float) -> complex:
    return complex(math.cos(yaw), math.sin(yaw))


@inlined_leaf
def heading_of(shape: Shape, yaw: float) -> complex:
    """For `gap_to_point`; a disc is spared the sine and cosine."""
    return facing(yaw) if len(shape.corners) > 1 else 1 + 0j


@inlined_leaf
def wrapped(angle: float) -> float:
    """From -pi to pi."""
    return angle - math.tau * math.floor(angle / math.tau + 0.5)


@inlined_leaf
def moved(place: complex, yaw: float, shift: complex, turn: float) -> complex:
    """Where a move ends."""
    half = turn / 2
    return place + facing(yaw + half) * scaled(shift, math.sin(half) / half if half else 1.0)


@inlined
def gap_to_point(shape: Shape, offset: complex, heading: complex) -> float:
    """Metres from the rim to a point at `offset` from the body, which faces along `heading`."""
    if len(shape.corners) == 1:
        return length(offset) - shape.radius
    return point_gap(shape.corners, offset * heading.conjugate())[0]


@inlined
def sure_room_at(walls: Walls, place: complex) -> float:
    """Metres round a place that are certainly free of walls, from one look-up."""
    if not walls.bounded:
        return np.inf
    u, v = to_cells(walls, place.real, place.imag)
    return room_bounds(walls, u, v)[0] * walls.resolution


@kernel
def wall_gap(walls: Walls, shape: Shape, place: complex, yaw: float, enough: float) -> float:
    """Metres from the rim to the nearest wall. From `enough` up it is only a lower bound."""
    gap = sure_room_at(walls, place) - shape.reach
    if gap >= enough:
        return gap
    if len(shape.corners) == 1:
        return nearest_wall(walls, place.real, place.imag, shape.radius + enough)[0] - shape.radius
    gap, turned = enough, scaled(facing(yaw), _FLUSH)
    start = place + turned * shape.corners[-1]
    for corner in shape.corners:
        end = place + turned * corner
        gap = segment_clearance(walls, start.real, start.imag, end.real, end.imag, gap)
        start = end
    return gap


@kernel
def fits(walls: Walls, shape: Shape, place: complex, yaw: float) -> bool:
    """Whether the body can stand here: no wall crosses its rim, or lies wholly within it."""
    if len(shape.corners) == 1 or sure_room_at(walls, place) > shape.reach:
        return disc_fits(walls, place.real, place.imag, shape.reach)
    if wall_gap(walls, shape, place, yaw, _LEAST_STRIDE) <= TOUCH:
        return False
    u, v = to_cells(walls, place.real, place.imag)
    outline = placed(shape.corners / walls.resolution, u, v, yaw - math.atan2(walls.sin, walls.cos))
    span = shape.reach / walls.resolution
    for row in range(math.floor(v - span), math.ceil(v + span)):
        for col in range(math.floor(u - span), math.ceil(u + span)):
            centre = complex(col + 0.5, row + 0.5)
            if cell_blocked(walls.blocked, row, col) and contains(outline, centre):
                return False
    return True


@kernel
def sweep(
    walls: Walls,
    shape: Shape,
    place: complex,
    yaw: float,
    shift: complex,
    turn: float,
    margin: float,
) -> float:
    """The share of a move that the body makes before it comes within `margin` of a wall.

    One that starts nearer may go on while it comes no nearer still. This is conservative
    advancement (Mirtich 1996): no point of the body strides further than the gap.
    """
    travel = length(shift) + abs(turn) * (shape.reach - shape.radius)
    # After a whole circle, a body meets nothing new.
    last = min(1.0, math.tau / abs(turn)) if turn else 1.0
    enough = margin + min(travel, 2 * walls.resolution) + _LEAST_STRIDE
    gap = wall_gap(walls, shape, place, yaw, enough)
    least, done = max(min(margin, gap - TOUCH), TOUCH), 0.0
    while gap - least < (last - done) * travel:
        share = min(done + max(gap, min(_LEAST_STRIDE, walls.resolution / 4)) / travel, last)
        there = moved(place, yaw, scaled(shift, share), share * turn)
        gap = wall_gap(walls, shape, there, yaw + share * turn, enough)
        if gap < least:
            return done
        done = share
    return 1.0


def inscribed_disc(shape: Shape) -> tuple[complex, float]:
    """The centre and radius of about the largest disc in a body; of equals, the most central."""
    if shape.round:
        return 0j, shape.radius
    xs, ys = (np.linspace(v.min(), v.max(), 41) for v in (shape.corners.real, shape.corners.imag))
    points = sorted((xs + 1j * ys[:, None]).ravel().tolist(), key=abs)
    depths = [round(-point_gap(shape.corners, point)[0], 9) for point in points]
    return points[depths.index(max(depths))], max(*depths, 0.0)
