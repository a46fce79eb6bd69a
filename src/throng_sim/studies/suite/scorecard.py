"""A suite's runs by encounter, and `scorecard.json`, which a later suite reads as its baseline."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import BaseModel, FiniteFloat, ValidationError

from throng_sim import __version__
from throng_sim.core.errors import InputError, Problem
from throng_sim.report.verdict import STATUSES, RunResult, Status
from throng_sim.report.wording import legible
from throng_sim.studies.engine.statistics import Estimate, estimate
from throng_sim.studies.suite.measures import MEASURES, PASSED, Measure, measured

SCORECARD = "scorecard.json"
FORMAT_VERSION = 1
ALL = "all"
"""The name of the line for all encounters together."""


class ScoredRun(BaseModel, frozen=True):
    """One encounter with one seed."""

    encounter: str
    seed: int
    status: Status
    why: str = ""
    scores: dict[str, bool | int | FiniteFloat | None] = {}

    @classmethod
    def of(cls, encounter: str, seed: int, result: RunResult) -> "ScoredRun":
        scores = {} if result.abort else measured(result)
        return cls(
            encounter=encounter, seed=seed, status=result.status, why=result.why, scores=scores
        )

    def value(self, measure: Measure) -> float | None:
        return self.status == "passed" if measure is PASSED else self.scores.get(measure.key)

    @property
    def reason(self) -> str:
        """`why`, on one line."""
        return "; ".join(self.why.splitlines())

    @property
    def label(self) -> str:
        return f"{self.encounter} seed {self.seed}"


class Line:
    """Of the scorecard: an encounter's runs, or all runs."""

    def __init__(self, name: str, runs: Sequence[ScoredRun]) -> None:
        self.name, self.runs = name, runs
        self.counts = Counter(run.status for run in runs)

    def estimate(self, measure: Measure) -> Estimate:
        return estimate(run.value(measure) for run in self.runs)

    def mean(self, measure: Measure) -> float | None:
        values = [value for run in self.runs if (value := run.value(measure)) is not None]
        return math.fsum(values) / len(values) if values else None

    def row(self) -> dict[str, Any]:
        """Of `scorecard.csv`."""
        row = {"encounter": self.name, "runs": len(self.runs)}
        row |= {status: self.counts[status] for status in STATUSES}
        for measure in MEASURES:
            key = "pass_rate" if measure is PASSED else measure.key
            _, *figures, _ = self.estimate(measure)
            columns = (key, f"{key}_low", f"{key}_high")
            row |= {
                c: f if math.isfinite(f) else None for c, f in zip(columns, figures, strict=True)
            }
        return row


class Scorecard(BaseModel, frozen=True):
    version: int = FORMAT_VERSION
    throng_sim: str = __version__
    controller: str
    changes: list[str] = []
    """Those of `--set`."""
    runs: list[ScoredRun]

    @cached_property
    def lines(self) -> list[Line]:
        by_name: dict[str, list[ScoredRun]] = {}
        for run in self.runs:
            by_name.setdefault(run.encounter, []).append(run)
        return [Line(*item) for item in by_name.items()]

    @cached_property
    def total(self) -> Line:
        return Line(ALL, self.runs)

    @property
    def title(self) -> str:
        return legible(" ".join(" ".join([self.controller, *self.changes]).split()))

    def as_json(self) -> str:
        lines = [line.row() for line in (*self.lines, self.total)]
        data = self.model_dump(exclude={"runs"}) | {"encounters": lines}
        return json.dumps(data | self.model_dump(include={"runs"}), indent=1) + "\n"


def read_scorecard(given: Path, flag: str) -> Scorecard:
    """From a suite's folder, or from that one file of it."""
    path = given / SCORECARD if given.is_dir() else given

    def refusal(what: str) -> InputError:
        return InputError(Problem(f"'{path}' {what}", flag))

    if not path.is_file():
        raise refusal("does not exist; give the --out of a suite that has finished")
    try:
        data = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        raise refusal("is no scorecard: it is not JSON") from None
    version = data.get("version") if isinstance(data, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise refusal("was written by a newer throng_sim")
    try:
        return Scorecard.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"][:4])) or "its top"
        raise refusal(f"is no scorecard: {key}: {first['msg'].lower()}") from None
