import copy
import pickle

import numpy as np
import pytest

from support.scenes import simulate
from throng_sim import Simulation, load_scenario


def convoy(y):
    return {"type": "convoy", "count": 3, "start": [0, y], "goal": [10, y]}


def test_ids_are_unique_and_stay_with_their_agents():
    sim = simulate({"a": convoy(0), "b": convoy(5)})
    before = sim.agents
    sim.step()
    assert len(set(before["id"])) == 6
    assert np.array_equal(sim.agents["id"], before["id"])
    assert sim.time == 0.05


def test_the_records_are_the_callers_own():
    sim = simulate({"a": convoy(0) | {"count": 1}})
    sim.agents["x"] = 99
    assert sim.agents["x"][0] == 0


@pytest.mark.parametrize(("duration", "arrived"), [(0.35, False), (100, True), (None, True)])
def test_a_run_ends_at_its_duration_or_when_all_have_finished(duration, arrived):
    sim = simulate({"a": convoy(0)}, duration=duration)
    assert sim.run()["a/leader"]["arrived"] == arrived
    assert sim.time < 20 if arrived else sim.time == 0.35


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda sim: pickle.loads(pickle.dumps(sim))])
@pytest.mark.parametrize("name", ["encounter_crossing", "encounter_dense_crowd", "station"])
def test_a_copy_goes_on_as_the_original_does_and_leaves_it_alone(name, clone):
    def further(sim, ticks):
        for _ in range(ticks):
            sim.step()
        return sim.agents.tobytes(), sim.summary()

    original, untouched = (Simulation(load_scenario(name)) for _ in range(2))
    further(original, 60)
    assert further(clone(original), 200) == further(untouched, 260) == further(original, 200)
