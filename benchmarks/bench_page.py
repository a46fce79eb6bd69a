"""What `report.html` adds to a run, and how large it is."""

import statistics
import time
from collections.abc import Iterator

from harness import Figure
from scenes import hall

from throng_sim import Simulation, load_scenario
from throng_sim.report.captures import Capturer
from throng_sim.report.history.history import History
from throng_sim.report.page.run_page import run_page
from throng_sim.report.verdict import RunResult
from throng_sim.studies.scenes import simulate

ENCOUNTERS = ("blind_corner", "crossing", "dense_crowd", "doorway", "evacuation", "head_on")


def costs(simulation: Simulation, ticks: int | None = None) -> tuple[float, float, float]:
    """CPU seconds for the page and for simulating, and the page's megabytes."""
    history, actors, keeping = History(simulation.scenario), simulation.actors, 0.0
    capturer, began = Capturer(simulation.scenario), time.process_time()
    for now in simulation.snapshots():
        before = time.process_time()
        history.add(now, capturer.of(now, actors))
        keeping += time.process_time() - before
        if now.tick == ticks:
            break
    outcomes, ended = simulation.outcomes(), time.process_time()
    size = len(run_page(history, RunResult(now.time), outcomes).encode())
    return keeping + time.process_time() - ended, ended - began - keeping, size / 1e6


def measure() -> Iterator[Figure]:
    found = {}
    for name in ENCOUNTERS:
        rounds = [costs(Simulation(load_scenario(f"encounter_{name}"))) for _ in range(4)]
        found[name] = [statistics.median(values) for values in zip(*rounds[1:], strict=True)]
    name = max(found, key=lambda name: found[name][0])
    page, simulating, _ = found[name]
    detail = f"`{name}`; {page / simulating:.2f} × simulating"
    yield Figure("time for an encounter's page, at most", page, "s", detail, at_most=0.1)
    name = max(found, key=lambda name: found[name][2])
    yield Figure("an encounter's page, at most", found[name][2], "MB", f"`{name}`", at_most=1)
    page, simulating, size = costs(simulate(*hall(10_000)), 900)
    detail = f"45 s simulated; {page:.2f} s for the page, {simulating:.1f} s simulating"
    yield Figure("the page of 10,000 people", size, "MB", detail, at_most=20)
