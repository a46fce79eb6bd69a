from types import SimpleNamespace

import numpy as np

from throng_sim import Kind
from throng_sim.models.crowd.others import OtherAgents, all_in, people_in, vehicles_in
from throng_sim.models.crowd.state import RING
from throng_sim.models.stage import Snapshot, State
from throng_sim.world.agents import new_agents

KINDS = {"carts": Kind.CONVOY, "early": Kind.PERSON, "robot": Kind.ROBOT, "late": Kind.PERSON}


def test_people_come_before_vehicles_and_rings_whatever_the_order_and_number_of_agents():
    found = OtherAgents(SimpleNamespace(name="own", cast=[*KINDS, "own"]))
    for count in (1, 7, 40, 2):
        states = {}
        for number, (name, kind) in enumerate(KINDS.items()):
            records = new_agents(2 * count, kind)[::2]  # as a user's actor might hand them over
            records["id"] = records["x"] = 100 * number + np.arange(count)
            states[name] = State(records)
        states["early"].signal = {"right_of_way": [[100 + count - 1, 7, 1, 0, 1]]}
        found.update(Snapshot(0, 0.0, None, states), np.array([[-1.0, 0, 1]]))
        people, vehicles = people_in(found.others), vehicles_in(found.others)
        assert people["position"].tolist() == [n + i for n in (100, 300) for i in range(count)]
        assert vehicles["position"].tolist() == [n + i for n in (0, 200) for i in range(count)]
        assert people["position"][people["priority"] == 7].tolist() == [100 + count - 1]
        assert all_in(found.others)[4 * count :][["position", "kind"]].tolist() == [(-1, RING)]
