"""Kernels as the Python that they are written in, under `NUMBA_DISABLE_JIT=1`."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np


def kernel(function: Callable[..., Any]) -> Any:
    """Kernels divide by zero and let integers wrap, so they get numpy's floats and no warnings."""

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        given = (np.float64(value) if type(value) is float else value for value in arguments)
        with np.errstate(all="ignore"):
            return _as_returned(function(*given, **keywords))

    return call


def _as_returned(value: Any) -> Any:
    """Compiled code gives Python's own integers and booleans, and its callers count on that."""
    if type(value) is tuple:
        return tuple(map(_as_returned, value))
    return value.item() if isinstance(value, np.integer | np.bool_) else value


direct = inlined = kernel


def inlined_leaf(function: Callable[..., Any]) -> Any:
    return function


def dispatcher_of(_: object) -> Any:
    return None
