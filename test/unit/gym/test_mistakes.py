import math
import subprocess
import sys

import numpy as np
import pytest
from gymnasium.error import ResetNeeded

from support.environments import AHEAD, make, play, room
from throng_sim import InputError, RunError
from throng_sim.gym import NavigateEnv


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"scenario": "encounter_crosing"}, "encounter_crossing"),
        ({"scenario": "convoy"}, "convoy.yaml: actors: should have one of `type: robot`"),
        ({"scenario": []}, "scenario: the list should name at least one"),
        ({"scenario": 3}, "scenario: 3 should be a file"),
        ({"robot": "robo"}, "there is no robot 'robo'; did you mean 'robot'"),
        ({"detections": -1}, "detections: -1 should be a count"),
        ({"detections": 2.5}, "detections: 2.5 should be a count"),
        ({"reward": 1.0}, "reward: 1.0 should be a function"),
        ({"end_on_collision": "no"}, "end_on_collision: 'no' should be True or False"),
        ({"render_mode": "human"}, "render_mode: 'human' should be 'rgb_array' or None"),
        ({"overrides": ["dt=0.1"]}, "should map dotted keys to values"),
        ({"overrides": {"seed": 1}}, "give it to reset(seed=...)"),
        ({"overrides": {"robot.max_sped": 1}}, "max_speed"),
        ({"scenario": room(), "overrides": {"dt": 0.1}}, "a loaded Scenario takes none"),
        ({"scenario": [room(), room(scan={"beams": 9})]}, "the beams {'scan': 9} should be as in"),
    ],
)
def test_a_bad_argument_is_named(keys, said):
    with pytest.raises(InputError) as caught:
        NavigateEnv(**keys)
    assert said in str(caught.value)


def test_all_mistakes_are_told_at_once():
    with pytest.raises(InputError) as caught:
        make(["convoy", "nowhere.yaml"], detections="all")
    assert len(caught.value.problems) == 3


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"seed": -1}, "seed: should be at least 0, not -1"),
        ({"seed": 1.5}, "seed: should be a whole number, not 1.5"),
        ({"options": {"scene": "x"}}, "'scene' is unknown"),
        ({"options": {"scenario": "encounter_crosing"}}, "did you mean 'encounter_crossing'"),
    ],
)
def test_a_bad_reset_is_named(keys, said):
    with pytest.raises(InputError, match=said):
        NavigateEnv().reset(**keys)


def test_a_seed_may_be_one_of_numpys_integers():
    assert NavigateEnv().reset(seed=np.int64(3))[1]["seed"] == 3


@pytest.mark.parametrize(
    "action", [None, 1.0, (1,), (1, 0, 0), (math.nan, 0), (math.inf, 0), ("1", "0"), [[1], [0, 1]]]
)
def test_a_bad_action_is_refused_and_costs_no_step(action):
    env = NavigateEnv(room())
    env.reset()
    with pytest.raises(InputError, match="should be 2 finite numbers from -1 to 1: forward, turn"):
        env.step(action)
    assert env.step(AHEAD)[1] == play(NavigateEnv(room()), AHEAD)[1][1]


@pytest.mark.parametrize("reward", [None, math.nan, "1", np.ones(2)])
def test_a_reward_that_is_no_finite_number_is_refused(reward):
    with pytest.raises(RunError, match=r"the reward returned .* at t = 0\.05 s"):
        play(NavigateEnv(room(), reward=lambda step: reward))


def test_a_step_needs_an_episode_that_is_under_way():
    env = NavigateEnv(room(), render_mode="rgb_array")
    for too_early in (lambda: env.step(AHEAD), env.render):
        with pytest.raises(ResetNeeded):
            too_early()
    play(env)
    with pytest.raises(ResetNeeded):
        env.step(AHEAD)


def test_without_the_extra_it_says_what_to_install_and_the_rest_works():
    code = (
        "import sys; sys.modules['gymnasium'] = None\n"
        "import throng_sim; print(throng_sim.load_scenario('encounter_crossing').name)\n"
        "import throng_sim.gym"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "encounter_crossing\n"
    assert done.stderr.endswith("install throng_sim with its gym extra\n")
