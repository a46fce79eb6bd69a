"""What a job of a study can come to, and the terms on which it runs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from throng_sim.core.errors import InputError, RunError

R = TypeVar("R")

STALL_SECONDS = 60.0
"""Wall time for one tick, or the set-up. Chosen so that loading a large model fits in it."""


@dataclass(frozen=True)
class JobFailure:
    """Stands for the result of a job that raised, ran out of time or took its process down."""

    message: str
    bad_input: bool = False

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Isolation:
    """Asks for a process for each job, as any job that runs a user's code should have."""

    timeout: float | None = None
    """Wall seconds for a job. Without it, one may go on for as long as it tells the watchdog."""
    prepare: Callable[..., None] | None = None
    """Called like the job, before it, in the process that jobs are forked from.

    What it caches, later jobs inherit. It must run no code of a user's.
    """


def attempt(function: Callable[..., R], shared: tuple[Any, ...], job: Any) -> R | JobFailure:
    try:
        return function(*shared, job)
    except (InputError, RunError) as error:
        return JobFailure(str(error), isinstance(error, InputError))
    except (Exception, SystemExit) as error:
        return JobFailure(f"{type(error).__name__}: {error}")
