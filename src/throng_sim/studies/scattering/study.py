"""Many encounters, and what follows from them together."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from throng_sim.core.errors import Abort, RunError
from throng_sim.studies.engine.cluster import run_all
from throng_sim.studies.scattering.analytic import braking_line
from throng_sim.studies.scattering.encounter import Encounter
from throng_sim.studies.scattering.measurement import Measurement, measure

IMPACTS = (0.014, 0.05, 0.115, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)
"""The publication's three, and even steps to where the flocks only graze."""


def run_study(
    encounters: Sequence[Encounter],
    *,
    workers: int | None = 1,
    scheduler: str | None = None,
    on_each: Callable[[], object] = lambda: None,
) -> list[Measurement]:
    """In the order given. Series are kept for the lowest seed only."""
    shown = min(encounter.seed for encounter in encounters)
    found = {}
    with closing(run_all(measure, encounters, workers=workers, scheduler=scheduler)) as results:
        for index, result in results:
            if isinstance(result, Abort):
                raise RunError(f"{encounters[index]} failed: {result}")
            found[index] = result if result.encounter.seed == shown else replace(result, series={})
            on_each()
    return [found[index] for index in range(len(encounters))]


def select(results: Iterable[Measurement], **set_up: object) -> list[Measurement]:
    """Those whose encounter has the given values; real flocks unless `phantom` says otherwise."""
    wanted = {"phantom": False} | set_up
    return [r for r in results if all(getattr(r.encounter, k) == v for k, v in wanted.items())]


def distinct(results: Iterable[Measurement], key: str) -> list[Any]:
    return sorted({getattr(result.encounter, key) for result in results})


def median(values: Iterable[float]) -> float:
    """Of those that are numbers; NaN if none is."""
    numbers = [value for value in values if not math.isnan(value)]
    return float(np.median(numbers)) if numbers else math.nan


def critical_impacts(results: Sequence[Measurement]) -> list[dict[str, Any]]:
    """For each flock size and seed, the line through Δa against ρ: its height, and its root ρ_c."""
    rows = []
    for agents in distinct(results, "agents"):
        for seed in distinct(results, "seed"):
            runs = [run for run in select(results, agents=agents, seed=seed) if run.values]
            line = braking_line(
                [r["impact_at_contact"] for r in runs], [r["delta_a"] for r in runs]
            )
            height, root = line or (math.nan, math.nan)
            rows.append({"agents": agents, "seed": seed, "delta_a_head_on": height, "rho_c": root})
    return rows


def median_line(results: Sequence[Measurement], agents: int) -> tuple[float, float]:
    """Δa at ρ = 0, and ρ_c, as medians over the seeds."""
    fits = critical_impacts(select(results, agents=agents))
    return median(fit["delta_a_head_on"] for fit in fits), median(fit["rho_c"] for fit in fits)


def series_rows(results: Iterable[Measurement]) -> list[dict[str, Any]]:
    rows = []
    for result in results:
        set_up = {k: getattr(result.encounter, k) for k in ("agents", "impact", "phantom", "seed")}
        columns = [values.tolist() for values in result.series.values()]
        for step, values in enumerate(zip(*columns, strict=True)):
            rows.append(set_up | {"t": step} | dict(zip(result.series, values, strict=True)))
    return rows
