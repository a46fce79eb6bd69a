"""Does `throng hunt` beat chance? `python benchmarks/hunts.py [--tries N] [--samples N] [FLAW ...]`

Each controller of `flawed_controllers.py` is hunted in `hunt_scene.yaml`, and also run on values
drawn evenly from the same ranges.
"""

import argparse
import math
import statistics
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from flawed_controllers import FLAWS

from throng_sim.studies.engine.source import Source
from throng_sim.studies.engine.study import StudyOptions
from throng_sim.studies.engine.variant import run_one
from throng_sim.studies.hunt.hunt import hunt
from throng_sim.studies.hunt.shrink import people_in
from throng_sim.studies.hunt.variations import people_parameters

SCENE = str(Path(__file__).with_name("hunt_scene.yaml"))
BUDGET = 200
RAREST, LEAST_GAIN, MOST_PEOPLE = 0.01, 5.0, 2


def source_of(flaw: str, seed: int = 1) -> Source:
    return Source(SCENE, [f"robot.controller=flawed_controllers:{flaw}", f"seed={seed}"])


def failures_at_random(flaw: str, samples: int) -> int:
    source, rng, failed = source_of(flaw), np.random.default_rng(0), 0
    ranges = [parameter.range for parameter in people_parameters(source.scenario)]
    for seed in range(samples):
        data = source.data
        for each in ranges:
            data = each.put(data, each.at(rng.random()))
        failed += not run_one(source.variant(data, {}), seed).passed
    return failed


def hunted(flaw: str, number: int, shrink: bool) -> tuple[float, int]:
    """The run that found it, and the people left after shrinking."""
    with tempfile.TemporaryDirectory() as folder:
        source, runs = source_of(flaw, 1000 * (number + 1)), None if shrink else 0
        options = StudyOptions(Path(folder), workers=1)
        finds = hunt(source, [], options, budget=BUDGET, kinds=1, shrink_runs=runs).finds
    if not finds:
        return math.inf, 0
    return finds[0].first.number, people_in(finds[0].kept.scenario) * shrink


def row(tries: int, samples: int, shrunk: int, flaw: str) -> tuple[str, bool]:
    warnings.simplefilter("ignore")
    runs, people = zip(*(hunted(flaw, n, n < shrunk) for n in range(tries)), strict=True)
    failed = failures_at_random(flaw, samples)
    by_chance = math.log(0.5) / math.log1p(-max(failed, 1) / samples)  # with none, at least so many
    gain = by_chance / statistics.median(runs)
    line = (
        f"| {flaw} | {failed} of {samples} | {by_chance:.0f} | {statistics.median(runs):g} "
        f"| {gain:.1f} × | {max(people)} | {' '.join(f'{run:g}' for run in sorted(runs))} |"
    )
    return line, failed < RAREST * samples and gain >= LEAST_GAIN and max(people) <= MOST_PEOPLE


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("flaws", nargs="*", metavar="FLAW", help=f"of {', '.join(FLAWS)}")
    parser.add_argument("--tries", type=int, default=10)
    parser.add_argument("--samples", type=int, default=1500, help="random runs")
    parser.add_argument("--shrunk", type=int, default=2, help="tries whose find is shrunk")
    parser.add_argument("--workers", type=int)
    args, met = parser.parse_args(), True
    print("| flaw | fails at random | median by chance | by hunt | gain | people kept | each try |")
    with ProcessPoolExecutor(args.workers) as pool:
        work = partial(row, args.tries, args.samples, args.shrunk)
        for line, as_it_should_be in pool.map(work, args.flaws or FLAWS):
            print(line, flush=True)
            met &= as_it_should_be
    return int(not met)


if __name__ == "__main__":
    raise SystemExit(main())
