"""The caller's end: sends jobs to a warm parent process, and starts another if that is lost."""

import pickle
import subprocess
import sys
import weakref
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any

from throng_sim.core.errors import Abort
from throng_sim.studies.engine.jobs import Isolation

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from throng_sim.studies.engine.isolation.parent import serve; serve(int(sys.argv[1]))"
)
_POLL_SECONDS = 0.2  # how soon a job that nobody waits for any more is ended
_LEAVE_SECONDS = 1.0  # for a parent to end its child and go; one that is importing is killed


class Runner:
    """Runs `function(*shared, job)`. Threads may share it, and it can be sent to a Dask worker.

    What it is given stays pickled here, so a worker that lives for weeks imports none of it.
    """

    def __init__(
        self, function: Callable[..., Any], shared: tuple[Any, ...], isolation: Isolation
    ) -> None:
        self._work = pickle.dumps((function, shared, isolation))
        self._idle: list[_Parent] = []
        self._preload = True

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_idle": []}

    def run(self, job: Any, abandoned: Callable[[], bool] = lambda: False) -> Any:
        """The job's result, or an `Abort`."""
        for _ in range(2):
            try:
                parent = self._idle.pop()
            except IndexError:
                parent = _Parent()
            try:
                result = parent.run(self._work, self._preload, job, abandoned)
            except (EOFError, OSError):
                # It leaves, or dies, when a library does not bear being loaded ahead of a fork.
                parent.close()
                self._preload = False
            except BaseException:
                parent.close()
                raise
            else:
                self._idle += [parent] * parent.close.alive
                return result
        return Abort("the process that starts each run ended, twice")

    def close(self) -> None:
        """This also happens when the runner is dropped, or its process ends in any way."""
        while self._idle:
            self._idle.pop().close()


class _Parent:
    def __init__(self) -> None:
        self._line, far_end = Pipe()
        self._briefed = False
        with far_end:
            # In a session of its own it outlasts Ctrl-C, and ends its child once the line closes.
            process = subprocess.Popen(
                [sys.executable, "-c", _START, str(far_end.fileno()), *map(str, sys.path)],
                stdin=subprocess.DEVNULL,
                pass_fds=[far_end.fileno()],
                start_new_session=True,
            )
        self.close = weakref.finalize(self, _end, self._line, process)

    def run(self, work: bytes, preload: bool, job: Any, abandoned: Callable[[], bool]) -> Any:
        if not self._briefed:
            self._line.send((work, preload))
            self._briefed = True
        self._line.send_bytes(pickle.dumps(job))
        while not self._line.poll(_POLL_SECONDS):
            if abandoned():
                self.close()
                return Abort("interrupted")
        return self._line.recv()


def _end(line: Connection, process: "subprocess.Popen[bytes]") -> None:
    line.close()
    with suppress(subprocess.TimeoutExpired):
        process.wait(_LEAVE_SECONDS)
    process.kill()
    process.wait()
