"""Means and rates, with 95% confidence intervals."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

_Z = 1.959963984540054  # the normal distribution's 97.5th percentile


class Estimate(NamedTuple):
    runs: int
    """How many had a value."""
    mean: float
    low: float
    high: float
    sd: float


def estimate(values: Iterable[Any]) -> Estimate:
    """Student's interval for numbers; for flags Wilson's, which holds at 0% and 100% too."""
    known = [value for value in values if isinstance(value, bool | int | float)]
    count = len(known)
    if not count:
        return Estimate(0, math.nan, math.nan, math.nan, math.nan)
    mean = math.fsum(known) / count
    sd = float(np.std(known, ddof=1)) if len(set(known)) > 1 else 0.0 if count > 1 else math.nan
    if all(isinstance(value, bool) for value in known):
        # Written out, as importing scipy.stats for `binomtest` would slow every sweep's end.
        shrink = 1 + _Z**2 / count
        middle = (mean + _Z**2 / (2 * count)) / shrink
        half = _Z * math.sqrt(mean * (1 - mean) / count + (_Z / (2 * count)) ** 2) / shrink
        return Estimate(count, mean, abs(round(middle - half, 12)), round(middle + half, 12), sd)
    from scipy.special import stdtrit

    half = float(stdtrit(count - 1, 0.975)) * sd / math.sqrt(count)
    return Estimate(count, mean, mean - half, mean + half, sd)


def least_rate(passes: int, runs: int, risk: float) -> float:
    """The true pass rate is above this, but for a chance of `risk` (Clopper and Pearson, 1934)."""
    from scipy.special import betaincinv

    return float(betaincinv(passes, runs - passes + 1, risk)) if passes else 0.0
