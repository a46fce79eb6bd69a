"""One job's process: as near to a program of its own as a fork can be."""

import atexit
import ctypes
import faulthandler
import gc
import logging
import os
import pickle
import signal
import sys
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, NoReturn

import numpy.random
from numba.core import event

from throng_sim.core.compiled import on_first_compile
from throng_sim.core.errors import Abort
from throng_sim.core.exit_work import finish_user_code
from throng_sim.core.streams import COMPILING
from throng_sim.studies.engine.isolation import preloading
from throng_sim.studies.engine.isolation.watchdog import WATCHDOG

WHERE_ARE_YOU = signal.SIGUSR2

_LIBC = ctypes.CDLL(None)
_PR_SET_PDEATHSIG = 1  # of <linux/prctl.h>


def announce_compiling() -> None:
    """For this process and those that it forks, once between them."""

    def tell() -> None:
        if WATCHDOG.first_compile():
            print(COMPILING, file=sys.stderr, flush=True)

    on_first_compile(tell)


def run(
    job: Callable[[], Any],
    report: IO[bytes],
    stack: IO[bytes],
    parent: int,
    loaded: preloading.Needs,
) -> NoReturn:
    """Report the pickled result, and what the parent should load besides what it has `loaded`.

    Python's stack is written on a crash, and on `WHERE_ARE_YOU`, which then ends the process.
    """
    try:
        _begin(parent)
        event.register("numba:compiler_lock", compiling := _Compiling())
        faulthandler.enable(stack, all_threads=False)
        faulthandler.register(WHERE_ARE_YOU, stack, all_threads=False, chain=True)
        pid = os.getpid()
        try:
            answer = pickle.dumps(job())
        except BaseException as error:
            answer = pickle.dumps(Abort.of(error))
        if os.getpid() == pid:  # and not a fork of the job's own
            needs = preloading.since(loaded, kernels_loaded=compiling.happened)
            report.write(pickle.dumps((answer, needs)))
            report.flush()
            finish_user_code(forked=True)  # Python's own shutdown takes longer than many a run
    finally:
        os._exit(0)


def _begin(parent: int) -> None:
    os.setpgid(0, 0)  # so that whatever it starts is ended with it
    with suppress(AttributeError):
        _LIBC.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    gc.enable()
    # Or every job would draw the same "random" numbers. Python sees to its own `random`.
    numpy.random.seed()
    with suppress(KeyError, AttributeError):
        sys.modules["torch"].default_generator.seed()
    # What the parent has to clean up at its exit is not this process's to touch.
    finalize: Any = weakref.finalize
    atexit._clear()
    for finalizer in list(finalize._registry):
        finalizer.atexit = False
    atexit.register(logging.shutdown)
    atexit.register(finalize._exitfunc)


class _Compiling(event.Listener):
    """Time spent on compiling or loading kernels is not held against the job."""

    depth, happened = 0, False

    def on_start(self, _: event.Event) -> None:
        self.depth, self.happened = self.depth + 1, True
        if self.depth == 1:
            WATCHDOG.pause()

    def on_end(self, _: event.Event) -> None:
        self.depth -= 1
        if self.depth == 0:
            WATCHDOG.resume()
