"""The published collision of two flocks, from the published distance and from a short one."""

import math
from collections.abc import Sequence

from throng_sim.studies.scattering.encounter import Encounter
from throng_sim.studies.scattering.measurement import Measurement
from throng_sim.studies.scattering.study import IMPACTS, median, median_line, run_study, select
from throng_sim.studies.validation.case import Case, Chart, Evidence, Finding, Series

_SEEDS = range(1, 11)
_SOURCE = "Pryimak and Yanovsky, Head-on collision of flocks (2022)"
_METHOD = (
    "Two flocks in the published units fly at each other from {distance} apart. Medians of 10 "
    "seeds; lengths are over S and times in steps. Δa takes V = 100, and ρ_c is the root of each "
    "seed's line through Δa against ρ."
)


def _collide(distance: float) -> list[Measurement]:
    encounters = [Encounter(6, 0.014, distance, seed, aftermath=False) for seed in _SEEDS]
    encounters += [
        Encounter(10, impact, distance, seed, aftermath=impact == 0.05)
        for impact in IMPACTS
        for seed in _SEEDS
    ]
    return run_study(encounters)


def _evidence(results: Sequence[Measurement], *, judged: bool) -> Evidence:
    def middle(quantity: str, impact: float, agents: int = 95) -> float:
        return median(run[quantity] for run in select(results, agents=agents, impact=impact))

    def finding(name: str, published: float | str, ours: float, *bounds: float) -> Finding:
        return Finding(name, published, ours, *(bounds if judged else ()))

    contact, relaxation = middle("t_int", 0.05), middle("t_rel", 0.05)
    excess = middle("least_distance", 0.05) - 0.05
    height, root = median_line(results, 95)
    brakings = [1e5 * middle("delta_a", impact) for impact in IMPACTS]
    findings = [
        finding("33 agents, ρ = 0.014: l_int", 0.826, middle("l_int", 0.014, 33)),
        finding("33 agents, ρ = 0.014: time of least distance", 47, middle("t_least", 0.014, 33)),
        finding("95 agents, ρ = 0.05: least distance − ρ", 0, excess, -0.01, 0.01),
        finding("95 agents, ρ = 0.05: scattering angle (°)", "small", middle("angle", 0.05), 0, 6),
        finding("95 agents, ρ = 0.05: t_int", 143, contact, 130, 150),
        finding("95 agents, ρ = 0.05: t_rel", 647, relaxation),
        finding("95 agents, ρ = 0.05: t_rel / t_int", 4.52, relaxation / contact, 3, math.inf),
        finding("95 agents, ρ = 0.115: Δa × 10⁵", 1.34, brakings[IMPACTS.index(0.115)], 0.5, 1.5),
        finding("95 agents: ρ_c", 0.7, root, 0.6, 0.85),
    ]
    series = [
        Series("ours", IMPACTS, brakings, "points"),
        Series("fitted", [0.0, root], [1e5 * height, 0.0], "dashed"),
        Series("published", [0.115, 0.7], [1.34, 0.0], "rings", colour=1),
    ]
    return Evidence(findings, Chart("impact parameter ρ", "Δa × 10⁵", series))


def short_approach() -> Evidence:
    return _evidence(_collide(8000.0), judged=True)


def long_approach() -> Evidence:
    return _evidence(_collide(100_000.0), judged=False)


CASES = (
    Case(
        "Flock collision, short approach", _METHOD.format(distance="8,000"), _SOURCE, short_approach
    ),
    Case(
        "Flock collision, published approach",
        _METHOD.format(distance="100,000")
        + " Flocks deform and drift on the way, so these figures are shown and not judged.",
        _SOURCE,
        long_approach,
    ),
)
