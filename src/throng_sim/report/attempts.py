"""Keeps a folder's `junit.xml` true to the latest attempt at a run, however that ends.

A process that is killed can clean up nothing, so the earlier verdict is withdrawn beforehand.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from throng_sim.core.errors import InputError, RunError
from throng_sim.report.junit import EARLIER_JUNIT, ENDS, JUNIT, Case, junit, our_junit
from throng_sim.report.staging import whole_file

INCOMPLETE = "incomplete"
"""The subfolder for a run that was cut short, when the folder holds a run already."""

_UNFINISHED = "the run did not finish"


def withdraw_verdict(folder: Path) -> None:
    """Set an earlier run's verdict aside, and leave an error in its place until there is another.

    A `junit.xml` that is not ours is left alone. So is a folder that cannot be written: the run
    is about to say so.
    """
    _set_aside(folder / INCOMPLETE)
    if _set_aside(folder):
        report_unfinished(folder, "")


def report_unfinished(folder: Path, why: str) -> None:
    """Write a `junit.xml` with an error, and no expectation judged; never over another's."""
    if not _is_foreign(folder / JUNIT):
        case = Case(ENDS, "error", f"{_UNFINISHED}: {why}" if why else _UNFINISHED)
        with suppress(InputError), whole_file(folder / JUNIT, "--out") as path:
            path.write_bytes(junit({folder.resolve().name: [case]}))


@contextmanager
def attempt(folder: Path) -> Iterator[None]:
    """Around all that can go wrong with a run, from reading its arguments on."""
    withdraw_verdict(folder)
    try:
        yield
    except (InputError, RunError) as error:
        if _is_stand_in(our_junit(folder / JUNIT)):
            report_unfinished(folder, str(error))
        raise


def _set_aside(folder: Path) -> bool:
    """Whether the folder had a verdict of ours."""
    verdict = our_junit(folder / JUNIT)
    if verdict and not (_is_stand_in(verdict) or _is_foreign(folder / EARLIER_JUNIT)):
        with suppress(OSError):
            os.replace(folder / JUNIT, folder / EARLIER_JUNIT)
    return bool(verdict)


def _is_stand_in(verdict: bytes) -> bool:
    return f'<error message="{_UNFINISHED}'.encode() in verdict


def _is_foreign(path: Path) -> bool:
    return os.path.exists(path) and not our_junit(path)
