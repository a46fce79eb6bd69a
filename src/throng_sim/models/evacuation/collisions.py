"""Keeps bodies apart where walls have shifted standing points and links off the lattice's lines."""

import math

import numpy as np

from throng_sim.core.arrays import Floats, Ints
from throng_sim.core.compiled import inlined, kernel
from throng_sim.core.records import record_dtype
from throng_sim.models.evacuation.lattice import DIRECTIONS, NONE, TAKEN, Lattice, Records
from throng_sim.models.evacuation.units import BODY_RADIUS

OCCUPANT = record_dtype(
    [
        ("origin", "i4"),  # the cell from which this cell's occupant came
        ("arrival", "i4"),  # the step at which they reach its standing point
        ("waits_for", "i4"),  # the cell of whoever last stood in their way
        ("waited_at", "i4"),  # and the step
    ]
)

LatticeArrays = tuple[Records, Ints, Floats, Records, Ints]
"""A lattice's cells, free_at and bends, its occupants, and its offsets."""
Path = tuple[complex, complex, complex]
"""A link's start, bend and end, each as x + iy."""

_LEAST_GAP = 2 * BODY_RADIUS + 5e-4  # metres between centres; the extra covers float32 rounding
_NEIGHBOURHOOD = 2  # cells round a link within which someone's own link could come too near


def has_room(lattice: Lattice, cell: int) -> bool:
    """Whether a body standing in this cell would touch none in the eight cells round it."""
    around = cell + np.add.outer((-lattice.stride, 0, lattice.stride), (-1, 0, 1)).ravel()
    near, here = lattice.cells.take(around), lattice.cells[cell]
    touching = np.hypot(near["x"] - here["x"], near["y"] - here["y"]) < _LEAST_GAP
    return not np.any(touching & (lattice.free_at[around] == TAKEN))


@kernel
def link_path(cells: Records, bends: Floats, origin: int, target: int) -> Path:
    start = complex(np.float64(cells[origin].x), np.float64(cells[origin].y))
    if origin == target:
        return start, start, start
    owner, axis = min(origin, target), int(abs(target - origin) > 1)
    bend = complex(np.float64(bends[owner, axis, 0]), np.float64(bends[owner, axis, 1]))
    return start, bend, complex(np.float64(cells[target].x), np.float64(cells[target].y))


@inlined
def length(vector: complex) -> float:
    return math.sqrt(vector.real**2 + vector.imag**2)


@kernel
def _least_gap(corners: Path, path: Path) -> float:
    """Paths in different cells do not cross, so they are nearest at a corner of one of them."""
    least = np.inf
    for corner in corners:
        for leg in range(2):
            along, offset = path[leg + 1] - path[leg], corner - path[leg]
            share = (offset * along.conjugate()).real / max(along.real**2 + along.imag**2, 1e-12)
            least = min(least, length(offset - min(max(share, 0.0), 1.0) * along))
    return least


@kernel
def would_collide(arrays: LatticeArrays, origin: int, direction: int, step: int) -> bool:
    """Whether this step would brush against someone.

    Of two who stand in each other's way, one squeezes past: they would block a door for good.
    """
    cells, free_at, bends, occupants, offsets = arrays
    target = origin + offsets[direction]
    path, blocker = link_path(cells, bends, origin, target), NONE
    for ahead in range(-_NEIGHBOURHOOD, _NEIGHBOURHOOD + 2):
        for aside in range(-_NEIGHBOURHOOD, _NEIGHBOURHOOD + 1):
            other = (
                origin + ahead * offsets[direction] + aside * offsets[(direction + 1) % DIRECTIONS]
            )
            if free_at[other] != TAKEN or other == origin:
                continue
            body = occupants[other]
            walking = body.arrival > step
            theirs = link_path(cells, bends, body.origin if walking else other, other)
            allowed = min(_LEAST_GAP, length(theirs[2] - path[0]) - 1e-6)
            if min(_least_gap(path, theirs), _least_gap(theirs, path)) < allowed:
                if not walking and body.waits_for == origin and body.waited_at >= step - 1:
                    continue
                blocker = other
    if blocker != NONE:
        occupants[origin].waits_for, occupants[origin].waited_at = blocker, step
    return blocker != NONE
