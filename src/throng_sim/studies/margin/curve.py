"""The pass rate against one key's value, and the margin that follows from it."""

import math
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from throng_sim.studies.engine.ranges import Range
from throng_sim.studies.engine.statistics import Estimate, estimate
from throng_sim.studies.engine.study import Result, passed

_RESAMPLES = 2000  # of the seeds, for the interval


@dataclass
class Curve:
    """Every value is run on the same seeds, so that values differ by nothing else."""

    range: Range
    rate: float
    """The share of runs that must pass."""
    results: dict[float, list[Result]] = field(default_factory=dict)

    @property
    def values(self) -> list[float]:
        """Those that were run, from the easy end."""
        return sorted(self.results, reverse=self.range.high < self.range.low)

    def estimate(self, value: float) -> Estimate:
        return estimate(map(passed, self.results[value]))

    def holds(self, value: float) -> bool:
        return self.estimate(value).mean >= self.rate

    @property
    def bracket(self) -> tuple[float | None, float | None]:
        """The last value up to which the rate holds, and the next. None lies beyond the range."""
        values = self.values
        first = next((n for n, value in enumerate(values) if not self.holds(value)), len(values))
        around = [None, *values, None]
        return around[first], around[first + 1]

    @property
    def interval(self) -> tuple[float | None, float | None]:
        """Where other seeds would put the bracket, 95 times in 100: a bootstrap over the seeds."""
        values = self.values
        table = np.array([[passed(result) for result in self.results[value]] for value in values])
        seeds = table.shape[1]
        weights = np.random.default_rng(0).multinomial(seeds, [1 / seeds] * seeds, _RESAMPLES)
        holding = weights @ table.T / seeds >= self.rate
        firsts = np.cumprod(holding, axis=1).sum(axis=1)
        low, high = np.percentile(firsts, (2.5, 97.5))
        around = [None, *values, None]
        return around[math.floor(low)], around[math.ceil(high) + 1]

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
        count = len(self.results[self.values[0]])
        aim = f"all {count} runs" if self.rate == 1 else f"{self.rate:.0%} of {count} runs"
        if holds is None:
            lines = [f"There is no margin: {self._tally(self.values[0])}, and {aim} should."]
        elif fails is None:
            lines = [f"{key}: {aim} pass at every value tried, up to {holds:g}; widen the range."]
        else:
            low, high = (
                f"{value:g}" if value is not None else f"beyond {end:g}"
                for value, end in zip(self.interval, (self.range.low, self.range.high), strict=True)
            )
            lines = [
                f"The margin of {key} is {holds:g} (95% interval {low} to {high}).",
                f"Up to there {aim} pass; {self._tally(fails)}.",
            ]
        if holds is not None:
            lines.append(
                f"{count} seeds show only that the pass rate at {holds:g} is above "
                f"{self.estimate(holds).low:.0%}; rarer failures are for `throng hunt`."
            )
        if fails is not None:
            missed = next(result for result in self.results[fails] if not passed(result))
            lines.append(f"At {fails:g}: {missed.get('error') or missed['why'].splitlines()[0]}")
        if rise := self.rise:
            hint = "; write the easy end of the range first" * (holds is None)
            lines.append(
                f"Passing does not fall steadily with the value: {self._tally(rise[0])}, but "
                f"{self._tally(rise[1])}. So failures may also lie between the values tried{hint}."
            )
        return "\n".join(lines)

    def _tally(self, value: float) -> str:
        results = self.results[value]
        return f"{sum(map(passed, results))} of {len(results)} pass at {value:g}"
