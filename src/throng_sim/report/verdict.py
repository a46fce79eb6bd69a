"""Judges a run by the scenario's `expect`. Every command and study gets its `RunResult` here."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from throng_sim.core.errors import Abort, AbortKind
from throng_sim.core.nested import flattened
from throng_sim.models.actor import Cause, Incident, Trend
from throng_sim.report.wording import shown
from throng_sim.sim.role import Outcome
from throng_sim.sim.scenario import Bound, Scenario

Status = Literal["passed", "failed", "void", "error"]
STATUSES: tuple[Status, ...] = ("passed", "failed", "void", "error")

ARRIVAL = "reached_goal"
"""The metric that a robot fails by giving up."""

_INCIDENTS_SHOWN = 5  # printed for one failure


@dataclass(frozen=True)
class Check:
    """One expectation, and what happened."""

    key: str
    bound: Bound
    value: Any
    time: float
    incidents: Sequence[Incident] = ()
    broken: bool = False
    """It is missed in a way that no rest of the run could have mended, as by a collision."""
    void: bool = False
    """It is a missed premise of a run in which nothing is broken."""

    @property
    def passed(self) -> bool:
        """A metric with no value, such as the time of an arrival that never happened, fails."""
        return _is_number(self.value) and _admits(self.bound, self.value, self.value)

    @property
    def status(self) -> Status:
        return "passed" if self.passed else "void" if self.void else "failed"

    @property
    def comparison(self) -> str:
        """What was expected and what came of it."""
        bound = self.bound
        terms = (("at least ", bound.min), ("at most ", bound.max), ("", bound.equals))
        wanted = " and ".join(words + shown(limit) for words, limit in terms if limit is not None)
        line = f"expected {wanted}, got {shown(self.value)}"
        why = ", so the test did not take place" * self.void
        return line if self.passed else f"{line} by t = {self.time:g} s{why}"

    @property
    def finding(self) -> str:
        return f"{self.key}: {self.comparison}"

    @property
    def moments(self) -> list[str]:
        """The first of its incidents, in words."""
        first = self.incidents[:_INCIDENTS_SHOWN]
        return [f"t = {i.time:.2f} s at ({i.x:.2f}, {i.y:.2f}): {i.note}" for i in first]

    def __str__(self) -> str:
        if self.passed:
            return f"passed  {self.finding}"
        lines = [f"{self.status.upper():<8}{self.finding}", *(f"{'':8}{m}" for m in self.moments)]
        if len(self.incidents) > _INCIDENTS_SHOWN:
            lines.append(f"        and {len(self.incidents) - _INCIDENTS_SHOWN} more")
        return "\n".join(lines)


@dataclass(frozen=True)
class RunResult:
    time: float | None = None
    """Simulated seconds. None if the run left no account of itself."""
    metrics: Mapping[str, Any] = field(default_factory=dict)
    """By dotted key, as `expect` names them."""
    checks: Sequence[Check] = ()
    """Of a run that was cut short, only those that were broken by then."""
    abort: Abort | None = None
    warnings: Sequence[str] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    """What a study has measured besides, as plain JSON."""

    @cached_property
    def missed(self) -> list[Check]:
        """The run's real reason is first: the earliest thing broken, or else a premise."""

        def rank(check: Check) -> tuple[bool, bool, float]:
            began = check.incidents[0].time if check.incidents else math.inf
            return not check.broken, not check.void, began

        return sorted((check for check in self.checks if not check.passed), key=rank)

    @property
    def status(self) -> Status:
        return "error" if self.abort else self.missed[0].status if self.missed else "passed"

    @property
    def passed(self) -> bool:
        return self.status == "passed"

    @property
    def expect(self) -> dict[str, bool]:
        """Whether each expectation was met."""
        return {check.key: check.passed for check in self.checks}

    @property
    def why(self) -> str:
        """A line for each reason why it did not pass, with the first moment behind it."""
        if self.abort:
            return self.abort.message
        return "\n".join(
            f"{check.finding} ({check.moments[0]})" if check.incidents else check.finding
            for check in self.missed
        )

    def aborted_by(self, kind: AbortKind) -> bool:
        return self.abort is not None and self.abort.kind is kind

    def is_repeated_by(self, again: "RunResult") -> bool:
        """Whether another run took the same course. A later release may have more metrics."""
        same_end = (self.time, bool(self.abort)) == (again.time, bool(again.abort))
        return same_end and self.metrics.items() <= again.metrics.items()


def judge(
    scenario: Scenario, outcomes: Mapping[str, Outcome], time: float, abort: Abort | None = None
) -> RunResult:
    """A robot that gave up has failed to arrive, whether or not `expect` asks it to."""
    metrics = flattened({name: outcome.summary for name, outcome in outcomes.items()})
    expect = dict(scenario.settings.expect)
    for name, outcome in outcomes.items():
        if _gave_up(outcome.incidents.get(ARRIVAL, ())):
            expect.setdefault(f"{name}.{ARRIVAL}", Bound(equals=True))
    checks = []
    for key, bound in expect.items():
        actor, _, metric = key.partition(".")
        incidents = outcomes[actor].incidents.get(metric, ()) if actor in outcomes else ()
        check = Check(key, bound, metrics.get(key), time, incidents)
        if actor in outcomes and not check.passed:
            possible = _still_possible(check, scenario.cast[actor].trend_of(metric))
            lost = not (bound.premise or _admits(bound, *possible))
            check = replace(check, broken=lost or _gave_up(incidents))
        checks.append(check)
    if abort:
        checks = [check for check in checks if check.broken]
    elif not any(check.broken for check in checks):
        checks = [replace(c, void=True) if c.bound.premise and not c.passed else c for c in checks]
    return RunResult(time, metrics, checks, abort)


def outcomes_from(
    metrics: Mapping[str, Any], incidents: Mapping[str, list[Incident]]
) -> dict[str, Outcome]:
    """To judge a stored run again. Both are by dotted key."""
    outcomes: dict[str, Outcome] = {}
    for key, value in metrics.items():
        actor, _, metric = key.partition(".")
        outcome = outcomes.setdefault(actor, Outcome({}))
        outcome.summary[metric] = value
        if key in incidents:
            outcome.incidents[metric] = incidents[key]
    return outcomes


def _gave_up(incidents: Sequence[Incident]) -> bool:
    return bool(incidents) and incidents[0].cause is Cause.GAVE_UP


def _still_possible(check: Check, trend: Trend | None) -> tuple[float, float]:
    """The least and the greatest value that the metric could have if the run went on."""
    if not _is_number(check.value):
        return check.time if trend is Trend.MOMENT else -math.inf, math.inf
    low = check.value if trend in (Trend.RISES, Trend.MOMENT) else -math.inf
    high = check.value if trend in (Trend.FALLS, Trend.MOMENT) else math.inf
    return low, high


def _admits(bound: Bound, low: float, high: float) -> bool:
    """Whether some value between these two would meet it."""
    return (
        (bound.min is None or high >= bound.min)
        and (bound.max is None or low <= bound.max)
        and (bound.equals is None or low <= bound.equals <= high)
    )


def _is_number(value: Any) -> bool:
    return isinstance(value, bool | int | float)
