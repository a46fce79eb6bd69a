"""`KEY=LOW..HIGH`: a number of the scenario that a study may set anywhere between two ends."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from throng_sim.core.errors import InputError, Problem
from throng_sim.sim.overrides import overridden
from throng_sim.studies.engine.source import Data, Source

_STEPS = 1000  # at least, between the ends; values are rounded to that, so that they read well


@dataclass(frozen=True)
class Range:
    key: str
    low: float
    high: float
    put: Callable[[Data, float], Data]
    """The scenario with this value."""
    whole: bool = False

    def at(self, share: float) -> float:
        """The value so far of the way from `low` to `high`."""
        span = self.high - self.low
        if self.whole:
            return int(self.low + math.copysign(min(share * (abs(span) + 1), abs(span)) // 1, span))
        return self.rounded(self.low + share * span)

    def rounded(self, value: float) -> float:
        """The nearest of its values."""
        if self.whole:
            return round(value)
        digits = math.ceil(math.log10(_STEPS / abs(self.high - self.low)))
        ends = sorted((self.low, self.high))
        return min(max(round(value, digits), ends[0]), ends[1]) + 0.0

    def holds(self, value: float) -> bool:
        return min(self.low, self.high) <= value <= max(self.low, self.high)

    def __str__(self) -> str:
        return f"{self.key}={self.low:g}..{self.high:g}"


def parse_range(word: str, flag: str, source: Source) -> Range:
    """The scenario must be sound at both ends. A key that takes no fractions gets none."""
    key, _, ends = (part.strip() for part in word.partition("="))
    numbers: list[float] = []
    with suppress(ValueError):
        numbers = [float(end) for end in ends.split("..")]
    if not (key and len(numbers) == 2 and 0 < abs(numbers[1] - numbers[0]) < math.inf):
        raise InputError(Problem(f"'{word}' should be KEY=LOW..HIGH, with two numbers", flag))
    if key == "seed":
        raise InputError(Problem("seeds are varied anyway, and begin at --seed", flag))
    low, high, put = *numbers, partial(_with_value, key)
    integral = low.is_integer() and high.is_integer()
    for end in numbers:
        source.load(put(source.data, int(end) if integral else end))
    try:
        source.load(put(source.data, min(numbers) + 0.5 * min(abs(high - low), 1.0)))
    except InputError:
        if not integral:
            raise
        return Range(key, low, high, put, whole=True)
    return Range(key, low, high, put)


def _with_value(key: str, data: Data, value: float) -> Data:
    return overridden(data, {key: value})
