"""What is kept from run to run changes no run."""

import pytest

from support.scenes import floor, write_scenario
from throng_sim import Simulation, load_scenario
from throng_sim.core import remembering

ACTORS = {
    "robot": {"type": "robot", "start": [1, 1], "goal": [11, 1], "controller": "builtin"},
    "people": {
        "type": "crowd",
        "groups": [{"count": 3, "start": {"rect": [9, 3, 11, 5]}, "goals": [[1, 3]]}],
    },
}
WALLS = {"low": (5, 0, 6, 3), "high": (5, 3, 6, 6)}


@pytest.fixture
def forget(monkeypatch):
    return lambda: monkeypatch.setattr(remembering, "_shelf", remembering._Shelf())


def run_of(folder, wall, **overrides):
    """Its bytes. Afterwards it is spoilt as far as a script can reach."""
    file = write_scenario(folder, ACTORS, floor(12, 6, WALLS[wall]), duration=8)
    simulation = Simulation(load_scenario(file, overrides))
    ticks = b"".join(now.agents().tobytes() for now in simulation.snapshots())
    simulation.now.walls.room[:] = 0
    simulation.actors["robot"].plan()[:] = 0
    simulation.scenario.actors["people"].groups[0].goals.clear()
    return ticks


def test_a_run_is_the_same_whatever_ran_before_it(tmp_path, forget):
    runs = [("low", {}), ("high", {}), ("low", {"robot.radius": 0.4}), ("low", {"seed": 2})]
    alone = []
    for wall, overrides in runs:
        forget()
        alone.append(run_of(tmp_path, wall, **overrides))
    assert len(set(alone)) == len(runs)
    assert [run_of(tmp_path, wall, **overrides) for wall, overrides in 2 * runs] == 2 * alone
