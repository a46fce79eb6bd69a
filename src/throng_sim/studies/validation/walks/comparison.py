"""Sets our people's samples beside the real ones', and says which recordings were fitted."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from throng_sim.studies.validation.case import Finding
from throng_sim.studies.validation.walks import measures
from throng_sim.studies.validation.walks.measures import Samples, pair_distribution, pooled
from throng_sim.studies.validation.walks.recording import Recording, load
from throng_sim.studies.validation.walks.reenactment import reenacted, reenacted_party

Part = Literal["all", "fitted", "rest"]

OPEN_GROUND = ("eth", "zara01", *(f"citr_twoway_{n:02}" for n in range(1, 9)))
BUSY_CAMPUS = ("students03",)
CART = tuple(
    f"citr_cart_{way}_{n + 1:02}"
    for way, count in (("behind", 4), ("crossing", 7), ("headon", 4))
    for n in range(count)
)
CIRCLE = "circle64"
CORRIDORS = ("corridor_bo-360-090-090", "corridor_bo-360-120-120", "corridor_bot-360-090-090")


class Measure(NamedTuple):
    quantity: str
    of: Callable[[Samples], float]
    within: float
    """By how much ours may differ from the real value."""
    relative: bool = False


def _percentile(name: str, percent: float, found: Samples) -> float:
    return float(np.percentile(found[name], percent))


def _mean(name: str, found: Samples, times: float = 1.0) -> float:
    return times * float(found[name].mean())


PASSES = (
    Measure("head-on pass, median (m)", partial(_percentile, "head-on", 50), 0.12),
    Measure("head-on pass, closest 5% (m)", partial(_percentile, "head-on", 5), 0.10),
    Measure("still on collision course at 3 m (%)", partial(_mean, "on course", times=100), 5),
    Measure("pair distribution, 0 to 1 s", partial(pair_distribution, low=0, high=1), 0.10),
    Measure("pair distribution, 1 to 2 s", partial(pair_distribution, low=1, high=2), 0.20),
)
WAVERING = (
    Measure("turn rate, median (rad/s)", partial(_percentile, "turn rate", 50), 0.04),
    Measure(
        "off a straight line after 2 s, median (m)", partial(_percentile, "straying", 50), 0.05
    ),
)
PARTIES = (
    Measure("spacing in parties of two (m)", partial(_percentile, "spacing of 2", 50), 0.15),
    Measure("spacing in parties of three (m)", partial(_percentile, "spacing of 3", 50), 0.15),
    Measure("parties of three abreast (%)", partial(_mean, "3 abreast", times=100), 15),
)
CART_PASSES = (
    Measure("passing the cart, median (m)", partial(_percentile, "cart", 50), 0.15, True),
    Measure("passing the cart, closest 5% (m)", partial(_percentile, "cart", 5), 0.15, True),
)
TRAVEL_TIME = Measure("time to cross, as a share of the real", partial(_mean, "time"), 0.3)
CORRIDOR_SPEED = Measure("speed (m/s)", partial(_mean, "corridor speed"), 0.1, True)


def recordings(folder: Path, names: Iterable[str], part: Part = "all") -> list[Recording]:
    """Fitted are the odd runs of a numbered series, and the first half of a long recording."""
    found = []
    for name in names:
        recording, (series, _, run) = load(folder / f"{name}.csv"), name.rpartition("_")
        if part != "all" and not series:
            found.append(recording.half(later=part == "rest"))
        elif part == "all" or int(run) % 2 == (part == "fitted"):
            found.append(recording)
    return found


def real_walks(played: Iterable[Recording]) -> Samples:
    return pooled(measures.samples(recording, recording.tracks) for recording in played)


def our_walks(played: Iterable[Recording], seeds: Sequence[int]) -> Samples:
    runs = (replace(recording, seed=seed) for recording in played for seed in seeds)
    return pooled(measures.samples(run, reenacted(run)) for run in runs)


def corridor_runs(folder: Path, name: str, seeds: Sequence[int]) -> list[Finding]:
    """Slowest first. A run that jams is so far off that only their median says much."""
    played = recordings(folder, [name])
    real = real_walks(played)
    runs = [compared([CORRIDOR_SPEED], real, our_walks(played, [s]), f"{name}: ")[0] for s in seeds]
    return sorted(runs, key=lambda run: run.ours)


def real_parties(played: Iterable[Recording]) -> Samples:
    return pooled(measures.formation(party) for r in played for party in r.parties())


def our_parties(played: Iterable[Recording], seeds: Sequence[int]) -> Samples:
    """Each has a seed of its own, as that decides its formation."""
    parties = [party for recording in played for party in recording.parties()]
    return pooled(
        measures.formation(reenacted_party(party, number))
        for seed in seeds
        for number, party in enumerate(parties, seed * len(parties))
    )


def compared(table: Iterable[Measure], real: Samples, ours: Samples, of: str = "") -> list[Finding]:
    findings = []
    for measure in table:
        value = measure.of(real)
        within = measure.within * (value if measure.relative else 1.0)
        bounds = max(value - within, 0.0), value + within
        findings.append(Finding(of + measure.quantity, round(value, 3), measure.of(ours), *bounds))
    return findings
