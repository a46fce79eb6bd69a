"""Who has waited for whom, where and since when."""

import math
import warnings
from dataclasses import dataclass

from throng_sim.core.errors import InputWarning
from throng_sim.models.actor import Cause, Incident
from throng_sim.models.shared.progress import ProgressChecker, check_progress, restart_progress

STANDSTILL = "longest_standstill"
WARN_AFTER = 30.0
"""Seconds. Several turns, so that a standstill which the rule of way is resolving is not named."""

_MIN_GAIN = 1.0  # metres nearer to the goal that end a standstill; less may be only shuffling
_UNHINDERED = 10.0  # seconds without being held up that end it too, as on a long detour
_MOST_KEPT = 20  # standstills, the longest; more would only repeat them


@dataclass
class _Standstill:
    since: float
    until: float
    place: complex
    blocker: str
    warned: bool = False

    @property
    def seconds(self) -> float:
        return self.until - self.since


class Standstills:
    """One entry's standstills. Each lasts, through backing off and trying again, until progress."""

    def __init__(self, entry: str) -> None:
        self._entry = entry
        self._past: list[_Standstill] = []
        self._current: _Standstill | None = None
        self._progress = ProgressChecker(_MIN_GAIN)

    @property
    def ongoing(self) -> bool:
        return self._current is not None

    @property
    def seconds(self) -> float:
        """The length of the ongoing standstill, or 0."""
        return self._current.seconds if self._current else 0.0

    def wait(
        self, since: float, time: float, place: complex, blocker: str, remaining: float
    ) -> None:
        """Note that the entry `blocker` holds it up, with `remaining` metres to go."""
        self.go(time, remaining)
        if self._current is None:
            self._current = _Standstill(since, time, place, blocker)
            restart_progress(self._progress, remaining, time)
        current = self._current
        current.until, current.place, current.blocker = time, place, blocker
        if current.seconds >= WARN_AFTER and not current.warned:
            current.warned = True
            message = (
                f"standstill: {self._entry} has been waiting for {blocker} "
                f"at ({place.real:.1f}, {place.imag:.1f}) since {current.since:g} s"
            )
            warnings.warn(message, InputWarning, stacklevel=2)

    def go(self, time: float, remaining: float = -math.inf) -> None:
        """Note that nobody holds it up. Leave out `remaining` if it has nowhere to go."""
        if self._current and (
            check_progress(self._progress, remaining, time)
            or time > self._current.until + _UNHINDERED
        ):
            self._past, self._current = self._longest_first()[:_MOST_KEPT], None

    def _longest_first(self) -> list[_Standstill]:
        every = [*self._past, self._current] if self._current else self._past
        return sorted(every, key=lambda standstill: -standstill.seconds)

    def _incident(self, standstill: _Standstill) -> Incident:
        blocker, place = standstill.blocker, standstill.place
        note = f"{self._entry} waited for {blocker}, {standstill.seconds:.1f} s from then on"
        return Incident(standstill.since, place.real, place.imag, note, Cause.STANDSTILL)

    def summary(self) -> dict[str, float]:
        return {STANDSTILL: max((each.seconds for each in self._longest_first()), default=0.0)}

    def incidents(self, known: dict[str, list[Incident]], *unmet: str) -> dict[str, list[Incident]]:
        """Add the standstills to `known`. An ongoing one comes first for each `unmet` metric."""
        found = dict(known)
        if every := self._longest_first():
            found[STANDSTILL] = [self._incident(standstill) for standstill in every]
        if self._current:
            for metric in unmet:
                found[metric] = [self._incident(self._current), *known.get(metric, [])]
        return found
