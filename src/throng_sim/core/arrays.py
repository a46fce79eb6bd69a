"""Names for the array types used throughout, and a frame for a map's cells."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Vectors = NDArray[np.complex128]
"""Points or directions of the plane as x + iy; see `vectors`."""
Doubles = Annotated[NDArray[np.float64], np.float64]
Singles = Annotated[NDArray[np.float32], np.float32]
"""Of one dimension, as a `direct` kernel can take them."""


def framed(cells: NDArray[Any]) -> NDArray[Any]:
    """With a border of zeros, one cell wide; for a small map, many times quicker than `np.pad`."""
    whole = np.zeros((cells.shape[0] + 2, cells.shape[1] + 2), cells.dtype)
    whole[1:-1, 1:-1] = cells
    return whole
