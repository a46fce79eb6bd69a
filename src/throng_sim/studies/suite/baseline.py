"""`--baseline`: what has changed since an earlier scorecard, run by run on the same seeds."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple, get_args

import numpy as np

from throng_sim import __version__
from throng_sim.core.errors import InputError, InputWarning, Problem
from throng_sim.studies.suite.chance import SWAPS, adjusted_p_values
from throng_sim.studies.suite.measures import (
    ARRIVED,
    COLLIDED,
    COLLISIONS,
    MEASURES,
    PASSED,
    TIME,
    Measure,
)
from throng_sim.studies.suite.scorecard import ALL, Line, Scorecard, ScoredRun, read_scorecard

FLAG = "--baseline"

Gate = Literal["all", "safety"]
"""What can turn a comparison red."""
GATES: tuple[Gate, ...] = get_args(Gate)

_OUTCOMES = (PASSED, COLLIDED, COLLISIONS, ARRIVED)
"""Safety and arrival. The least gap is not among them: it shrinks as a robot gets slower, since
people then walk up to it."""
_FAMILIES = (
    (0.02, [measure for measure in MEASURES if not measure.unit]),
    (0.01, [measure for measure in MEASURES if measure.unit]),
)
"""Each with its chance of a false alarm in a suite. They are apart so that the noise in times and
distances cannot hide a few new collisions."""
FEWEST_SEEDS = math.ceil(max(math.log2(len(measures) / level) for level, measures in _FAMILIES))
"""With n seeds, each measure can rise in all pairs by a chance of one in 2 to the n."""


def meets(run: ScoredRun, gate: Gate) -> bool:
    """For `safety`, a run need only have taken place, and have arrived with no collision."""
    if gate == "safety" and run.status == "failed":
        return bool(run.value(ARRIVED)) and not run.value(COLLIDED)
    return run.status == "passed"


class Pair(NamedTuple):
    """The two runs of one encounter and seed."""

    before: ScoredRun
    after: ScoredRun
    gate: Gate

    def values(self, measure: Measure) -> tuple[float, float] | None:
        """If they can be compared. A robot that gives up early has not been quick."""
        runs = self.before, self.after
        before, after = (
            meets(t, self.gate) if measure is PASSED else t.value(measure) for t in runs
        )
        if before is None or after is None:
            return None
        return (
            None if measure is TIME and not all(t.value(ARRIVED) for t in runs) else (before, after)
        )

    def harm(self, measure: Measure) -> float:
        """How much worse the later run is."""
        before, after = self.values(measure) or (0.0, 0.0)
        change = float(after - before)
        return _direction(measure) * change if abs(change) > measure.negligible else 0.0

    @property
    def regressed(self) -> bool:
        """Whether it stopped passing or arriving, or has more collisions."""
        return any(self.harm(measure) > 0 for measure in _OUTCOMES)


@dataclass(frozen=True)
class Change:
    encounter: str
    measure: Measure
    before: float
    after: float
    p_value: float
    """0 where the controller repeats, so that chance has no part in it."""

    def __str__(self) -> str:
        where = "all encounters" if self.encounter == ALL else self.encounter
        before, after = self.measure.shown(self.before), self.measure.shown(self.after)
        chance = f" (p = {self.p_value:.2g})" * bool(self.p_value)
        return f"{where}: {self.measure.title} went from {before} to {after}{chance}"


@dataclass(frozen=True)
class Comparison:
    baseline: Scorecard
    gate: Gate
    pairs: Sequence[Pair]
    worse: Sequence[Change]
    better: Sequence[Change]
    unexcused: Sequence[ScoredRun]
    """Runs that fail by themselves: new errors, and failures with no partner to excuse them."""

    @cached_property
    def earlier(self) -> dict[str, Line]:
        """The baseline's lines by name, of just the runs that were compared."""
        card = Scorecard(controller="", runs=[pair.before for pair in self.pairs])
        return {line.name: line for line in (*card.lines, card.total)}

    @property
    def regressions(self) -> list[Change]:
        """Those of `worse` that the gate holds against it."""
        return [c for c in self.worse if self.gate == "all" or c.measure in _OUTCOMES]

    @cached_property
    def undecided(self) -> list[str]:
        """The encounters in which a run got worse, and too few were compared to tell why."""
        named = {change.encounter for change in self.regressions}
        hit = dict.fromkeys(pair.after.encounter for pair in self.pairs if pair.regressed)
        return [n for n in hit if n not in named and len(self.earlier[n].runs) < FEWEST_SEEDS]

    @property
    def passed(self) -> bool:
        return not (self.regressions or self.undecided or self.unexcused)

    @property
    def newly_failing(self) -> list[ScoredRun]:
        return [now for then, now, _ in self.pairs if then.status == "passed" != now.status]

    @property
    def newly_passing(self) -> list[ScoredRun]:
        return [now for then, now, _ in self.pairs if now.status == "passed" != then.status]


def load_baseline(given: Path, runs: Sequence[tuple[str, int]], out: Path) -> Scorecard:
    """Before a suite of these encounters and seeds is run, so that no work is done in vain."""
    baseline = read_scorecard(given, FLAG)
    if (given if given.is_dir() else given.parent).resolve() == out.resolve():
        raise InputError(Problem(f"'{given}' is also --out; give this suite another folder", FLAG))
    had = {(run.encounter, run.seed) for run in baseline.runs if run.status != "error"}
    if not (shared := had.intersection(runs)):
        message = f"'{given}' has no finished run of these encounters and seeds"
        raise InputError(Problem(message, FLAG))
    if missing := len(set(runs) - {(run.encounter, run.seed) for run in baseline.runs}):
        _warn(f"{missing} of these {len(runs)} runs are not in '{given}', so they have to pass")
    if (seeds := len({seed for _, seed in shared})) < FEWEST_SEEDS:
        _warn(
            f"a change in just one encounter needs up to {FEWEST_SEEDS} seeds to stand out from "
            f"chance, and there are {seeds}"
        )
    if baseline.throng_sim != __version__:
        _warn(f"it is from throng_sim {baseline.throng_sim}, whose encounters may differ")
    return baseline


def _warn(message: str) -> None:
    warnings.warn(f"{FLAG}: {message}", InputWarning, stacklevel=3)


def compare(
    baseline: Scorecard,
    card: Scorecard,
    gate: Gate = "all",
    repeats: Callable[[Sequence[ScoredRun]], bool] = lambda runs: False,
    swaps: int = SWAPS,
) -> Comparison:
    """They must have a run in common. `repeats` tells whether these runs of `card` would come out
    the same again; it is asked only about those that got worse."""
    earlier = {(run.encounter, run.seed): run for run in baseline.runs}
    groups: dict[str, list[Pair]] = {}
    unexcused = []
    for now in card.runs:
        then = earlier.get((now.encounter, now.seed))
        if then:
            groups.setdefault(now.encounter, []).append(Pair(then, now, gate))
        # An error has no scores, so it can be held only against another error.
        comparable = then and (then.status == "error") == (now.status == "error")
        if not (comparable or meets(now, gate)):
            unexcused.append(now)
    pairs = [pair for group in groups.values() for pair in group]
    worse, better = (
        [c for level, measures in _FAMILIES for c in _changes(groups, measures, sign, level, swaps)]
        for sign in (1, -1)
    )
    suspects = [pair.after for pair in pairs if pair.regressed and pair.after.status != "error"]
    if suspects and repeats(suspects):
        certain = list(_certain_harms(groups))
        named = {(change.encounter, change.measure) for change in certain}
        worse = certain + [c for c in worse if (c.encounter, c.measure) not in named]
    return Comparison(baseline, gate, pairs, worse, better, unexcused)


def _certain_harms(groups: dict[str, list[Pair]]) -> Iterator[Change]:
    """Of a controller that repeats, every encounter whose outcomes are worse than they were."""
    for name, pairs in groups.items():
        harmed = [m for m in _OUTCOMES if sum(pair.harm(m) for pair in pairs) > 0]
        for measure in harmed:
            if not (measure is COLLISIONS and COLLIDED in harmed):
                yield Change(name, measure, *_means(pairs, measure), 0.0)


def _changes(
    groups: dict[str, list[Pair]], measures: Sequence[Measure], sign: int, level: float, swaps: int
) -> Iterator[Change]:
    """Those for the worse, or with a `sign` of -1 for the better, that are not negligible."""
    harms = [np.array([[p.harm(m) for m in measures] for p in ps]) for ps in groups.values()]
    p_values = adjusted_p_values([sign * harm for harm in harms], swaps)
    lines = [*groups.items(), (ALL, [pair for pairs in groups.values() for pair in pairs])]
    for row, column in np.argwhere(p_values <= level):
        (name, pairs), measure = lines[row], measures[column]
        before, after = _means(pairs, measure)
        if sign * _direction(measure) * (after - before) > measure.negligible:
            yield Change(name, measure, before, after, float(p_values[row, column]))


def _means(pairs: Sequence[Pair], measure: Measure) -> tuple[float, float]:
    values = [both for pair in pairs if (both := pair.values(measure))]
    before, after = np.array(values, float).mean(axis=0).tolist()
    return before, after


def _direction(measure: Measure) -> int:
    return 1 if measure.more_is_worse else -1
