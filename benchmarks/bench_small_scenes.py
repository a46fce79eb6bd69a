"""Encounters as suites, hunts and training run them, beside the first release on its own files.

A whole run reads the scenario and its map, builds the actors, steps to the end and makes the
summary. Each tree has a process that runs the same seeds, and they take turns. People no longer
walk as they did, so the runs differ a little in length, and the ratio is of ticks a second.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import released
import yaml
from harness import Figure

ROOT = Path(__file__).resolve().parents[1]
AIMS = {"encounter_crossing": 4, "encounter_doorway": 4, "encounter_dense_crowd": 2}
ROUNDS, SEEDS_A_ROUND, FIRST_RUNS = 9, 5, 3

RUNNER = """
import sys, time
from throng_sim import Simulation, load_scenario

for line in sys.stdin:
    ticks, began = 0, time.process_time()
    for seed in line.split():
        simulation = Simulation(load_scenario(sys.argv[1], {"seed": int(seed), "map": sys.argv[2]}))
        simulation.run()
        ticks += simulation.tick
    print(ticks / (time.process_time() - began), flush=True)
"""


def runner(tree: Path, scenario: Path) -> subprocess.Popen[str]:
    """It answers each line of seeds with the ticks a second of their runs."""
    floor = scenario.parents[1] / "maps" / f"{yaml.safe_load(scenario.read_text())['map']}.yaml"
    return subprocess.Popen(
        [sys.executable, "-c", RUNNER, scenario, floor],
        env=released.environment(tree),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def whole_runs(scenario: Path) -> Figure:
    """No seed comes twice. The first round only warms caches."""
    rounds = []
    with runner(ROOT, scenario) as ours, runner(released.tree(), scenario) as theirs:
        for first in range(0, (ROUNDS + 1) * SEEDS_A_ROUND, SEEDS_A_ROUND):
            rounds.append([])
            for process in (ours, theirs):
                print(*range(first, first + SEEDS_A_ROUND), file=process.stdin, flush=True)
                rounds[-1].append(float(process.stdout.readline()))
    now, then = map(statistics.median, zip(*rounds[1:], strict=True))
    return Figure(
        f"whole runs of `{scenario.stem}`",
        statistics.median(now / then for now, then in rounds[1:]),
        f"× {released.COMMIT}",
        f"{now:,.0f} and {then:,.0f} ticks/s",
        at_least=AIMS[scenario.stem],
    )


def first_run(tree: Path, scenario: Path) -> tuple[float, float]:
    """Seconds of `throng run` with no kernel compiled: by the wall clock, and of CPU time."""
    with tempfile.TemporaryDirectory() as empty:
        before = os.times()
        subprocess.run(
            [sys.executable, "-m", "throng_sim", "run", scenario],
            env=released.environment(tree) | {"NUMBA_CACHE_DIR": empty},
            cwd=empty,
            capture_output=True,
            check=True,
        )
        after = os.times()
    return after.elapsed - before.elapsed, sum(after[2:4]) - sum(before[2:4])


def first_runs(scenario: Path) -> Figure:
    rounds = [
        (*first_run(ROOT, scenario), *first_run(released.tree(), scenario))
        for _ in range(FIRST_RUNS)
    ]
    now, our_cpu, then, their_cpu = map(statistics.median, zip(*rounds, strict=True))
    return Figure(
        f"first `throng run {scenario.stem}`, nothing compiled",
        now / then,
        f"× the time of {released.COMMIT}",
        f"{now:.1f} s and {then:.1f} s by the wall clock; {our_cpu:.1f} and {their_cpu:.1f} of CPU",
        at_most=0.5,
    )


def measure() -> Iterator[Figure]:
    scenarios = [released.tree() / "config" / f"{name}.yaml" for name in AIMS]
    yield from map(whole_runs, scenarios)
    yield first_runs(scenarios[0])
