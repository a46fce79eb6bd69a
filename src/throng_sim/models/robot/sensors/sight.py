"""Which agents can be seen from a point: walls and other bodies hide them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from throng_sim.core import simd
from throng_sim.core.arrays import Floats, Vectors
from throng_sim.core.compiled import direct, inlined_leaf, kernel
from throng_sim.core.vectors import length, scaled, unit
from throng_sim.models.robot.sensors.view import Outlines, outline_row
from throng_sim.world.agents import Agents
from throng_sim.world.footprint import ray_range
from throng_sim.world.walls import Walls, way_clear

_SHOULDER = 0.9  # of a radius from the centre; just inside the rim, which may touch a wall
# Rows of `Near.table`. Places are from the eye. The radius is 0 for an outline, and for a body that
# the eye is inside, which hides nothing.
_X, _Y, _RADIUS = range(3)

Rows = NDArray[np.int64]


@inlined_leaf
def offset_of(agents: Agents, row: int, eye: complex) -> complex:
    return complex(agents[row]["x"] - eye.real, agents[row]["y"] - eye.imag)


class Near(NamedTuple):
    """The agents whose discs come within some reach: only these can hide anything that near."""

    rows: Rows
    table: Floats  # a column each, and spare ones that fill the last batch


@kernel
def near_to(agents: Agents, ids: Rows, eye: complex, reach: float) -> Near:
    size, count = len(agents), 0
    rows, table = np.empty(size, np.int64), np.zeros((_RADIUS + 1, size + simd.WIDTH), np.float32)
    for row in range(size):
        offset, radius = offset_of(agents, row, eye), float(agents[row]["radius"])
        if length(offset) <= reach + radius:
            hides = length(offset) > radius and outline_row(ids, agents[row]["id"]) < 0
            rows[count], table[_RADIUS, count] = row, radius * hides
            table[_X, count], table[_Y, count] = offset.real, offset.imag
            count += 1
    return Near(rows[:count], table)


@kernel
def line_of_sight(
    walls: Walls,
    near: Near,
    corners: Vectors,
    eye: complex,
    target: int,
    shape: int,
    offset: complex,
) -> bool:
    """Whether the point at `offset` from the eye can be seen.

    It is on the agent `near.rows[target]`, whose row of `corners` is `shape`, or -1.
    """
    direction, distance, hiding = unit(offset), length(offset), 0
    for first in range(0, len(near.rows), simd.WIDTH):
        x, y = simd.load(near.table, _X, first), simd.load(near.table, _Y, first)
        along = x * direction.real + y * direction.imag
        aside, radii = (
            y * direction.real - x * direction.imag,
            simd.load(near.table, _RADIUS, first),
        )
        # Of two who overlap, as recorded people do, the nearer still shows.
        in_line = simd.bits((aside * aside < radii * radii) & (along > 0.0) & (along < distance))
        if first <= target < first + simd.WIDTH:
            in_line &= ~(1 << (target - first))
        if in_line:
            return False
    for other in range(len(corners)):
        hiding += other != shape and 0.0 < ray_range(corners[other], eye, direction) < distance
    return not hiding and way_clear(walls, eye, eye + offset, 0.0)


@direct
def partly_visible(
    seen: Agents,
    walls: Walls,
    agents: Agents,
    outlines: Outlines,
    eye: complex,
    reach: float,
) -> int:
    """Copy to `seen` those within `reach` who show their centre, a side, or a corner; how many."""
    ids, corners, count = outlines.ids, outlines.corners, 0
    near = near_to(agents, ids, eye, reach)
    for target, row in enumerate(near.rows):
        centre, radius = offset_of(agents, row, eye), float(agents[row]["radius"])
        shape, side = outline_row(ids, agents[row]["id"]), scaled(unit(centre) * 1j, radius)
        for point in range(1 + (corners.shape[1] if shape >= 0 else 2)):
            if point == 0:
                arm = 0j
            elif shape >= 0:
                arm = corners[shape, point - 1] - eye - centre
            else:
                arm = side if point == 1 else -side
            aim = centre + scaled(arm, _SHOULDER)
            if line_of_sight(walls, near, corners, eye, target, shape, aim):
                seen[count] = agents[row]
                count += 1
                break
    return count
