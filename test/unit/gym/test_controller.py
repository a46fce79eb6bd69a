"""A policy must meet in `run`, `suite` and `hunt` exactly what it met in the environment."""

import json
import runpy
import shlex
from dataclasses import replace
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium import wrappers

from support.environments import NAME, bits, homing, make, play, room
from throng_sim import InputError, InputWarning, Simulation
from throng_sim.cli.main import main
from throng_sim.core.nested import flattened
from throng_sim.gym import as_controller

FAULTS = {
    "robot.scan": {"beams": 30, "noise": 0.02, "dropout": 0.05, "rate": 7, "legs": True},
    "robot.detector": {"noise": 0.05, "miss": 0.1},
    "robot.latency": 0.12,
    "robot.control_every": 3,
}
POLICY = """
import gymnasium
import numpy as np

import throng_sim.gym

env = gymnasium.make(
    "throng_sim/Navigate-v0", scenario="encounter_crossing", detections=2, end_on_collision=False,
    overrides={overrides!r},
)

def policy(observation):
    with open({log!r}, "a") as log:
        print(*(observation[key].tobytes().hex() for key in sorted(observation)), sep="", file=log)
    wobble = np.sin(observation["scan"].sum() + observation["detections"].sum())
    return np.float32((0.9 + 0.1 * wobble, observation["goal"][1] + 0.1 * wobble))

control = throng_sim.gym.as_controller(policy, env)
"""
CONTROLLER = "robot.controller=trained:control"


class Trained:
    """A user's module, whose policy notes all that it is shown."""

    def __init__(self, folder, overrides):
        self._log = folder / "shown.txt"
        (folder / "trained.py").write_text(POLICY.format(overrides=overrides, log=str(self._log)))
        self._module = runpy.run_path(str(folder / "trained.py"))
        self.flags = [f"--set={key}={json.dumps(value)}" for key, value in overrides.items()]

    def shown(self):
        """Since the last call."""
        lines = self._log.read_text().splitlines()
        self._log.unlink()
        return lines

    def episode(self, seed):
        info = play(self._module["env"], self._module["policy"], seed=seed)[-1][4]
        return self.shown(), info


@pytest.fixture(params=[{}, FAULTS], ids=["plain", "faulty"])
def trained(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Trained(tmp_path, request.param)


@pytest.mark.slow
def test_the_replay_of_an_episode_shows_the_same_bits_and_gives_the_same_metrics(trained):
    shown, info = trained.episode(seed=3)
    words = shlex.split(info["replay"].replace("MODULE:FUNCTION", "trained:control"))
    assert words[:2] == ["throng", "run"]
    assert main([*words[1:], "--out=out"]) == int(not info["passed"])
    assert trained.shown() == shown
    assert len(shown) > 50
    metrics = flattened(json.loads(Path("out/summary.json").read_text())["actors"])
    assert {key: value for key, value in metrics.items() if value is not None} == info["metrics"]


@pytest.mark.slow
def test_a_suite_shows_the_same_bits_and_gives_the_same_verdict(trained):
    shown, info = trained.episode(seed=2)
    words = ["--only=crossing", "--seed=2", "--seeds=1", "--workers=1", "--replays=0", "--out=out"]
    main(["suite", "--controller=trained.py:control", *words, *trained.flags])
    assert trained.shown()[: len(shown)] == shown  # a run goes on until the people have arrived
    (run,) = json.loads(Path("out/scorecard.json").read_text())["runs"]
    assert run["status"] == info["status"]
    assert run["scores"]["time"] == info["metrics"]["robot.time_to_goal"]


@pytest.mark.slow
def test_a_hunt_shows_the_same_bits(trained):
    shown, _ = trained.episode(seed=2)
    words = ["--seed=2", "--budget=1", "--shrink=0", "--workers=1", "--out=out"]
    status = main(["hunt", "encounter_crossing", f"--set={CONTROLLER}", *words, *trained.flags])
    assert status in (0, 1)
    assert trained.shown()[: len(shown)] == shown  # its first run is the scenario as written


def drive(control, scenario, steps):
    """What a run does with a controller, without a module for it."""
    simulation = Simulation(scenario)
    robot = simulation.actors["robot"]
    for _ in range(steps):
        robot.command(control(robot.observe()))
        simulation.step()
    return robot.observe()


def test_wrappers_of_observations_and_actions_are_applied_in_their_order():
    scene, shown = room(scan={"beams": 8}), []
    env = wrappers.FlattenObservation(make(scene, max_episode_steps=20))
    env = wrappers.TransformObservation(env, lambda flat: flat[::-1], None)
    env = wrappers.RecordEpisodeStatistics(wrappers.ClipReward(env, -1, 1))
    env = wrappers.RescaleAction(env, np.float32(0), np.float32(10))
    env = wrappers.TransformAction(env, lambda action: action + 5, None)

    def policy(flat):
        shown.append(flat.tobytes())
        return np.float32((4, flat[0] / 2 + 1))

    play(env, policy, seed=1)
    drive(as_controller(policy, env), scene, 20)
    assert shown[20:] == shown[:20]
    assert len(set(shown)) == 20


def test_a_scan_that_the_user_has_filtered_may_be_any_array_of_numbers():
    shown, scene = [], room(scan={"beams": 8})
    control = as_controller(lambda arrays: shown.append(bits(arrays)) or (0, 0), make(scene))
    seen = Simulation(scene).actors["robot"].observe()
    filtered = replace(seen.scan, ranges=seen.scan.ranges.astype(float).repeat(2)[::2])
    control(seen)
    control(replace(seen, _scan=lambda: filtered))
    assert shown[0] == shown[1]


def test_wrapping_does_not_disturb_an_episode():
    env = make(room())
    expected = [bits(step[0]) for step in play(env, seed=1)]

    def interrupting(observation):
        drive(as_controller(homing, env), room(goal=[1, 5]), 1)
        return homing(observation)

    assert [bits(step[0]) for step in play(env, interrupting, seed=1)] == expected


@pytest.mark.parametrize(
    ("wrapper", "name"),
    [
        (lambda env: wrappers.FrameStackObservation(env, 2), "FrameStackObservation"),
        (lambda env: wrappers.DelayObservation(env, 2), "DelayObservation"),
        (lambda env: wrappers.TimeAwareObservation(wrappers.TimeLimit(env, 9)), "TimeAware"),
        (lambda env: wrappers.MaxAndSkipObservation(wrappers.FlattenObservation(env)), "MaxAnd"),
        (lambda env: wrappers.StickyAction(env, 0.5), "StickyAction"),
    ],
)
def test_a_wrapper_that_a_controller_cannot_repeat_is_refused(wrapper, name):
    with pytest.raises(InputError, match=f"env: {name}"):
        as_controller(homing, wrapper(make(room())))


def test_what_is_no_policy_or_not_our_environment_is_refused():
    with pytest.raises(InputError, match="policy: 3 should be a function"):
        as_controller(3, make(room()))
    for env in (gymnasium.make("Pendulum-v1"), gymnasium.make_vec(NAME, 1), "encounter_crossing"):
        with pytest.raises(InputError, match="should be one throng_sim/Navigate-v0"):
            as_controller(homing, env)


def test_a_robot_unlike_that_of_the_environment_is_pointed_out():
    control = as_controller(homing, make(room(scan={"beams": 8})))
    with pytest.raises(InputError, match="the policy takes 8 beams, and this robot has 360"):
        drive(control, room(), 1)
    with pytest.warns(InputWarning, match=r"every 0\.1 s, and in its environment every 0\.05 s"):
        drive(control, room(scan={"beams": 8}, control_every=2), 1)
