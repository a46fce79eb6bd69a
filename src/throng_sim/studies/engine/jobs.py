"""The terms on which a job of a study runs. One that does not finish gives an `Abort`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from throng_sim.core.errors import Abort

R = TypeVar("R")

STALL_SECONDS = 60.0
"""Wall time for one tick, or the set-up. Chosen so that loading a large model fits in it."""


@dataclass(frozen=True)
class Isolation:
    """Asks for a process for each job, as any job that runs a user's code should have."""

    timeout: float | None = None
    """Wall seconds for a job. Without it, one may go on for as long as it tells the watchdog."""
    prepare: Callable[..., None] | None = None
    """Called like the job, before it, in the process that jobs are forked from.

    What it caches, later jobs inherit. It must run no code of a user's.
    """


def attempt(function: Callable[..., R], shared: tuple[Any, ...], job: Any) -> R | Abort:
    try:
        return function(*shared, job)
    except (Exception, SystemExit) as error:
        return Abort.of(error)
