"""What an observation holds, and what an action does."""

import math

import numpy as np
import pytest

from support.environments import AHEAD, STROLLERS, bits, make, play, room
from support.robots import INSTANT
from throng_sim.gym.observations import FURTHEST_GOAL
from throng_sim.sim.loading import scenario_from

FOUR = {"beams": 4, "range": 5}  # behind, right, ahead and left


def standing(*places):
    return {"count": len(places), "start": {"points": list(places)}, "stay": True}


def first(scenario, **keys):
    return make(scenario, **keys).reset(seed=1)[0]


def test_the_goal_is_a_distance_a_bearing_and_the_turn_to_its_heading():
    assert first(room(start=[1, 1, 0.5], goal=[4, 5]))["goal"] == pytest.approx(
        (5, math.atan2(4, 3) - 0.5, 0)
    )
    assert first(room(start=[1, 3, 3], goal=[4, 3, -3]))["goal"] == pytest.approx(
        (3, -3, math.tau - 6)
    )
    assert first(room(goal=None))["goal"].tolist() == [0, 0, 0]
    far = {"actors": {"robot": {"type": "robot", "start": [0, 0, 0], "goal": [500, 0]}}}
    assert first(scenario_from(far))["goal"][0] == FURTHEST_GOAL


def test_the_scan_is_in_metres_and_no_return_reads_as_the_range():
    assert first(room(scan=FOUR))["scan"] == pytest.approx((1, 3, 5, 3), abs=0.06)


def test_a_dropout_reads_as_the_range_and_what_is_too_near_as_zero():
    assert first(room(scan=FOUR | {"min_range": 2}))["scan"][0] == 0
    scan = first(room(start=[5, 3, 0], scan={"dropout": 0.5}))["scan"]
    assert 0.4 < np.mean(scan == 12) < 0.6


def test_each_further_scanner_has_a_key_of_its_own():
    rear = {"beams": 1, "field_of_view": 0.1, "pose": [0, 0, math.pi]}
    observation = first(room(extra_scans={"rear": rear}))
    assert sorted(observation) == ["goal", "scan", "scan_rear", "velocity"]
    assert observation["scan_rear"] == pytest.approx([1], abs=0.06)


def test_detections_are_the_nearest_in_the_robots_axes():
    scene = room(standing([5, 5], [4, 3.5], [8, 1]), start=[5, 3, math.pi / 2])
    assert first(scene, detections=2)["detections"] == pytest.approx(
        np.array([(1, 0.5, 1, 0, 0), (1, 2, 0, 0, 0)]), abs=1e-6
    )
    assert first(scene, detections=5)["detections"][:, 0].tolist() == [1, 1, 1, 0, 0]
    assert "detections" not in first(scene)


def test_a_detections_velocity_is_over_the_ground_in_the_robots_axes(tmp_path):
    (tmp_path / "walk.csv").write_text("time,id,x,y\n0,1,2,5\n4,1,8,5\n")
    walker = {"walker": {"type": "replay", "file": str(tmp_path / "walk.csv")}}
    env = make(room(actors=walker, start=[5, 1, math.pi / 2]), detections=1)
    env.reset()
    assert env.step(AHEAD)[0]["detections"][0, 3:] == pytest.approx((0, -1.5), abs=1e-5)


def test_detections_are_those_of_the_robots_own_detector():
    scene = room(standing([2.5, 3], [8, 1]), detector={"range": 3})
    assert first(scene, detections=2)["detections"][:, 0].tolist() == [1, 0]


def test_every_observation_of_a_faulty_robot_is_in_the_space_and_is_the_callers_own():
    faults = {
        "scan": {"noise": 0.5, "dropout": 0.1, "rate": 4},
        "detector": {"noise": 3, "range": 4},
    }
    env = make(room(STROLLERS, **faults), detections=3, end_on_collision=False)
    env.action_space.seed(1)
    actions, kept = [], []

    def scribbling(observation):
        assert observation in env.observation_space
        kept.append(bits(observation))
        for array in observation.values():
            array.fill(-1)
        actions.append(env.action_space.sample())
        return actions[-1]

    play(env, scribbling, seed=1)
    again = iter(actions)
    assert [bits(step[0]) for step in play(env, lambda _: next(again), seed=1)[:-1]] == kept


@pytest.mark.parametrize(
    ("drive", "action", "velocity"),
    [
        ("differential", (0.5, -0.25), (1, 0, -0.75)),
        ("differential", (7, 7), (2, 0, 3)),
        ("omnidirectional", (0.25, -0.5, 1), (0.5, -1, 3)),
    ],
)
def test_an_action_is_a_share_of_the_robots_limits(drive, action, velocity):
    env = make(room(**INSTANT | {"drive": drive, "max_speed": 2, "max_turn_rate": 3})).unwrapped
    env.reset()
    assert env.action_space.shape == (len(action),)
    assert env.step(action)[0]["velocity"] == pytest.approx(velocity)


def test_the_scenarios_of_a_list_share_one_scale():
    slow, quick = (room(**INSTANT | {"max_speed": speed}) for speed in (0.5, 2))
    env, speeds = make([slow, quick]), set()
    for seed in range(8):
        env.reset(seed=seed)
        speeds.add(float(env.step(AHEAD / 2)[0]["velocity"][0]))
    assert speeds == {0.5, 1.0}
