"""The warm parent: forks a child for each job, watches it, and loads what it had to load."""

import gc
import os
import pickle
import re
import select
import signal
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from throng_sim.core.errors import Abort, AbortKind
from throng_sim.core.streams import outlive_readers
from throng_sim.sim.libraries import is_system_file
from throng_sim.studies.engine.isolation import child, preloading
from throng_sim.studies.engine.isolation.watchdog import WATCHDOG
from throng_sim.studies.engine.jobs import Isolation, attempt

_POLL_SECONDS = 0.1  # how closely a time limit is kept
_ANSWER_SECONDS = 2.0  # for a job that is overdue to say where it is
_OURS = Path(__file__).parents[3]


def serve(descriptor: int) -> None:
    """Answer each job on this line with its pickled result, until the line closes."""
    outlive_readers()
    gc.disable()  # all that is made here stays; each child collects for itself
    with suppress(EOFError, ConnectionError), Connection(descriptor) as line:
        os.set_inheritable(descriptor, False)
        work, preload = line.recv()
        loaded = attempt(pickle.loads, (), work)
        while isinstance(loaded, Abort):
            line.recv_bytes()
            line.send(loaded)
        function, shared, isolation = loaded
        _serve(line, function, shared, isolation, preload)


def _serve(
    line: Connection,
    function: Callable[..., Any],
    shared: tuple[Any, ...],
    isolation: Isolation,
    preload: bool,
) -> None:
    wake_up, alarm = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    signal.set_wakeup_fd(alarm, warn_on_full_buffer=False)
    child.announce_compiling()
    needs = loaded = None
    while True:
        job = pickle.loads(line.recv_bytes())
        if isolation.prepare:
            attempt(isolation.prepare, shared, job)  # if it fails, so will the job
        if needs and not preloading.load(needs, libraries=preload):
            return
        if needs or not loaded or len(loaded.modules) != len(sys.modules):
            loaded = preloading.present()
        work = partial(attempt, function, shared, job)
        answer, needs = _fork(work, isolation, loaded, line, wake_up)
        line.send_bytes(answer)


def _fork(
    job: Callable[[], Any],
    isolation: Isolation,
    loaded: preloading.Needs,
    line: Connection,
    wake_up: int,
) -> tuple[bytes, preloading.Needs | None]:
    gc.freeze()  # a collection in the child would copy every page
    WATCHDOG.start(isolation.timeout)
    # A file, as a pipe would be held open by any process that the job leaves behind.
    with TemporaryFile() as report, TemporaryFile() as stack, warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", ".*multi-threaded", DeprecationWarning
        )  # see `preloading`
        parent = os.getpid()
        if (pid := os.fork()) == 0:
            line.close()
            child.run(job, report, stack, parent, loaded)
        try:
            with suppress(OSError):
                os.setpgid(pid, pid)
            if not (in_time := _wait(pid, line, wake_up, lambda: WATCHDOG.overdue)):
                os.kill(pid, child.WHERE_ARE_YOU)
                deadline = time.monotonic() + _ANSWER_SECONDS
                _wait(pid, line, wake_up, lambda: time.monotonic() > deadline)
        finally:
            for kill in (os.killpg, os.kill):
                with suppress(OSError):
                    kill(pid, signal.SIGKILL)
            status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        report.seek(0)
        with suppress(EOFError, pickle.UnpicklingError):
            return pickle.load(report)  # type: ignore[no-any-return]
        stack.seek(0)
        place = _users_line(stack.read().decode(errors="replace"))
    cause = _death(status) if in_time else WATCHDOG.complaint()
    kind, origin = (AbortKind.CRASH, f"status {status}") if in_time else (AbortKind.TIMEOUT, "")
    return pickle.dumps(Abort(cause + WATCHDOG.whereabouts() + place, kind, origin)), None


def _wait(pid: int, line: Connection, wake_up: int, overdue: Callable[[], bool]) -> bool:
    """Whether the child ended in time. It is left unreaped, so that its number is not reused."""
    while not os.waitid(os.P_PID, pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
        if overdue():
            return False
        ready = select.select([line.fileno(), wake_up], [], [], _POLL_SECONDS)[0]
        if line.fileno() in ready:  # nothing is sent during a job, so the caller has gone
            raise EOFError
        if ready:
            os.read(wake_up, 1024)
    return True


def _users_line(stack: str) -> str:
    """The innermost line of a user's own in what `faulthandler` wrote."""
    for file, line in re.findall(r'File "(/.*)", line (\d+)', stack):
        if _OURS not in Path(file).parents and not is_system_file(Path(file)):
            return f" ({file}, line {line})"
    return ""


def _death(status: int) -> str:
    if status >= 0:
        return f"the run's process exited with status {status}"
    with suppress(ValueError):
        return f"the run's process was killed by {signal.Signals(-status).name}"
    return f"the run's process was killed by signal {-status}"
