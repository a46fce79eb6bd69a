"""Random numbers that depend only on an effect, a tick and an item, such as a beam or a person.

So a reading is the same whether or not earlier ones were taken, and needs no generator set up.
"""

import math
import zlib

import numpy as np

from throng_sim.core.compiled import inlined_leaf

_GAMMA = np.uint64(0x9E3779B97F4A7C15)


def stream(seed: int, effect: str) -> int:
    """The seed of one effect's own numbers, below 2**63."""
    return int(np.random.default_rng([zlib.crc32(effect.encode()), seed]).integers(2**63))


@inlined_leaf
def _mixed(state: np.uint64, count: int) -> np.uint64:
    """Output `count` of SplitMix64 (Steele, Lea and Flood 2014), begun at `state`."""
    bits = state + (np.uint64(count) + np.uint64(1)) * _GAMMA
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined_leaf
def uniform(seed: int, tick: int, item: int) -> float:
    """From 0 up to 1."""
    return float(_mixed(_mixed(np.uint64(seed), tick), item) >> np.uint64(11)) / 2.0**53


@inlined_leaf
def gaussian_pair(seed: int, tick: int, item: int) -> tuple[float, float]:
    """Two independent standard normal numbers, by the Box-Muller transform."""
    size = math.sqrt(-2.0 * math.log(1.0 - uniform(seed, tick, 2 * item)))
    angle = math.tau * uniform(seed, tick, 2 * item + 1)
    return size * math.cos(angle), size * math.sin(angle)
