"""Ends a process in which a user's code has run: with its files whole, and without hanging."""

import atexit
import ctypes
import gc
import io
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

_STREAM = io.IOBase.__mro__[1]  # the real base of every file, which is far quicker to test for
_STANDARD_DESCRIPTORS = (0, 1, 2)
_GRACE = 3.0  # wall seconds for a controller's threads and processes to end by themselves


def outwait_stragglers(status: int) -> None:
    """Python's exit waits for every thread that is no daemon. This bounds that wait."""

    def stragglers() -> list[str]:
        main = threading.main_thread()
        return [t.name for t in threading.enumerate() if not (t.daemon or t is main)]

    def leave() -> None:
        if names := stragglers():
            with suppress(OSError):
                print(f"not waiting for the thread {', '.join(names)} to end", file=sys.stderr)
            finish_user_code()
            os._exit(status)

    _end_children_soon()
    if stragglers():
        _after_grace(leave)


def _end_children_soon() -> None:
    """`multiprocessing` waits for its processes in an `atexit` function."""
    if (module := sys.modules.get("multiprocessing")) and (children := module.active_children()):
        _after_grace(lambda: [child.kill() for child in children])


def _after_grace(action: Callable[[], object]) -> None:
    timer = threading.Timer(_GRACE, action)
    timer.daemon = True
    with suppress(RuntimeError):  # from Python 3.12, no thread starts once the exit has begun
        timer.start()


def finish_user_code(*, forked: bool = False) -> None:
    """Run the `atexit` functions, then write out every file that is still open.

    In a `forked` process, the frozen objects are its parent's, and are left alone.
    """
    _end_children_soon()
    atexit._run_exitfuncs()
    if not forked:
        gc.unfreeze()
    files = [thing for thing in gc.get_objects() if issubclass(type(thing), _STREAM)]
    for file in sorted(files, key=_depth):
        with suppress(Exception):  # closed, detached or broken: Python passes over those too
            if file.writable():
                file.flush()
                if not _is_standard(file):
                    file.close()  # a compressed file is whole only then
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()
    ctypes.CDLL(None).fflush(None)


def _depth(file: Any) -> int:
    """A wrapper is closed before the file that it writes to: text, compressed, buffered, raw."""
    if isinstance(file, io.TextIOBase):
        return 0
    if type(file).__module__ != "_io":
        return 1
    return 3 if isinstance(file, io.RawIOBase) else 2


def _is_standard(file: Any) -> bool:
    with suppress(OSError):
        return file.fileno() in _STANDARD_DESCRIPTORS
    return False
