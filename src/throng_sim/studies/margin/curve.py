"""The pass rate against one key's value, and the margin that follows from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import combinations

from throng_sim.report.verdict import RunResult
from throng_sim.studies.engine.ranges import Range
from throng_sim.studies.engine.statistics import Estimate, estimate, least_rate

_RISK = 0.05  # that a bound is wrong; an interval has half of it at each end


@dataclass
class Curve:
    """Every value is run on the same seeds, so that values differ by nothing else."""

    range: Range
    rate: float
    """The share of runs that must pass."""
    results: dict[float, list[RunResult]] = field(default_factory=dict)

    @property
    def values(self) -> list[float]:
        """Those that were run, from the easy end."""
        return sorted(self.results, reverse=self.range.high < self.range.low)

    def estimate(self, value: float) -> Estimate:
        return estimate(result.passed for result in self.results[value])

    @property
    def seeds(self) -> int:
        return len(self.results[self.values[0]])

    def _passes(self, value: float) -> int:
        return sum(result.passed for result in self.results[value])

    def _edge(self, holds: Callable[[int], bool]) -> tuple[float | None, float | None]:
        """The last value up to which the number of passes `holds`, and the next."""
        values = self.values
        first = next((n for n, v in enumerate(values) if not holds(self._passes(v))), len(values))
        around = [None, *values, None]
        return around[first], around[first + 1]

    def _enough(self, passes: int) -> bool:
        return passes / self.seeds >= self.rate

    @property
    def bracket(self) -> tuple[float | None, float | None]:
        """The last value up to which the rate holds, and the next. None lies beyond the range."""
        return self._edge(self._enough)

    @property
    def interval(self) -> tuple[float | None, float | None]:
        """Holds the value at which the true pass rate gives way, at least 95 times in 100.

        Up to its first end, an exact binomial test shows the rate to hold; at its second, to be
        missed. An end is None where these seeds show no such thing within the range.
        """
        runs, risk = self.seeds, _RISK / 2
        shown, _ = self._edge(lambda passes: least_rate(passes, runs, risk) >= self.rate)
        _, refuted = self._edge(
            lambda passes: 1 - least_rate(runs - passes, runs, risk) >= self.rate
        )
        return shown, refuted

    @property
    def assured_rate(self) -> float:
        """The true pass rate at the margin is above this, at least 95 times in 100.

        The margin is where passes are about to be too few, so it is the bound for just enough.
        """
        return least_rate(next(filter(self._enough, range(self.seeds + 1))), self.seeds, _RISK)

    @property
    def rise(self) -> tuple[float, float] | None:
        """Two values between which passing recovers: to the rate, or by more than chance."""
        rates = {value: self.estimate(value) for value in self.values}
        rises = [
            (rates[later].mean - rates[earlier].mean, earlier, later)
            for earlier, later in combinations(rates, 2)
            if rates[earlier].mean < self.rate <= rates[later].mean
            or rates[later].low > rates[earlier].high
        ]
        return max(rises, key=lambda rise: rise[0])[1:] if rises else None

    def __str__(self) -> str:
        key, (holds, fails) = self.range.key, self.bracket
        aim = (
            f"all {self.seeds} runs" if self.rate == 1 else f"{self.rate:.0%} of {self.seeds} runs"
        )
        if holds is None:
            lines = [f"There is no margin: {self._tally(self.values[0])}, and {aim} should."]
        elif fails is None:
            lines = [f"{key}: {aim} pass at every value tried, up to {holds:g}; widen the range."]
        else:
            lines = [
                f"The margin of {key} is {holds:g} on these seeds.",
                f"Up to there {aim} pass; {self._tally(fails)}.",
            ]
        if holds is not None:
            assured = math.floor(100 * self.assured_rate)
            lines.append(f"With 95% confidence, the pass rate at {holds:g} is above {assured}%.")
            lines.append(self._bounds())
        if fails is not None:
            missed = next(result for result in self.results[fails] if not result.passed)
            lines.append(f"At {fails:g}: {missed.why.splitlines()[0]}")
        if rise := self.rise:
            hint = "; write the easy end of the range first" * (holds is None)
            lines.append(
                f"Passing does not fall steadily with the value: {self._tally(rise[0])}, but "
                f"{self._tally(rise[1])}. So failures may also lie between the values tried{hint}."
            )
        return "\n".join(lines)

    def _bounds(self) -> str:
        if self.rate == 1:
            return (
                "Other seeds may fail sooner: no number of them shows that every run passes. For a "
                f"bound that holds, give a rate, as in --rate 0.9 --seeds {_seeds_to_show(0.9)}."
            )
        low, high = self.interval
        upper = "beyond the range" if high is None else f"{high:g}"
        if low is not None:
            return f"The 95% interval of the margin is {low:g} to {upper}."
        return (
            f"The 95% interval of the margin reaches from the easy end to {upper}. To show a rate "
            f"of {self.rate:.0%} takes at least {_seeds_to_show(self.rate)} seeds that all pass."
        )

    def _tally(self, value: float) -> str:
        return f"{self._passes(value)} of {self.seeds} pass at {value:g}"


def _seeds_to_show(rate: float) -> int:
    return math.ceil(math.log(_RISK / 2) / math.log(rate))
