import numpy as np
import pytest

from throng_sim import Kind
from throng_sim.models.robot.builtin.memory import Memory, tracks_in
from throng_sim.world.agents import new_agents


@pytest.mark.parametrize("arranged", [np.sort, np.asarray])
def test_who_is_remembered_does_not_depend_on_the_order_of_sight(arranged):
    rng, memory, last_seen, first_seen = np.random.default_rng(1), Memory(0.3), {}, {}
    for time in np.arange(40) * 0.3:
        ids = arranged(rng.integers(30, size=rng.integers(25)))  # an outline's discs share one
        seen = new_agents(len(ids), Kind.PERSON)
        seen["id"] = seen["x"] = ids
        memory.take_in(seen, time)
        first_seen = dict.fromkeys(ids.tolist(), time) | first_seen
        last_seen |= dict.fromkeys(ids.tolist(), time)
        first_seen = {who: t for who, t in first_seen.items() if time - last_seen[who] < 1}
        tracks = tracks_in(memory)
        assert set(tracks[["id", "stood_since"]].tolist()) == set(first_seen.items())
        assert np.count_nonzero(tracks["seen"] == time) == len(ids)
