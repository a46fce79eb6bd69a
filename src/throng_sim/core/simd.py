"""Sixteen float32 numbers that a kernel treats as one, to weigh as many neighbours at once.

numba does not vectorise a short loop that sums, unless `fastmath` lets it reorder the sum. Here
the order is fixed and each operation is plain IEEE arithmetic, so the result is the same on any
processor; LLVM splits the vector over whatever registers there are.

A `Batch` takes `+ - * / < > &`, with another or with a number. It exists in kernels only.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from throng_sim.core.jit import lanes
from throng_sim.core.jit.mode import compiled_as

WIDTH = lanes.WIDTH

Batch = Any
"""For annotations: the numbers, or the mask that comparing them gives."""


class _Uncompiled(np.ndarray):
    """A batch is a value, so `a += b` must leave other names for `a` alone."""

    __iadd__, __isub__ = np.ndarray.__add__, np.ndarray.__sub__  # type: ignore[assignment]


def _batch(numbers: Any) -> Batch:
    return np.full(WIDTH, numbers, np.float32).view(_Uncompiled)


@compiled_as(lanes.broadcast)
def broadcast(number: float) -> Batch:
    """That number in every element."""
    return _batch(number)


@compiled_as(lanes.indices)
def indices() -> Batch:
    """0, 1, 2 and so on."""
    return _batch(np.arange(WIDTH))


@compiled_as(lanes.load)
def load(table: NDArray[Any], row: int, first: int) -> Batch:
    """A batch from a row of a float32 table. All of its elements must exist."""
    return _batch(table[row, first : first + WIDTH])


@compiled_as(lanes.where)
def where(mask: Batch, if_set: Batch, otherwise: Batch) -> Batch:
    return _batch(np.where(mask, if_set, otherwise))


@compiled_as(lanes.sqrt)
def sqrt(a: Batch) -> Batch:
    return _batch(np.sqrt(a))


@compiled_as(lanes.minimum)
def minimum(a: Batch, b: Batch) -> Batch:
    return where(a < b, a, b)


@compiled_as(lanes.maximum)
def maximum(a: Batch, b: Batch) -> Batch:
    return where(a > b, a, b)


@compiled_as(lanes.reduce_sum)
def reduce_sum(a: Batch) -> float:
    return np.float64(a.sum())


@compiled_as(lanes.reduce_min)
def reduce_min(a: Batch) -> float:
    return np.float64(a.min())


@compiled_as(lanes.bits)
def bits(mask: Batch) -> int:
    """A number whose bit i is set where element i is."""
    return sum(1 << lane for lane in range(WIDTH) if mask[lane])


@compiled_as(lanes.lowest)
def lowest(number: int) -> int:
    """The i of the lowest bit that is set."""
    return (number & -number).bit_length() - 1
