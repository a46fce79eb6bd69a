"""What the benchmarks share: interleaved timing, and one form for a result.

A benchmark is a module `bench_NAME.py` with `measure() -> Iterator[Figure]`.
"""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


class Skip(Exception):
    """This benchmark cannot run here; the message says why."""


@dataclass(frozen=True)
class Figure:
    work: str
    value: float
    unit: str  # such as "× pyastar2d" or "s"
    detail: str = ""  # the absolute times behind a ratio
    at_least: float | None = None
    at_most: float | None = None

    def __str__(self) -> str:
        aim = ""
        if self.at_least is not None:
            aim = f"≥ {self.at_least:g}: {'met' if self.value >= self.at_least else '**missed**'}"
        elif self.at_most is not None:
            aim = f"≤ {self.at_most:g}: {'met' if self.value <= self.at_most else '**missed**'}"
        value = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        return f"| {self.work} | {value} {self.unit} | {aim} | {self.detail} |"


def data(name: str) -> Path:
    if not (DATA / name).exists():
        raise Skip(f"needs {name} of the public test data in ../shared/data")
    return DATA / name


def interleaved(
    *works: Callable[[], object], rounds: int = 5, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """Median seconds of each work. They take turns, so all meet the same state of the machine.

    One round before the timed ones warms caches and compiles kernels.
    """
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds + 1):
        for work, taken in zip(works, times, strict=True):
            began = clock()
            work()
            taken.append(clock() - began)
    return [statistics.median(taken[1:]) for taken in times]
