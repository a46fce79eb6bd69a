"""The two decorators that compile this package's hot loops, and where their cache lives.

There is no `fastmath`: a run must give the same bytes in every process. Kernels release the GIL,
so a node's heartbeat goes on while one runs.

numba notices an edit to a kernel's own file only. `make test` drops the cache when a file that
holds `@inlined` helpers has changed; by hand it is `make clean-kernels`.
"""

import tempfile
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    jit = numba.njit(cache=True, nogil=True, error_model="numpy", **options)
    try:
        return cast(Function, jit(function))
    except RuntimeError:
        # Neither the install nor the home folder can be written. A cache is code, so a shared,
        # guessable folder will not do: this process compiles into one of its own.
        _private_caches.append(tempfile.TemporaryDirectory(prefix="throng_sim-kernels-"))
        numba.config.CACHE_DIR = _private_caches[-1].name  # type: ignore[attr-defined]
        return cast(Function, jit(function))


_private_caches: list[tempfile.TemporaryDirectory[str]] = []


def kernel(function: Function) -> Function:
    """Compile `function` on first call and keep the machine code on disk."""
    return _compile(function)


def inlined(function: Function) -> Function:
    """A small helper that is compiled into each kernel that calls it."""
    return _compile(function, inline="always")


def on_first_compile(notify: Callable[[], None]) -> None:
    """Call `notify` once, when a kernel is found missing from the cache."""

    class Listener(event.Listener):
        told = False

        def on_start(self, _: event.Event) -> None:
            if not self.told:
                self.told = True
                notify()

        def on_end(self, _: event.Event) -> None:
            """Only the start is news."""

    event.register("numba:compile", Listener())
