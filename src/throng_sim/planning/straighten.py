"""Pulls a route taut, as far as a robot's radius allows."""

import math

import numpy as np

from throng_sim.world.arrays import Floats
from throng_sim.world.compiled import inlined, kernel
from throng_sim.world.walls import Walls, segment_clear

_PRECISIONS = (2.0, 0.5)  # cells; one pass each, in alternate directions
_FIRST_LOOK = 16.0  # cells


def straightened(walls: Walls, points: Floats, radius: float) -> Floats:
    """A shorter route between the same ends, none of whose turns can be left out.

    A pass aims each leg as far along the route as can be seen, so it grazes a corner and
    overshoots it. The pass back grazes the corner from the other side, and the legs meet there.
    """
    for precision in _PRECISIONS:
        points = _pull(walls, points, radius, precision * walls.resolution)[::-1].copy()
    return points[: _drop_turns(walls, points, radius)]


@kernel
def _pull(walls: Walls, points: Floats, radius: float, precision: float) -> Floats:
    last = len(points) - 1
    along = np.zeros(last + 1)
    for index in range(last):
        dx, dy = points[index + 1, 0] - points[index, 0], points[index + 1, 1] - points[index, 1]
        along[index + 1] = along[index] + math.sqrt(dx * dx + dy * dy)
    pulled = np.empty_like(points)
    x, y = pulled[0, 0], pulled[0, 1] = points[0, 0], points[0, 1]
    count, passed = 1, 0  # the route's point number `passed` is the last at or behind x, y
    while passed < last:
        passed += 1
        seen, seen_x, seen_y = along[passed], points[passed, 0], points[passed, 1]
        hidden, look = np.inf, _FIRST_LOOK * walls.resolution
        while passed < last and hidden - seen > precision:
            aim = min(seen + look, (seen + hidden) / 2, along[last])
            behind, aim_x, aim_y = _point_at(points, along, passed, aim)
            if segment_clear(walls, x, y, aim_x, aim_y, radius):
                passed, seen, seen_x, seen_y = behind, aim, aim_x, aim_y
                look *= 2
            else:
                hidden = aim
        x, y = pulled[count, 0], pulled[count, 1] = seen_x, seen_y
        count += 1
    return pulled[:count]


@inlined
def _point_at(points: Floats, along: Floats, index: int, aim: float) -> tuple[int, float, float]:
    """The last point at or before a distance along the route, and x, y at that distance."""
    while index + 1 < len(along) and along[index + 1] <= aim:
        index += 1
    x, y = points[index, 0], points[index, 1]
    if index + 1 == len(along):
        return index, x, y
    share = (aim - along[index]) / (along[index + 1] - along[index])
    return index, x + share * (points[index + 1, 0] - x), y + share * (points[index + 1, 1] - y)


@kernel
def _drop_turns(walls: Walls, points: Floats, radius: float) -> int:
    """Remove in place each point whose neighbours see each other; returns how many stay."""
    kept = 1
    for index in range(1, len(points)):
        x, y = points[index, 0], points[index, 1]
        while kept > 1 and segment_clear(
            walls, points[kept - 2, 0], points[kept - 2, 1], x, y, radius
        ):
            kept -= 1
        points[kept, 0], points[kept, 1] = x, y
        kept += 1
    return kept
