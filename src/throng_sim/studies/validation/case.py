"""A reference case and its result, as plain data that can come back from a worker."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """One quantity: what the reference says, what we measure, and the range that passes."""

    quantity: str
    """With its unit, as in "speed at 1.14 /m² (m/s)"."""
    reference: float | str
    ours: float
    low: float = -math.inf
    high: float = math.inf

    @property
    def judged(self) -> bool:
        """One without a range is only set beside its reference."""
        return math.isfinite(self.low) or math.isfinite(self.high)

    @property
    def passed(self) -> bool:
        return bool(self.low <= self.ours <= self.high) or not self.judged


@dataclass(frozen=True)
class Series:
    label: str
    """Empty for none in the legend."""
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["line", "dashed", "points", "rings", "faint"] = "line"
    """Rings are for references, faint lines for tracks."""
    colour: int = 0
    """Its place in the palette."""


@dataclass(frozen=True)
class Chart:
    x_label: str
    y_label: str
    series: Sequence[Series]
    equal_axes: bool = False


@dataclass(frozen=True)
class Evidence:
    findings: Sequence[Finding]
    chart: Chart | None = None


@dataclass(frozen=True)
class NotRun:
    """The case needs an optional package or public data, which is not there."""

    message: str


@dataclass(frozen=True)
class Case:
    title: str
    method: str
    """A sentence or two: the set-up and how it is measured."""
    source: str
    """Whose the reference figures are."""
    run: Callable[..., Evidence | NotRun]
    """A module-level function. Its one argument, if it `reads` any, is that folder of the data."""
    reads: str = ""
