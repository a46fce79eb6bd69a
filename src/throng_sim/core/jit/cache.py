"""Where compiled kernels are kept, and when they are out of date.

A kernel's file is named by what went into it: its source and all of ours that this imports, its
argument types, the versions of Python, numba and numpy, and the processor. File times and the
place of the install do not count, so a cache can be carried to another checkout; and there is no
index, so any number of processes may add to it at once. A file begins with a checksum, and one
that does not match it is compiled again.
"""

import fcntl
import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.misc.appdirs import AppDirs

_PACKAGE = Path(__file__).parents[2]
_COMPILER = Path(__file__).with_name("extended.py")  # `_IMPORT` misses its indented import
_IMPORT = re.compile(rb"^from throng_sim\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_TOOLS = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, numpy.__version__)


class KernelCache:
    """In the form of numba's caches."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._source = Path(function.__code__.co_filename)
        self._name = f"{function.__module__}.{function.__qualname__}"
        # Of a function within a function there may be many, each with other values built in.
        self._is_known = self._source.is_file() and "<" not in function.__qualname__
        # Now, as the file may change before the kernel is first called.
        stamps = _stamp(self._source) + _stamp(_COMPILER) if self._is_known else b""
        self._edition = f"{self._name}-{hashlib.sha256(stamps).hexdigest()[:16]}"

    @cached_property
    def _folders(self) -> list[Path]:
        """Those that are read: up to the first that can be written, which also takes new kernels.

        A cache is code, so a folder that all users share is not among them.
        """
        chosen = numba.config.CACHE_DIR  # type: ignore[attr-defined]
        own = AppDirs(appname="numba", appauthor=False).user_cache_dir  # type: ignore[no-untyped-call]
        places = [Path(chosen, "throng_sim")] if chosen else []
        places += [self._source.parent / "__pycache__", Path(own, "throng_sim")]
        folders = []
        for place in places if self._is_known else ():
            folders.append(place)
            if _is_writable(place):
                break
        return folders

    @cached_property
    def _writable(self) -> Path | None:
        return next(filter(_is_writable, self._folders), None)

    @property
    def cache_path(self) -> str | None:
        return str(self._writable) if self._writable else None

    def _file_name(self, arguments: Any, context: Any) -> str:
        config: Any = numba.config
        key = (tuple(map(str, arguments)), _TOOLS, context.codegen().magic_tuple())
        variant = hashlib.sha256(repr((key, config.BOUNDSCHECK)).encode()).hexdigest()[:16]
        return f"{self._edition}-{variant}.nbc"

    def lacks(self, arguments: Any, context: Any) -> bool:
        """Whether it could take the kernel for these types, and does not have it."""
        name = self._file_name(arguments, context)
        found = any(os.path.exists(folder / name) for folder in self._folders)
        return self._writable is not None and not found

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Waits for any process that is compiling this kernel, so that the work is done once."""
        with ExitStack() as held:
            with suppress(OSError):  # as on a file system without locks
                if self._writable:
                    lock = held.enter_context((self._writable / f"{self._name}.lock").open("ab"))
                    fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def load_overload(self, arguments: Any, context: Any) -> Any:
        context.refresh()
        name = self._file_name(arguments, context)
        for folder in self._folders:
            if (content := _read_intact(folder / name)) is None:
                continue
            try:
                kept_for, parts = pickle.loads(content)
            except (AttributeError, ImportError):
                continue  # it is for a type that no longer exists
            if kept_for == tuple(arguments):
                rebuild: Any = CompileResult._rebuild
                return rebuild(context, *parts)
        return None

    def save_overload(self, arguments: Any, result: Any) -> None:
        if self._writable is None or result.library.has_dynamic_globals:
            return
        file = self._writable / self._file_name(arguments, result.target_context)
        draft = file.with_suffix(f".{os.getpid()}.tmp")
        content = dumps((tuple(arguments), result._reduce()))  # type: ignore[no-untyped-call]
        with suppress(OSError):  # a full disk only makes the next start slow
            for other in file.parent.glob(f"{self._name}-*"):
                if not other.name.startswith(self._edition):
                    other.unlink(missing_ok=True)
            draft.write_bytes(_checksum(file, content) + content)
            draft.replace(file)

    def flush(self) -> None:
        for file in self._writable.glob(f"{self._name}-*") if self._writable else ():
            file.unlink(missing_ok=True)


def _checksum(file: Path, content: bytes) -> bytes:
    """Of the name too, so that one kernel's file cannot pass for another's."""
    return hashlib.sha256(os.fsencode(file.name) + content).digest()


def _read_intact(file: Path) -> bytes | None:
    """None if it is missing or damaged. Damaged machine code would crash, or compute wrongly."""
    try:
        whole = file.read_bytes()
    except OSError:
        return None
    checksum, content = whole[:_CHECKSUM_BYTES], whole[_CHECKSUM_BYTES:]
    return content if checksum == _checksum(file, content) else None


@cache
def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _stamp(path: Path) -> bytes:
    """Of a module, and of all in this package that it imports, however indirectly."""
    source = path.read_bytes()
    digest = hashlib.sha256(source)
    for module, names in _IMPORT.findall(source):
        place = _PACKAGE.joinpath(*module.decode().split("."))
        inner = re.findall(r"\w+", names.decode()) if place.is_dir() else []
        for candidate in (place, *(place / name for name in inner)):
            if (imported := candidate.with_suffix(".py")).is_file():
                digest.update(_stamp(imported))
    return digest.digest()
