"""The maps that a run has had, in little memory."""

import pickle
import zlib

import numpy as np
from numpy.typing import NDArray

from throng_sim.world.grid import Grid


class PackedGrid:
    """A grid without its caches, kept as its compressed difference from the run's first."""

    def __init__(self, grid: Grid | None, earlier: "PackedGrid | None" = None) -> None:
        pickled = np.frombuffer(pickle.dumps(grid), np.uint8)
        self._first: NDArray[np.uint8] = earlier._first if earlier else pickled
        self._difference = zlib.compress(self._against_first(pickled), level=1)

    def unpacked(self) -> Grid | None:
        difference = np.frombuffer(zlib.decompress(self._difference), np.uint8)
        grid: Grid | None = pickle.loads(self._against_first(difference))
        return grid

    def _against_first(self, values: NDArray[np.uint8]) -> memoryview:
        """XOR with the first grid's bytes. Doing it twice gives the values back."""
        return (values ^ np.resize(self._first, len(values))).data
