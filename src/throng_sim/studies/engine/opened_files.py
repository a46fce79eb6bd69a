"""The files that a user's code reads during a run: gains, weights, modules imported by name."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from throng_sim.sim.libraries import is_system_file
from throng_sim.sim.plugins import in_user_code
from throng_sim.sim.sources import fingerprint

_CACHES = {".cache", "__pycache__"}
_OURS = Path(__file__).parents[2]


class OpenedFiles:
    """Listens for the rest of this process's life. What compiled code opens, it does not hear."""

    def __init__(self) -> None:
        self._read: dict[str, int] = {}
        self._written: set[str] = set()
        sys.addaudithook(self._hear)

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in ("open", "os.rename", "ctypes.dlopen"):
            return
        with suppress(OSError, TypeError, ValueError):  # no such file, or no name
            path = os.path.abspath(os.fsdecode(arguments[event == "os.rename"]))
            if event == "os.rename" or (event == "open" and arguments[2] & os.O_ACCMODE):
                self._written.add(path)
            elif path not in self._read and in_user_code():
                self._read[path] = os.stat(path).st_mtime_ns

    def fingerprints(self, folder: Path) -> dict[str, str]:
        """By path, from `folder` for those in it. A file that the run also wrote is no input."""
        found = {}
        for name, modified in sorted(self._read.items()):
            path = Path(name)
            if name in self._written or _is_machinery(path) or not path.is_file():
                continue
            label = str(path.relative_to(folder) if folder in path.parents else path)
            with suppress(OSError):
                is_as_read = path.stat().st_mtime_ns == modified
                found[label] = fingerprint(path.read_bytes()) if is_as_read else "edited meanwhile"
        return found


def has_changed(folder: Path, label: str, earlier_fingerprint: str) -> bool:
    """A file that only a worker has cannot be checked."""
    with suppress(OSError):
        return fingerprint((folder / label).read_bytes()) != earlier_fingerprint
    return False


def _is_machinery(path: Path) -> bool:
    return bool(_CACHES & set(path.parts)) or _OURS in path.parents or is_system_file(path)
