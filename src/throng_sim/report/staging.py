"""Output goes to a temporary folder and is then moved, so a failure spoils no earlier file."""

import errno
import os
import shutil
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from throng_sim.core.errors import InputError, InputWarning, Problem
from throng_sim.core.fingerprints import file_checksum
from throng_sim.report.ownership import Ledger, Output, remove_if_empty, set_aside

_TEMPORARY_PREFIX = ".writing-"


@contextmanager
def writing_to(folder: Path, flag: str = "--out") -> Iterator[None]:
    """Turn an `OSError` into an `InputError` that names the folder and the cause."""
    try:
        yield
    except OSError as error:
        causes = {
            errno.ENOSPC: "the disk is full",
            errno.EEXIST: "a file has that name",
            errno.ENOTDIR: "a part of its path is a file",
        }
        cause = causes.get(error.errno or 0, (error.strerror or str(error)).lower())
        raise InputError(Problem(f"cannot write to '{folder}': {cause}", flag)) from error


@contextmanager
def whole_file(path: Path, flag: str) -> Iterator[Path]:
    """A path to write to, which becomes `path` if the block succeeds."""
    with writing_to(path, flag):
        if not path.parent.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=_TEMPORARY_PREFIX, dir=path.parent) as aside:
            yield Path(aside, path.name)
            os.replace(Path(aside, path.name), path)


class Staging:
    """A hidden folder inside the output folder, and so on the same file system."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        with writing_to(folder):
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
                probe.write(b"room?")  # a full disk is found out now, not after the work
            self.path = Path(tempfile.mkdtemp(prefix=_TEMPORARY_PREFIX, dir=folder))

    def publish(self, target: Path, outdated: Iterable[str] = (), last: str = "") -> None:
        """Delete our `outdated` files in `target`, and move all that was written there.

        The file named `last` arrives when all else has. Should another's file have come into the
        way since the folder was claimed, it is set aside.
        """
        with writing_to(target):
            target.mkdir(exist_ok=True)
            files = (path for path in self.path.rglob("*") if path.is_file())
            written = {str(path.relative_to(self.path)): file_checksum(path) for path in files}
            if folders := sorted(name for name in written if (target / name).is_dir()):
                raise OSError(f"its {folders[0]} is a folder")
            ledger = Ledger(target)
            foreign = [n for n in written if os.path.lexists(target / n) and not ledger.has(n)]
            if aside := set_aside(target, foreign):
                message = f"{', '.join(foreign)} was in the way, and is now in {aside}"
                warnings.warn(message, InputWarning, stacklevel=2)
            ledger.add(written)
            for name in filter(ledger.has, set(outdated) - written.keys()):
                (target / name).unlink()
                remove_if_empty((target / name).parent, but_not=target)
            for name in written:
                (target / name).parent.mkdir(parents=True, exist_ok=True)
            for name in sorted(written, key=lambda name: (name == last, name)):
                os.replace(self.path / name, target / name)
            ledger.settle(written)
        self.discard()

    def discard(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)


def claim(output: Output) -> None:
    """Before any work is done: refuse a folder that cannot be written, or has a file in the way."""
    Staging(output.folder).discard()
    with writing_to(output.folder):
        output.require_free()


@contextmanager
def staged(folder: Path, outdated: Iterable[str] = (), last: str = "") -> Iterator[Path]:
    """A folder to write to, whose files are published in `folder` if the block succeeds."""
    staging = Staging(folder)
    try:
        with writing_to(folder):
            yield staging.path
        staging.publish(folder, outdated, last)
    finally:
        staging.discard()


@contextmanager
def optional(name: str, of: str = "run") -> Iterator[None]:
    """Around the making of a file that a verdict can do without."""
    try:
        yield
    except Exception as error:
        why = str(error) or type(error).__name__
        warnings.warn(f"the {of} is saved, but without {name}: {why}", InputWarning, stacklevel=3)
