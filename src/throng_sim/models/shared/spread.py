"""A value that differs from person to person, as a scenario writes it."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from throng_sim.core.arrays import Floats
from throng_sim.world.schema import NonNegative, Section

_FORMS = "should be a number, {mean: M, sd: S} or {min: A, max: B}"


class Spread(Section):
    """A value that differs from person to person. A bare number is the same for all."""

    shorthand = "mean"

    mean: NonNegative | None = None
    """Of a normal distribution, with its tails cut off."""
    sd: NonNegative = 0.0
    """Its standard deviation."""
    min: NonNegative | None = None
    """Without a mean, values are uniform from `min` to `max`; with one, these are limits."""
    max: NonNegative | None = None
    """See `min`."""

    @model_validator(mode="before")
    @classmethod
    def _not_a_list(cls, value: Any) -> Any:
        if isinstance(value, list | tuple):
            raise ValueError(_FORMS)
        return value

    @model_validator(mode="after")
    def _one_distribution(self) -> "Spread":
        if self.mean is None and (self.min is None or self.max is None or self.sd):
            raise ValueError(_FORMS)
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("has a min above its max")
        return self

    @property
    def typical(self) -> float:
        """The mean, or the middle of the range."""
        return ((self.min or 0.0) + (self.max or 0.0)) / 2 if self.mean is None else self.mean

    @property
    def fixed(self) -> float | None:
        """The value, if it is the same for everyone."""
        if self.mean is None or self.sd:
            return None
        return min(max(self.mean, self.min or 0.0), math.inf if self.max is None else self.max)

    def at(self, scores: ArrayLike, cut_off: float) -> Floats:
        """The values at standard normal `scores`; a normal one ends `cut_off` deviations out."""
        low = self.min or 0.0
        if self.mean is None:
            shares = (1 + np.vectorize(math.erf, otypes=[float])(np.divide(scores, 2**0.5))) / 2
            return np.asarray(low + ((self.max or 0.0) - low) * shares)
        values = self.mean + self.sd * np.minimum(np.maximum(scores, -cut_off), cut_off)
        return np.minimum(np.maximum(values, low), math.inf if self.max is None else self.max)

    def highest(self, cut_off: float) -> float:
        return float(self.at(math.inf, cut_off))

    def draw(self, count: int, rng: np.random.Generator, cut_off: float) -> Floats:
        """(count,) independent values."""
        if self.mean is None:
            return rng.uniform(self.min or 0.0, self.max or 0.0, count)
        return self.at(rng.standard_normal(count), cut_off)
