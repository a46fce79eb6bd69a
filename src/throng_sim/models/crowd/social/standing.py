"""What the parts of this package share: a clear way to a spot, and turning to look."""

import numpy as np

from throng_sim.core.arrays import Ints, Vectors
from throng_sim.models.crowd.state import Row, Table
from throng_sim.world.walls import Walls, segment_clear

SLIM = 0.9
"""The share of a radius that a way must be clear for, so that touching a wall does not bar all."""


def clear_way(walls: Walls, person: Row, spot: complex) -> bool:
    at, radius = complex(person["position"]), SLIM * float(person["radius"])
    return bool(segment_clear(walls, at.real, at.imag, spot.real, spot.imag, radius))


def look_at(people: Table, rows: Ints, points: Vectors | complex, most: float) -> bool:
    """Turn those of `rows` who stand, by up to `most` radians. Returns whether all face there."""
    facing = people["facing"][rows]
    turns = np.angle((points - people["position"][rows]) * facing.conj())
    standing = people["route"][rows] == 0
    people["facing"][rows] = facing * np.exp(1j * np.clip(turns, -most, most) * standing)
    return bool(np.all(standing & (np.abs(turns) <= most)))
