import tracemalloc

import numpy as np

from support.scenes import floor, simulate
from throng_sim.report.history.samples import Samples
from throng_sim.report.recording import Recording

PARKED = {"robot": {"type": "robot", "start": [1, 1], "controller": "builtin"}}


def changing(grid, events):
    """At each tick a door opens or shuts, and one more pallet is put down."""
    door = {"rect": [3, 0, 3.2, 2]}
    changes = [{"at": n / 20, ("unblock", "block")[n % 2]: door} for n in range(1, events)]
    changes += [{"at": n / 20, "place": {"circle": [n / 5, 4, 0.1]}} for n in range(1, events)]
    return simulate(PARKED, grid, events=changes, duration=events / 20)


def test_each_sample_has_the_map_of_its_tick():
    samples, grids = Samples(), []
    for now in changing(floor(8, 6), 6).snapshots():
        samples.add(now)
        grids.append(now.grid)
    for sample, grid in zip(samples.all(), grids, strict=True):
        kept = sample.map.unpacked()
        assert (kept.digest, kept.mapped.digest) == (grid.digest, grid.mapped.digest)
    assert len({grid.digest for grid in grids}) == 6


def test_a_map_event_costs_a_recording_far_less_than_a_map(tmp_path):
    grid = floor(40, 40)
    noise = np.random.default_rng(1).integers(0, 100, grid.data.shape)
    simulation = changing(grid.with_data(np.maximum(grid.data, noise)), 40)
    recording, held = Recording(simulation.scenario, tmp_path), []
    tracemalloc.start()
    try:
        for now in simulation.snapshots():
            recording.add(now)
            held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
        recording.discard()
    assert (held[38] - held[8]) / 30 < grid.data.nbytes / 10
