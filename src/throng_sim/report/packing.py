"""Arrays as short text. `web/unpack.js` is the inverse."""

import base64
import zlib

import numpy as np
from numpy.typing import ArrayLike

_LEVEL = 2  # of zlib: a third of the default's time, for a tenth more bytes


def packed_bytes(values: ArrayLike) -> str:
    data = np.ascontiguousarray(values, np.uint8).tobytes()
    return base64.b64encode(zlib.compress(data, _LEVEL)).decode()


def packed_integers(values: ArrayLike) -> str:
    """For int32 that change little from one to the next.

    Their differences, with the sign in the lowest bit, are laid out with all lowest bytes first.
    That leaves long runs of zeros.
    """
    steps = np.diff(np.asarray(values, np.int64), prepend=0).astype(np.int32)
    folded = ((steps << 1) ^ (steps >> 31)).astype("<i4")
    return packed_bytes(folded.view(np.uint8).reshape(-1, 4).T)
