"""What goes wrong for a user, worded for a user. The command line prints these as they are."""

import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from enum import Enum


@dataclass(frozen=True)
class Problem:
    """One mistake: what is wrong, under which key, in which file."""

    message: str
    key: str = ""
    file: str = ""

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.key, self.message) if part)

    def under(self, key: str = "", file: str = "") -> "Problem":
        """The same mistake seen from an enclosing key. One that names its file is complete."""
        if self.file:
            return self
        return Problem(self.message, ".".join(part for part in (key, self.key) if part), file)


class InputError(ValueError):
    """Bad input, with every mistake found in it (exit status 2)."""

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = [Problem(p) if isinstance(p, str) else p for p in problems]
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class RunError(RuntimeError):
    """A run began and could not go on: a controller raised, a node was lost (exit status 1)."""


class NeverCameUp(RunError):
    """A ROS controller gave no first command, so it has not been tried."""


class AbortKind(str, Enum):
    """The ways in which a run can end before its time."""

    ERROR = "error"
    BAD_INPUT = "bad input"
    NEVER_CAME_UP = "never came up"
    CRASH = "crash"
    TIMEOUT = "timeout"
    INTERRUPTION = "interruption"


@dataclass(frozen=True)
class Abort:
    """Why a run, or any job of a study, did not reach its end."""

    message: str
    kind: AbortKind = AbortKind.ERROR
    origin: str = ""
    """Tells one bug from another, as an exception's type and line do."""

    @classmethod
    def of(cls, error: BaseException) -> "Abort":
        kinds = {InputError: AbortKind.BAD_INPUT, NeverCameUp: AbortKind.NEVER_CAME_UP}
        kind = next((k for known, k in kinds.items() if isinstance(error, known)), AbortKind.ERROR)
        worded = isinstance(error, InputError | RunError)
        cause = error.__cause__ or error
        lines = [line for _, line in traceback.walk_tb(cause.__traceback__)]
        return cls(
            str(error) if worded else f"{type(error).__name__}: {error}",
            kind,
            f"{type(cause).__name__} {lines[-1:]}",
        )

    def __str__(self) -> str:
        return self.message


class InputWarning(UserWarning):
    """The input is usable, but probably does not mean what its author thinks."""


class Problems:
    """Gathers mistakes, so that a user hears of all of them at once."""

    def __init__(self, file: str = "") -> None:
        self.file = file
        self.found: list[Problem] = []

    def add(self, key: str, message: str) -> None:
        self.found.append(Problem(message, key, self.file))

    @contextmanager
    def under(self, key: str = "") -> Iterator[None]:
        """Keep the mistakes of an `InputError` raised in the block, filed under `key`."""
        try:
            yield
        except InputError as error:
            self.found += [problem.under(key, self.file) for problem in error.problems]

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*dict.fromkeys(self.found))


def likely_word(word: str, known: Iterable[str]) -> str | None:
    return next(iter(get_close_matches(word[:100].lower(), sorted(known), n=1)), None)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown `word`: the likely one, or else the choices."""
    names = sorted(known)
    if close := likely_word(word, names):
        return f"did you mean '{close}'?"
    return f"choose from {', '.join(names)}" if names else "there are none to choose from"
