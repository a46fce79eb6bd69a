"""What recording every tick costs beside simulating it, and whether memory grows."""

import resource
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from harness import Figure
from scenes import hall

from throng_sim import Simulation, load_scenario
from throng_sim.report.recording import Recording
from throng_sim.studies.scenes import floor, simulate

DRILL = {
    "type": "evacuation",
    "count": 10_000,
    "start": {"rect": [0, 0, 100, 100]},
    "exits": {"door": {"rect": [49, 99.6, 51, 100]}},
}


def costs(simulation: Simulation, ticks: int, marks: tuple[int, ...] = ()) -> tuple[float, ...]:
    """CPU seconds simulating and recording, then the peak memory in MB at each mark."""
    simulating, recording, peaks = 0.0, 0.0, []
    simulation.step()
    with tempfile.TemporaryDirectory() as folder:
        files = Recording(simulation.scenario, Path(folder))
        for tick in range(1, ticks + 1):
            began = time.process_time()
            simulation.step()
            between = time.process_time()
            files.add(simulation.now)
            simulating += between - began
            recording += time.process_time() - between
            if tick in marks:
                peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
        files.discard()
    return simulating, recording, *peaks


def measure() -> Iterator[Figure]:
    *_, early, late = costs(simulate(*hall(100)), 100_000, (10_000, 100_000))
    detail = f"{early:.0f} MB after 10,000 ticks of 100 people, {late:.0f} MB after 100,000"
    yield Figure("peak memory of a run ten times as long", late / early, "×", detail, at_most=1.05)
    scenes = {
        "`station`": (Simulation(load_scenario("station")), 1000),
        "`evacuation`": (Simulation(load_scenario("evacuation")), 1000),
        "an evacuation of 10,000": (simulate({"drill": DRILL}, floor(100, 100)), 300),
        "a crowd of 10,000": (simulate(*hall(10_000)), 200),
    }
    for name, (simulation, ticks) in scenes.items():
        simulating, recording = costs(simulation, ticks)
        detail = f"{1e6 * recording / ticks:,.0f} µs and {1e6 * simulating / ticks:,.0f} µs a tick"
        yield Figure(f"recording {name}", recording / simulating, "× simulating", detail, at_most=1)
