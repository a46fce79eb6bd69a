"""Plane vectors as complex numbers, x + iy, which a kernel adds and turns without allocating."""

import math

import numpy as np
from numpy.typing import NDArray

from throng_sim.world.agents import Agents
from throng_sim.world.arrays import Floats
from throng_sim.world.compiled import kernel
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


@kernel
def dot(one: complex, other: complex) -> float:
    return one.real * other.real + one.imag * other.imag


@kernel
def cross(one: complex, other: complex) -> float:
    """Positive when `other` points to the left of `one`."""
    return one.real * other.imag - one.imag * other.real


@kernel
def length(vector: complex) -> float:
    """Several times quicker than `abs`, which guards against overflow."""
    return math.sqrt(dot(vector, vector))


@kernel
def unit(vector: complex) -> complex:
    """Zero stays zero."""
    size = length(vector)
    return vector * (1.0 / size) if size > 0.0 else 0j


@kernel
def limited(vector: complex, most: float) -> complex:
    size = length(vector)
    return vector * (most / size) if size > most else vector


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
