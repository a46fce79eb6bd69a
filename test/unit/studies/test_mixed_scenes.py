"""A sample of the scenes that benchmarks/mixed_scenes.py runs by the hundred."""

import numpy as np
import pytest

from mixed import trial
from mixed.survey import judge, numbered_scene
from support.scenes import floor
from throng_sim import load_map
from throng_sim.world.agents import Kind, new_agents


def assert_all_finish(outcome):
    assert not outcome.unable
    assert not outcome.together.unfinished, outcome
    assert not outcome.together.faults, outcome


@pytest.mark.slow
@pytest.mark.parametrize("number", range(0, 18, 2))
def test_all_finish_together_on_a_random_floor(number):
    assert_all_finish(judge({}, number))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["depot", "tb3_sandbox"])
def test_all_finish_together_on_a_real_map(data, name):
    (path,) = data.glob(f"maps/*/{name}.yaml")
    assert_all_finish(judge({name: load_map(path)}, 1))


def test_a_number_gives_one_scene_with_every_kind_of_actor():
    scene, again, other = (numbered_scene({}, number)[2] for number in (4, 4, 6))
    assert scene == again != other
    kinds = {entry["type"] for entry in scene["actors"].values()}
    assert kinds == {"robot", "convoy", "swarm", "evacuation", "crowd"}


@pytest.mark.parametrize(
    ("to", "fault"),
    [((2.1, 2.0), (-1, -1)), ((2.6, 2.0), (0, 1)), ((2.0, 0.2), (0, -1)), ((2.53, 2.0), (-1, -1))],
)
def test_the_watch_sees_a_move_into_a_wall_or_a_body(to, fault):
    before = new_agents(2, Kind.PERSON)
    before[["id", "x", "y", "radius"]] = [(0, 2.0, 2.0, 0.25), (1, 3.0, 2.0, 0.25)]
    after = np.copy(before)
    after["x"][0], after["y"][0] = to
    assert trial.first_fault(floor(5, 5).walls, before, after)[:2] == fault
