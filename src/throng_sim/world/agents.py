"""The agent record: all that one actor knows of another."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from throng_sim.world.arrays import Floats

AGENT = np.dtype(
    [
        ("id", "<u4"),
        ("x", "<f4"),
        ("y", "<f4"),
        ("z", "<f4"),
        ("yaw", "<f4"),
        ("vx", "<f4"),
        ("vy", "<f4"),
        ("radius", "<f4"),
        ("kind", "<u2"),
        ("group", "<u2"),
    ]
)
"""In the `map` frame and SI units. These bytes are the `data` of a PointCloud2."""

Agents = NDArray[np.void]

IDS_PER_ACTOR = 10_000_000
"""Agent n of actor i has the id i * IDS_PER_ACTOR + n."""


class Kind(IntEnum):
    PERSON = 0
    ROBOT = 1
    CONVOY = 2
    SWARM = 3
    FLOCK = 4


def new_agents(count: int, kind: Kind) -> Agents:
    """`count` zeroed records of one kind."""
    agents = np.zeros(count, AGENT)
    agents["kind"] = kind
    return agents


def joined(parts: list[Agents]) -> Agents:
    """Records end to end; as bytes, which is many times quicker than field by field."""
    if len(parts) == 1:
        return parts[0]
    return np.frombuffer(bytearray().join(part.data for part in parts), AGENT)


def positions(agents: Agents) -> Floats:
    """(n, 2) x, y in double precision."""
    return np.column_stack((agents["x"], agents["y"])).astype(np.float64)


def velocities(agents: Agents) -> Floats:
    """(n, 2) vx, vy in double precision."""
    return np.column_stack((agents["vx"], agents["vy"])).astype(np.float64)
