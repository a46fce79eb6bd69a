"""The decorators that compile this package's hot loops.

There is no `fastmath`: a run must give the same bytes in every process. Kernels release the GIL,
so a node's heartbeat goes on while one runs. `jit/mode.py` chooses how they are compiled.
"""

import sys
from collections.abc import Callable, Iterable
from typing import Any, cast

import numba
from numba.core import event

from throng_sim.core.jit import mode
from throng_sim.core.jit.mode import Function

_backend: Any
if mode.EXTENDED:
    from throng_sim.core.jit import extended as _backend
elif mode.PLAIN:
    from throng_sim.core.jit import plain as _backend
else:
    from throng_sim.core.jit import interpreted as _backend

_NOT_KEPT = (
    "Compiling kernels with plain numba {}. They are kept for later starts only with "
    "numba {}.{} to {}.{}, and without THRONG_PLAIN_NUMBA=1..."
).format(numba.__version__, *mode.OLDEST_KNOWN, *mode.NEWEST_KNOWN)


def kernel(function: Function) -> Function:
    """Compile `function` on first call and keep the machine code on disk."""
    return cast(Function, _backend.kernel(function))


def direct(function: Function) -> Function:
    """A kernel of every tick, compiled for the types of its annotations alone.

    Finding the types of its arguments would take longer than its work, so only the first call is
    checked. Give it no keywords, and only arrays that are contiguous and of one dimension.
    """
    return cast(Function, _backend.direct(function))


def inlined(function: Function) -> Function:
    """A small helper that is compiled into each kernel that calls it."""
    return cast(Function, _backend.inlined(function))


def inlined_leaf(function: Function) -> Function:
    """As `inlined`, but from Python it runs uncompiled."""
    return cast(Function, _backend.inlined_leaf(function))


def dispatcher_of(thing: object) -> Any:
    """numba's object behind a kernel; None for anything else."""
    return _backend.dispatcher_of(thing)


def compile_meanwhile(names: Iterable[str]) -> None:
    """Have a process on another core compile those that are not cached, of some `direct` kernels.

    Each is named `module:kernel`. A first call waits for that process if it is at work on that one.
    """
    if mode.EXTENDED:
        _backend.compile_meanwhile(names)


def on_first_compile(notify: Callable[[], None]) -> None:
    """Call `notify` once, when a kernel is found missing from the cache.

    Where there is no cache, the user is told that instead.
    """

    class Listener(event.Listener):
        told = False

        def on_start(self, _: event.Event) -> None:
            if self.told:
                return
            self.told = True
            if mode.EXTENDED:
                notify()
            else:
                print(_NOT_KEPT, file=sys.stderr, flush=True)

        def on_end(self, _: event.Event) -> None:
            """Only the start is news."""

    event.register("numba:compile", Listener())
