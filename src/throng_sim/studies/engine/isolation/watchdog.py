"""A job's time limit, in memory that its process shares with the parent."""

import ctypes
import math
import mmap
from time import monotonic

from throng_sim.studies.engine.jobs import STALL_SECONDS


class _Shared(ctypes.Structure):
    _fields_ = (
        ("deadline", ctypes.c_double),
        ("reached", ctypes.c_double),
        ("has_compiled", ctypes.c_bool),
    )


class Watchdog:
    def __init__(self) -> None:
        self._shared = _Shared.from_buffer(mmap.mmap(-1, ctypes.sizeof(_Shared)))
        self._timeout: float | None = None
        self._left = 0.0

    def start(self, timeout: float | None) -> None:
        self._timeout = timeout
        self._shared.deadline = monotonic() + (timeout or STALL_SECONDS)
        self._shared.reached = math.nan

    def reached(self, simulated_seconds: float) -> None:
        """A job says this at each tick, to show that it is getting on."""
        self._shared.reached = simulated_seconds
        if self._timeout is None and self._shared.deadline < math.inf:  # and not paused
            self._shared.deadline = monotonic() + STALL_SECONDS

    def pause(self) -> None:
        self._left = self._shared.deadline - monotonic()
        self._shared.deadline = math.inf

    def resume(self) -> None:
        self._shared.deadline = monotonic() + self._left

    def first_compile(self) -> bool:
        first, self._shared.has_compiled = not self._shared.has_compiled, True
        return first

    @property
    def overdue(self) -> bool:
        return bool(monotonic() > self._shared.deadline)

    def complaint(self) -> str:
        if self._timeout:
            return (
                f"the run timed out: it was still going after the {self._timeout:g} s of --timeout"
            )
        return f"the run timed out: with no --timeout, a tick may take {STALL_SECONDS:g} s"

    def whereabouts(self) -> str:
        reached = self._shared.reached
        return ", before its first tick" if math.isnan(reached) else f", at t = {reached:g} s"


WATCHDOG = Watchdog()
