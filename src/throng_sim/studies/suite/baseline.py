"""`--baseline`: what has changed since an earlier scorecard, run by run on the same seeds."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from throng_sim import __version__
from throng_sim.core.errors import InputError, InputWarning, Problem
from throng_sim.studies.suite.chance import SWAPS, adjusted_p_values
from throng_sim.studies.suite.measures import ARRIVED, MEASURES, TIME, Measure
from throng_sim.studies.suite.scorecard import ALL, Line, Scorecard, Trial, read_scorecard

FLAG = "--baseline"

_FAMILIES = (
    (0.02, [measure for measure in MEASURES if not measure.unit]),
    (0.01, [measure for measure in MEASURES if measure.unit]),
)
"""Each with its chance of a false alarm in a suite. They are apart so that the noise in times and
distances cannot hide a few new collisions."""
_FEWEST_SEEDS = math.ceil(max(math.log2(len(measures) / level) for level, measures in _FAMILIES))
"""With n seeds, each measure can rise in all pairs by a chance of one in 2 to the n."""

Pair = tuple[Trial, Trial]
"""Before and after."""


@dataclass(frozen=True)
class Change:
    encounter: str
    measure: Measure
    before: float
    after: float
    p_value: float

    def __str__(self) -> str:
        where = "all encounters" if self.encounter == ALL else self.encounter
        before, after = self.measure.shown(self.before), self.measure.shown(self.after)
        return (
            f"{where}: {self.measure.title} went from {before} to {after} (p = {self.p_value:.2g})"
        )


@dataclass(frozen=True)
class Comparison:
    baseline: Scorecard
    pairs: Sequence[Pair]
    worse: Sequence[Change]
    better: Sequence[Change]

    @cached_property
    def earlier(self) -> dict[str, Line]:
        """The baseline's lines by name, of just the runs that were compared."""
        card = Scorecard(controller="", runs=[then for then, _ in self.pairs])
        return {line.name: line for line in (*card.lines, card.total)}

    @property
    def newly_failing(self) -> list[Trial]:
        return [now for then, now in self.pairs if then.status == "passed" != now.status]

    @property
    def newly_passing(self) -> list[Trial]:
        return [now for then, now in self.pairs if now.status == "passed" != then.status]


def load_baseline(given: Path, runs: Sequence[tuple[str, int]], out: Path) -> Scorecard:
    """Before a suite of these encounters and seeds is run, so that no work is done in vain."""
    baseline = read_scorecard(given, FLAG)
    if (given if given.is_dir() else given.parent).resolve() == out.resolve():
        raise InputError(Problem(f"'{given}' is also --out; give this suite another folder", FLAG))
    had = {(trial.encounter, trial.seed) for trial in baseline.runs if trial.status != "error"}
    if not (shared := had.intersection(runs)):
        message = f"'{given}' has no finished run of these encounters and seeds"
        raise InputError(Problem(message, FLAG))
    if missing := len(set(runs) - {(trial.encounter, trial.seed) for trial in baseline.runs}):
        _warn(f"{missing} of these {len(runs)} runs are not in '{given}', so are not compared")
    if (seeds := len({seed for _, seed in shared})) < _FEWEST_SEEDS:
        _warn(
            f"a change in just one encounter needs up to {_FEWEST_SEEDS} seeds to stand out from "
            f"chance, and there are {seeds}"
        )
    if baseline.throng_sim != __version__:
        _warn(f"it is from throng_sim {baseline.throng_sim}, whose encounters may differ")
    return baseline


def _warn(message: str) -> None:
    warnings.warn(f"{FLAG}: {message}", InputWarning, stacklevel=3)


def compare(baseline: Scorecard, card: Scorecard, swaps: int = SWAPS) -> Comparison:
    """They must have a run in common."""
    earlier = {(trial.encounter, trial.seed): trial for trial in baseline.runs}
    groups: dict[str, list[Pair]] = {}
    for trial in card.runs:
        if then := earlier.get((trial.encounter, trial.seed)):
            groups.setdefault(trial.encounter, []).append((then, trial))
    worse, better = (
        [c for level, measures in _FAMILIES for c in _changes(groups, measures, sign, level, swaps)]
        for sign in (1, -1)
    )
    return Comparison(baseline, [p for pairs in groups.values() for p in pairs], worse, better)


def _changes(
    groups: dict[str, list[Pair]], measures: Sequence[Measure], sign: int, level: float, swaps: int
) -> Iterator[Change]:
    """Those for the worse, or with a `sign` of -1 for the better, that are not negligible."""
    harms = [np.array([[_harm(p, m) for m in measures] for p in ps]) for ps in groups.values()]
    p_values = adjusted_p_values([sign * harm for harm in harms], swaps)
    lines = [*groups.items(), (ALL, [pair for pairs in groups.values() for pair in pairs])]
    for row, column in np.argwhere(p_values <= level):
        (name, pairs), measure = lines[row], measures[column]
        values = [_values(pair, measure) for pair in pairs]
        before, after = np.array([both for both in values if both], float).mean(axis=0)
        if sign * _direction(measure) * (after - before) > measure.negligible:
            yield Change(name, measure, float(before), float(after), float(p_values[row, column]))


def _values(pair: Pair, measure: Measure) -> tuple[float, float] | None:
    """If they can be compared. A robot that gives up early has not been quick."""
    before, after = (trial.value(measure) for trial in pair)
    if before is None or after is None:
        return None
    return None if measure is TIME and not all(t.value(ARRIVED) for t in pair) else (before, after)


def _harm(pair: Pair, measure: Measure) -> float:
    """How much worse the later run is."""
    before, after = _values(pair, measure) or (0.0, 0.0)
    change = float(after - before)
    return _direction(measure) * change if abs(change) > measure.negligible else 0.0


def _direction(measure: Measure) -> int:
    return 1 if measure.more_is_worse else -1
