"""Plane vectors as complex numbers, x + iy, which a kernel adds and turns without allocating.

`v * 1j` is `v` turned to the left.
"""

import math

import numpy as np
from numpy.typing import NDArray

from throng_sim.world.agents import Agents
from throng_sim.world.arrays import Floats
from throng_sim.world.compiled import inlined_leaf, kernel
from throng_sim.world.walls import Walls, room_bounds, segment_clear, to_cells

Vectors = NDArray[np.complex128]


def as_vectors(points: Floats) -> Vectors:
    """(n, 2) x, y to (n,)."""
    return np.array(points, np.float64, order="C").view(np.complex128).ravel()


def as_points(vectors: Vectors) -> Floats:
    """(n,) to (n, 2) x, y."""
    return np.column_stack((vectors.real, vectors.imag))


def motion_of(agents: Agents) -> tuple[Vectors, Vectors]:
    """The places and velocities in some records."""
    places, velocities = np.empty((2, len(agents)), np.complex128)
    places.real, places.imag = agents["x"], agents["y"]
    velocities.real, velocities.imag = agents["vx"], agents["vy"]
    return places, velocities


def with_motion(agents: Agents, places: Vectors, velocities: Vectors, yaws: Floats) -> Agents:
    """New records of the same agents."""
    moved = np.frombuffer(bytearray(agents.data), agents.dtype)
    moved["x"], moved["y"], moved["yaw"] = places.real, places.imag, yaws
    moved["vx"], moved["vy"] = velocities.real, velocities.imag
    return moved


@inlined_leaf
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@inlined_leaf
def cross(a: complex, b: complex) -> float:
    """Positive when `b` points to the left of `a`."""
    return a.real * b.imag - a.imag * b.real


@inlined_leaf
def length(a: complex) -> float:
    """Several times quicker than `abs`, which guards against overflow."""
    return math.sqrt(dot(a, a))


@inlined_leaf
def scaled(a: complex, factor: float) -> complex:
    """`a * factor`, which numba would work out as a product of two complex numbers."""
    return complex(a.real * factor, a.imag * factor)


@inlined_leaf
def unit(a: complex) -> complex:
    """Zero stays zero."""
    return scaled(a, 1.0 / math.sqrt(dot(a, a) + 1e-30))


@inlined_leaf
def limited(a: complex, most: float) -> complex:
    return a if dot(a, a) <= most * most else scaled(a, most / length(a))


@inlined_leaf
def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inlined_leaf
def angle(a: complex) -> float:
    """atan2 to 1e-5 rad (Abramowitz and Stegun 4.4.47), in a fifth of the time."""
    x, y = abs(a.real), abs(a.imag)
    t = min(x, y) / max(x, y, 1e-30)
    s = t * t
    turn = t * (0.999866 + s * (-0.3302995 + s * (0.180141 + s * (-0.085133 + s * 0.0208351))))
    turn = math.pi / 2 - turn if y > x else turn
    return math.copysign(math.pi - turn if a.real < 0.0 else turn, a.imag)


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
