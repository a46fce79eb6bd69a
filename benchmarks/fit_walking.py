"""Fits the crowd's numbers to measurements: `python benchmarks/fit_walking.py [STAGE ...]`.

It starts from the values in the source, and prints new ones to be written there. Of the recorded
walks it reads only the part that `comparison.recordings` calls fitted.

One run is noisy, so each round tries random values near the present ones, each with another seed.
A plane through the misses of all trials so far stands in for the model, and the next values are
those with the least misses on that plane. A miss is counted in tolerances.
"""

import argparse
import os
import tempfile
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

os.environ["NUMBA_CACHE_DIR"] = (_cache := tempfile.TemporaryDirectory()).name  # see `tunable`

import numpy as np
from harness import DATA
from scipy.optimize import least_squares
from tunable import make_tunable, set_values

from throng_sim.studies.validation import crowd, crowd_trials
from throng_sim.studies.validation.case import Finding
from throng_sim.studies.validation.walks import comparison as walks

WALKS = DATA / "walks"
SPREAD = 0.15  # of each number's range, between the trials of a round
PULL = 0.5  # tolerances that a move over a whole range costs; so what does not matter stays put
WORST = 3.0  # tolerances; a run that jams must not outweigh all others
BUSY_WEIGHT = 0.15  # its marks are too rough for close passes to count fully
CLOSED_UP_WEIGHT = 0.3  # of its parties, which close up in the crowd there, while ours walk alone


class Stage(NamedTuple):
    ranges: dict[str, tuple[float, float]]
    misses: Callable[[int], dict[str, float]]
    """Of a seed."""


def misses(findings: list[Finding], weight: float = 1.0) -> dict[str, float]:
    return {
        f.quantity: weight * (f.ours - float(f.reference)) / (f.high - float(f.reference))
        for f in findings
    }


@cache
def fitted(names: tuple[str, ...], part: walks.Part) -> tuple[list, walks.Samples]:
    played = walks.recordings(WALKS, names, part)
    return played, walks.real_walks(played)


def walked(names, table, seed, of, part="fitted") -> list[Finding]:
    played, real = fitted(names, part)
    return walks.compared(table, real, walks.our_walks(played, [seed]), of)


def passing(seed: int) -> dict[str, float]:
    table = walks.PASSES + walks.WAVERING
    return (
        misses(walked(walks.OPEN_GROUND, table, seed, "open ground: "))
        | misses(walked(walks.BUSY_CAMPUS, table, seed, "campus: "), BUSY_WEIGHT)
        | misses(walked((walks.CIRCLE,), [walks.TRAVEL_TIME], seed, "circle: ", "all"))
    )


def parties(seed: int) -> dict[str, float]:
    found = {}
    for names, weight in ((walks.OPEN_GROUND, 1.0), (walks.BUSY_CAMPUS, CLOSED_UP_WEIGHT)):
        played = walks.recordings(WALKS, names, "fitted")
        real, ours = walks.real_parties(played), walks.our_parties(played, [seed])
        found |= misses(walks.compared(walks.PARTIES, real, ours, f"{names[0]}: "), weight)
    return found


def counterflow(seed: int) -> dict[str, float]:
    seeds = range(3 * seed, 3 * seed + 3)
    return misses([walks.corridor_runs(WALKS, name, seeds)[1] for name in walks.CORRIDORS])


def flows(seed: int) -> dict[str, float]:
    found = {}
    for width, density, speed in (*crowd.MEASURED[2:], crowd.CONGESTED):
        ours = crowd_trials.corridor_stream(width, density, seed).speed
        found[f"speed at {density} /m²"] = (ours - speed) / crowd.TOLERANCE
    doors = [(width, depth, crowd.USUAL_FLOW) for width in (0.8, 1.2, 2.4) for depth in (0.2, 4.0)]
    for width, depth, flow in (*doors, crowd.NARROW_PASSAGE):
        ours = crowd_trials.bottleneck_flow(width, depth, seed)
        found[f"flow, {width} by {depth} m"] = (ours - flow) / crowd.FLOW_TOLERANCE
    return found


STAGES = {
    "passing": Stage(
        {
            "foresight._HORIZON": (5.0, 12.0),
            "foresight._LAPSES": (0.0, 0.5),
            "foresight._PASSING_GAP": (0.6, 1.6),
            "foresight._CARE_SPREAD": (0.3, 0.95),
            "foresight._DETOUR_COST": (0.8, 3.0),  # with less, lanes break up
            "foresight._VEER": (5.0, 10.0),  # with less, walkers of one speed jam in a circle
            "meandering._KNOT_TIME": (0.9, 2.0),  # any quicker would be the sway of a stride
            "meandering._SLOPE": (0.05, 0.35),
        },
        passing,
    ),
    "parties": Stage({"parties._GAP": (0.2, 0.8), "parties._DEEPEST_BEND": (0.5, 2.5)}, parties),
    "flows": Stage(
        {
            "headway._CONGESTION_ONSET": (1.5, 2.4),
            "headway._CONGESTED_EXTRA": (0.0, 0.2),
            "headway._LEAD_SHARE": (0.2, 0.7),
            "density._JAMB_RANGE": (0.1, 0.5),
            "frustration._HELD_UP_SPEED": (0.15, 0.35),  # the densest measured stream is no slower
        },
        flows,
    ),
    "counterflow": Stage({"headway._FRICTION": (0.1, 0.4)}, counterflow),
}


def fit(stage: Stage, values: dict[str, float], rounds: int, trials: int) -> dict[str, float]:
    low, high = np.array(list(stage.ranges.values())).T
    start = best = (np.array([values[name] for name in stage.ranges]) - low) / (high - low)
    rng, tried, missed = np.random.default_rng(0), [], []

    def named(shares: np.ndarray) -> dict[str, float]:
        return dict(zip(stage.ranges, (low + shares * (high - low)).round(3).tolist(), strict=True))

    for done in range(rounds):
        for shares in rng.normal(best, SPREAD, (trials, len(best))).clip(0, 1):
            set_values(named(shares))
            tried.append(shares)
            missed.append(found := stage.misses(1000 + len(tried)))
        table = np.array([list(row.values()) for row in missed]).clip(-WORST, WORST)
        plane = plane_near(best, np.array(tried), table)
        best = least_misses(plane, best, SPREAD / (done + 1), start)
        print(named(best), flush=True)
    for quantity, miss in zip(found, np.append(best, 1) @ plane, strict=True):
        print(f"{miss:+6.2f} tolerances: {quantity}")
    set_values(named(best))
    return named(best)


def plane_near(centre: np.ndarray, tried: np.ndarray, missed: np.ndarray) -> np.ndarray:
    """(numbers + 1, quantities) slopes and intercepts, in which the nearer trials count more."""
    weights = np.exp(-((tried - centre) ** 2).mean(axis=1, keepdims=True) / (2 * SPREAD) ** 2)
    terms = np.column_stack((tried, np.ones(len(tried))))
    return np.linalg.lstsq(weights * terms, weights * missed, rcond=None)[0]


def least_misses(plane: np.ndarray, near: np.ndarray, step: float, start: np.ndarray) -> np.ndarray:
    def costs(shares: np.ndarray) -> np.ndarray:
        miss = np.append(shares, 1) @ plane
        return np.concatenate((miss * (1 + np.abs(miss)), PULL * (shares - start)))

    return least_squares(costs, near, bounds=np.clip((near - step, near + step), 0, 1)).x


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stages", nargs="*", metavar="STAGE", help=f"of {', '.join(STAGES)}")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--trials", type=int, default=24, help="in a round")
    args = parser.parse_args()
    if unknown := set(args.stages) - set(STAGES):
        parser.error(f"no such stage: {', '.join(sorted(unknown))}")
    if not WALKS.is_dir():
        parser.error("it needs the recorded walks; see docs/test-data.md")
    names = [name for stage in STAGES.values() for name in stage.ranges]
    values = make_tunable("throng_sim.models.crowd.behaviours", names)
    for name in args.stages or STAGES:
        print(f"# {name}")
        values |= fit(STAGES[name], values, args.rounds, args.trials)


if __name__ == "__main__":
    main()
