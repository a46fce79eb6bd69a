"""A hint that a kernel will soon read a record; 100,000 people do not fit in the caches."""

from typing import Any

from numpy.typing import NDArray

from throng_sim.core.jit import hints
from throng_sim.core.jit.mode import compiled_as


@compiled_as(hints.prefetch)
def prefetch(record: Any) -> None:
    """As in `prefetch(table[row])`. It changes no result."""


@compiled_as(hints.prefetch_cell)
def prefetch_cell(grid: NDArray[Any], row: int, col: int) -> None:
    """The cell need not exist."""
