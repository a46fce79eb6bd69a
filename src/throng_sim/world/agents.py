"""The agent record: all that one actor knows of another."""

from enum import IntEnum
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from throng_sim.core.arrays import Floats, Vectors
from throng_sim.core.records import record_dtype

AGENT = record_dtype(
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

Agents = Annotated[NDArray[np.void], AGENT]
_AT_A_TIME = 1024  # records, of `blank_pages`; any one of them keeps them all alive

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
    agents = blank_agents(count)
    agents["kind"] = kind
    return agents


def blank_agents(count: int) -> Agents:
    """Zeroed records; from bytes, which is twice as quick as `np.zeros` for a few."""
    return np.ndarray(count, AGENT, bytearray(count * AGENT.itemsize))


def blank_pages(count: int) -> list[Agents]:
    """`blank_agents` for each of some ticks; cut from one array, which is quicker still."""
    ticks = max(_AT_A_TIME // max(count, 8), 1)
    return list(blank_agents(ticks * count).reshape(ticks, count))


def joined(parts: list[Agents]) -> Agents:
    """Records end to end; as bytes, which is many times quicker than field by field."""
    if len(parts) == 1:
        return parts[0]
    return np.frombuffer(bytearray().join([part.tobytes() for part in parts]), AGENT)


def copied(agents: Agents) -> Agents:
    """Writable and contiguous; as bytes, for the same reason."""
    return np.ndarray(len(agents), agents.dtype, bytearray(agents.tobytes()))


def positions(agents: Agents) -> Floats:
    """(n, 2) x, y in double precision."""
    return np.column_stack((agents["x"], agents["y"])).astype(np.float64)


def velocities(agents: Agents) -> Floats:
    """(n, 2) vx, vy in double precision."""
    return np.column_stack((agents["vx"], agents["vy"])).astype(np.float64)


def motion_of(agents: Agents) -> tuple[Vectors, Vectors]:
    """The places and velocities in some records."""
    places, velocities = np.empty((2, len(agents)), np.complex128)
    places.real, places.imag = agents["x"], agents["y"]
    velocities.real, velocities.imag = agents["vx"], agents["vy"]
    return places, velocities


def with_motion(agents: Agents, places: Vectors, velocities: Vectors, yaws: Floats) -> Agents:
    """New records of the same agents."""
    moved = copied(agents)
    moved["x"], moved["y"], moved["yaw"] = places.real, places.imag, yaws
    moved["vx"], moved["vy"] = velocities.real, velocities.imag
    return moved


def discs(agents: Agents) -> Floats:
    """(n, 3) x, y, radius: for placing others clear of them."""
    found = np.empty((len(agents), 3))
    found[:, 0], found[:, 1], found[:, 2] = agents["x"], agents["y"], agents["radius"]
    return found
