"""Kernels by numba's public decorators, for a release whose internals we do not know.

They are not cached. numba's own cache would miss a change to a helper in another file.
"""

import threading
from collections.abc import Callable
from functools import wraps
from types import FunctionType
from typing import Any

from numba import njit
from numba.extending import is_jitted, overload, register_jitable

from throng_sim.core.jit.struct_types import argument_kinds

_OPTIONS: Any = {"error_model": "numpy"}


def kernel(function: Callable[..., Any]) -> Any:
    return njit(function, nogil=True, **_OPTIONS)


def direct(function: Callable[..., Any]) -> Any:
    """Here every call is checked against the annotations."""
    dispatcher, lock, ready = kernel(function), threading.Lock(), False

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal ready
        with lock:
            if not ready:
                dispatcher.compile(argument_kinds(function))
                dispatcher.disable_compile()
                ready = True
        return dispatcher(*arguments)

    overload(call, _OPTIONS, strict=False)(lambda *_: function)  # type: ignore[no-untyped-call]
    vars(call)["dispatcher"] = dispatcher
    return call


inlined = kernel


def inlined_leaf(function: Callable[..., Any]) -> Any:
    return register_jitable(**_OPTIONS)(function)  # type: ignore[no-untyped-call]


def dispatcher_of(thing: object) -> Any:
    found: Any = vars(thing).get("dispatcher") if isinstance(thing, FunctionType) else thing
    return found if is_jitted(found) else None  # type: ignore[no-untyped-call]
