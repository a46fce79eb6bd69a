"""Who has waited for whom, where and since when."""

import math
import warnings

from throng_sim.core.errors import InputWarning
from throng_sim.models.actor import Cause, Incident

STANDSTILL = "longest_standstill"
WARN_AFTER = 30.0
"""Seconds. Several turns, so that a standstill which the rule of way is resolving is not named."""

_PROGRESS = 1.0  # metres nearer to the goal that end a standstill; less may be only shuffling
_UNHINDERED = 10.0  # seconds of free travel that end it too, as on a long way round
_MOST_KEPT = 20  # standstills, the longest; more would only repeat them


class Standstills:
    """A standstill lasts, through backing off and trying again, until the waiter has got on."""

    def __init__(self, entry: str) -> None:
        self._entry = entry
        self._past: list[tuple[float, Incident]] = []
        self._since: float | None = None
        self._until = self._remaining = 0.0
        self._place, self._whom, self._warned = 0j, "", False

    @property
    def ongoing(self) -> bool:
        return self._since is not None

    def wait(self, since: float, time: float, place: complex, whom: str, remaining: float) -> None:
        """It is held up by the entry `whom`, with so many metres `remaining` to its goal."""
        self.go(time, remaining)
        if self._since is None:
            self._since, self._remaining, self._warned = since, remaining, False
        self._until, self._place, self._whom = time, place, whom
        if time - self._since >= WARN_AFTER and not self._warned:
            self._warned = True
            where = f"({place.real:.1f}, {place.imag:.1f})"
            message = (
                f"{self._entry} has been waiting for {whom} at {where} since {self._since:g} s"
            )
            warnings.warn(f"standstill: {message}", InputWarning, stacklevel=2)

    def go(self, time: float, remaining: float = -math.inf) -> None:
        """It is not held up; without `remaining`, it has nowhere left to go."""
        if self._since is not None and (
            remaining < self._remaining - _PROGRESS or time > self._until + _UNHINDERED
        ):
            self._past, self._since = self._all()[:_MOST_KEPT], None

    def _current(self) -> list[tuple[float, Incident]]:
        if self._since is None:
            return []
        seconds = self._until - self._since
        note = f"{self._entry} waited for {self._whom}, {seconds:.1f} s from then on"
        place = self._place
        return [(seconds, Incident(self._since, place.real, place.imag, note, Cause.STANDSTILL))]

    def _all(self) -> list[tuple[float, Incident]]:
        return sorted([*self._past, *self._current()], key=lambda spell: -spell[0])

    def summary(self) -> dict[str, float]:
        return {STANDSTILL: max((seconds for seconds, _ in self._all()), default=0.0)}

    def incidents(self, known: dict[str, list[Incident]], *unmet: str) -> dict[str, list[Incident]]:
        """`known`, and the standstills. One that remains leads the incidents of `unmet` metrics."""
        found = dict(known)
        if spells := self._all():
            found[STANDSTILL] = [incident for _, incident in spells]
        for metric in unmet if self.ongoing else ():
            found[metric] = [self._current()[0][1], *known.get(metric, [])]
        return found
