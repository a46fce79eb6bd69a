"""Which files of an output folder are ours, so that no other is ever replaced or deleted.

The folder's ledger has the checksum of each file that we put there. One that has been edited since
is the user's. `junit.xml` is known by its content, as it changes whenever a run is attempted.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from throng_sim.core.errors import InputError, Problem
from throng_sim.core.fingerprints import file_checksum
from throng_sim.report.junit import EARLIER_JUNIT, JUNIT, our_junit

LEDGER = "written.sha256"
EARLIER = "earlier"
"""The subfolder that has a numbered folder for each time that files were set aside."""

_VERDICTS = (JUNIT, EARLIER_JUNIT)
_MOST_NAMES = 5  # in a message


class Ledger:
    """Names are paths from the folder."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._entries = folder, set[tuple[str, str]]()
        with suppress(FileNotFoundError, NotADirectoryError):
            for line in os.fsdecode((folder / LEDGER).read_bytes()).splitlines():
                checksum, _, name = line.partition("  ")
                self._entries.add((name, checksum))

    def has(self, name: str) -> bool:
        """Whether that file is there, and as we wrote it."""
        if name in _VERDICTS:
            return bool(our_junit(self._folder / name))
        with suppress(OSError):
            return (name, file_checksum(self._folder / name)) in self._entries
        return False

    def add(self, checksums: Mapping[str, str]) -> None:
        """Before the files arrive, so that both old and new are ours should that be cut short."""
        self._entries.update(item for item in checksums.items() if item[0] not in _VERDICTS)
        self._save()

    def settle(self, checksums: Mapping[str, str]) -> None:
        """Once they have: forget what they replaced, and all that is gone."""
        self._entries = {
            (name, checksum)
            for name, checksum in self._entries
            if checksums.get(name, checksum) == checksum and os.path.isfile(self._folder / name)
        }
        self._save()

    def _save(self) -> None:
        lines = (f"{checksum}  {name}\n" for name, checksum in sorted(self._entries))
        draft = self._folder / f".{LEDGER}.{os.getpid()}"
        try:
            draft.write_bytes(os.fsencode("".join(lines)))
            draft.replace(self._folder / LEDGER)
        finally:
            draft.unlink(missing_ok=True)


@dataclass(frozen=True)
class Output:
    """The files that a command may write to a folder."""

    folder: Path
    patterns: Sequence[str]
    landmark: str = ""
    """The file that shows a folder without a ledger to be from a release that kept none."""

    def require_free(self) -> None:
        """Refuse if one of them is there and is not ours."""
        ours, present = self.ours(), self._present()
        if folders := [name for name in present if (self.folder / name).is_dir()]:
            why = f"cannot write to '{self.folder}': its {folders[0]} is a folder"
        elif foreign := [name for name in present if name not in ours]:
            why = (
                f"'{self.folder}' holds {', '.join(foreign[:_MOST_NAMES])}, which throng_sim did "
                "not write or which was edited since; move that away, or choose another folder"
            )
        else:
            return
        raise InputError(Problem(why, "--out"))

    def ours(self) -> list[str]:
        ledger, unlisted = Ledger(self.folder), self.unlisted()
        return [name for name in self._present() if name in unlisted or ledger.has(name)]

    def unlisted(self) -> list[str]:
        """Those that are only likely to be ours. They are set aside, and never deleted."""
        landmark = self.folder / self.landmark
        if os.path.exists(self.folder / LEDGER) or not os.path.isfile(landmark):
            return []
        return [name for name in self._present() if name not in _VERDICTS]

    def _present(self) -> list[str]:
        paths = {path for pattern in self.patterns for path in self.folder.glob(pattern)}
        return sorted(str(path.relative_to(self.folder)) for path in paths)


def set_aside(folder: Path, names: Iterable[str]) -> Path | None:
    """Move these files and folders to a new one under `earlier`, which it returns."""
    if not (names := list(names)):
        return None
    ledger = Ledger(folder)
    listed = {
        name: file_checksum(folder / name)
        for name in names
        if name not in _VERDICTS and ledger.has(name)
    }
    (folder / EARLIER).mkdir(exist_ok=True)
    for number in count(1):
        with suppress(FileExistsError):
            (aside := folder / EARLIER / str(number)).mkdir()
            break
    if listed:
        Ledger(aside).add(listed)
    for name in names:
        (aside / name).parent.mkdir(parents=True, exist_ok=True)
        os.rename(folder / name, aside / name)
        remove_if_empty((folder / name).parent, but_not=folder)
    for verdict in filter(our_junit, list(aside.rglob(JUNIT))):  # or CI would find an old pass
        verdict.rename(verdict.with_name(EARLIER_JUNIT))
    return aside


def remove_if_empty(subfolder: Path, *, but_not: Path) -> None:
    if subfolder != but_not:
        with suppress(OSError):
            subfolder.rmdir()
