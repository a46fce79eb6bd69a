"""What a sweep's runs add up to: the tables, the worst run, and the printed summary."""

import math
import shlex
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from throng_sim.report.verdict import RunResult
from throng_sim.report.wording import shown
from throng_sim.sim.overrides import parse_assignments
from throng_sim.studies.engine.statistics import Estimate, estimate
from throng_sim.studies.sweep.plan import Plan

_METRICS_SHOWN = 6  # in the printed summary
_ROUNDING = 1e-3  # relative; values closer than this count as the same


@dataclass(frozen=True)
class Run:
    variant: int
    seed: int
    result: RunResult

    @property
    def error(self) -> str | None:
        return self.result.why if self.result.abort else None

    @cached_property
    def values(self) -> dict[str, Any]:
        return {"passed": self.result.passed, "time": self.result.time, **self.result.metrics}


@dataclass(frozen=True)
class Results:
    plan: Plan
    runs: list[Run]

    @property
    def passed(self) -> bool:
        return all(run.values["passed"] for run in self.runs)

    @cached_property
    def metrics(self) -> list[str]:
        return list(dict.fromkeys(key for run in self.runs for key in run.values))

    @cached_property
    def by_variant(self) -> list[list[Run]]:
        size = len(self.plan.seeds)
        return [self.runs[first : first + size] for first in range(0, len(self.runs), size)]

    @cached_property
    def key_metrics(self) -> list[str]:
        """Those that `expect` bounds, then those that differ between runs."""
        expected = [key for v in self.plan.variants for key in v.scenario.settings.expect]
        varying = [m for m in self.metrics if _differ([run.values.get(m) for run in self.runs])]
        keys = ["passed"] * bool(expected) + expected + varying
        return [key for key in dict.fromkeys(keys) if key in self.metrics] or ["time"]

    def label(self, variant: int) -> str:
        return " ".join(f"{k}={text}" for k, text in self.plan.variants[variant].values.items())

    def estimate(self, variant: int, metric: str) -> Estimate:
        return estimate(run.values.get(metric) for run in self.by_variant[variant])

    @cached_property
    def _varied_columns(self) -> list[dict[str, Any]]:
        """A number stays a number, and anything else is as it was typed."""

        def column(key: str) -> str:
            return f"actors.{key}" if key in self.metrics else key  # a setting named as a metric

        def value(text: str) -> Any:
            parsed = parse_assignments([f"value={text}"])["value"]
            return parsed if isinstance(parsed, int | float) else text

        return [{column(k): value(t) for k, t in v.values.items()} for v in self.plan.variants]

    def rows(self) -> list[dict[str, Any]]:
        """Of `results.csv`."""
        return [
            {
                "run": number,
                "seed": run.seed,
                **self._varied_columns[run.variant],
                **{metric: run.values.get(metric) for metric in self.metrics},
                "error": run.error,
                "why": "; ".join(run.result.why.splitlines()),
            }
            for number, run in enumerate(self.runs)
        ]

    def summary_rows(self) -> list[dict[str, Any]]:
        """Of `summary.csv`."""
        names = ("runs", "mean", "ci95_low", "ci95_high", "sd")
        return [
            {**columns, "metric": m, **dict(zip(names, self.estimate(variant, m), strict=True))}
            for variant, columns in enumerate(self._varied_columns)
            for m in self.metrics
        ]

    def worst(self) -> Run:
        return max(self.runs, key=self.badness)

    def badness(self, run: Run) -> tuple[float, ...]:
        """An error is worst. The rest go by expectations missed, worst miss, and time taken."""
        if run.error:
            return (math.inf,)
        excess = -math.inf
        for check in run.result.checks:
            for limit, sign in ((check.bound.min, -1), (check.bound.max, 1)):
                if limit is not None and check.value not in (None, limit):
                    excess = max(excess, sign * (check.value - limit) / (abs(limit) or 1))
        return len(run.result.missed), excess, run.result.time or 0.0

    def command(self, run: Run) -> list[str]:
        """The words that repeat a run."""
        variant = self.plan.variants[run.variant]
        changes = [*self.plan.assignments, *(f"{k}={text}" for k, text in variant.values.items())]
        return variant.command(self.plan.source, run.seed, changes)

    def replay_command(self, out: str) -> str:
        run = self.worst()
        return shlex.join([*self.command(run), "--out", self.replay_folder(run, out)])

    def replay_folder(self, run: Run, out: str) -> str:
        """A launched run is repeated by a sweep of one, whose folder takes no other run."""
        launched = self.plan.variants[run.variant].launcher
        return f"{out}-{run.variant}-seed-{run.seed}" if launched else out

    def __str__(self) -> str:
        lines = []
        for variant, runs in enumerate(self.by_variant):
            lines.append(f"{self.label(variant) or 'all'}: {len(runs)} runs; mean (95% interval)")
            for metric in self.key_metrics[:_METRICS_SHOWN]:
                count, mean, low, high, _ = self.estimate(variant, metric)
                name, form = ("pass rate", ".0%") if metric == "passed" else (metric, ".4g")
                text = format(mean, form) if count else shown(None)
                text += f" ({low:{form}} to {high:{form}})" if math.isfinite(low) else ""
                text += f", of the {count} runs that have it" if 0 < count < len(runs) else ""
                lines.append(f"  {name:<36} {text}")
            if errors := [run.error for run in runs if run.error]:
                lines.append(f"  {len(errors)} ended in an error, the first with: {errors[0]}")
        return "\n".join(lines)


def _differ(values: list[Any]) -> bool:
    """By more than rounding would explain."""
    numbers = [value for value in values if isinstance(value, int | float)]
    return bool(numbers) and not math.isclose(min(numbers), max(numbers), rel_tol=_ROUNDING)
