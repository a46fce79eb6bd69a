"""Which of three ways this process runs its kernels in."""

import os
import re
from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

OLDEST_KNOWN, NEWEST_KNOWN = (0, 59), (0, 68)
"""The releases of numba whose internals `extended` has been tested on."""

_RELEASE = tuple(map(int, re.findall(r"\d+", numba.__version__)[:2]))

INTERPRETED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
"""Nothing is compiled, so that a debugger can step through kernels."""
EXTENDED = (
    not INTERPRETED
    and OLDEST_KNOWN <= _RELEASE <= NEWEST_KNOWN
    and os.environ.get("THRONG_PLAIN_NUMBA") != "1"
)
"""Kernels go through our own compiler passes and cache."""
PLAIN = not (INTERPRETED or EXTENDED)
"""numba compiles them as it would anyone's, in each process."""


def compiled_as(intrinsic: Any) -> Callable[[Function], Function]:
    """For a function that runs as written only where nothing is compiled."""
    return lambda function: function if INTERPRETED else intrinsic
