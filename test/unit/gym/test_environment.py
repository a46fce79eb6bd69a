import copy
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from support.environments import AHEAD, NAME, STAND, STROLLERS, bits, homing, make, play, room
from throng_sim import Command, Simulation, load_scenario
from throng_sim.core.nested import flattened
from throng_sim.formats.bundled import bundled
from throng_sim.gym.environment import DRAWN_SEEDS
from throng_sim.gym.reward import ARRIVAL, COLLISION, SECOND

TWO = ["encounter_crossing", "encounter_head_on"]
AT_THE_WALL = {"start": [1, 3, np.pi]}


def story(steps):
    return [(bits(observation), *rest) for observation, *rest in steps]


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"scenario": TWO, "detections": 3, "render_mode": "rgb_array"},
        {"overrides": {"robot.drive": "omnidirectional", "robot.extra_scans": {"rear": {}}}},
    ],
)
def test_it_passes_gymnasiums_checker_without_a_warning(keys):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(make(**keys).unwrapped)


@pytest.mark.slow
@pytest.mark.parametrize("name", bundled("config"))
def test_every_bundled_scenario_with_a_robot_is_an_environment(name):
    if "robot" not in [config.type for config in load_scenario(name).actors.values()]:
        with pytest.raises(ValueError, match="type: robot"):
            make(name)
        return
    env = make(name, detections=2)
    env.reset(seed=1)
    for _ in range(5):
        observation, *_ = env.step(AHEAD)
        assert observation in env.observation_space
    assert observation["velocity"][0] > 0


@pytest.mark.parametrize(
    ("robot", "action", "ending", "terminated"),
    [
        ({}, AHEAD, "goal", True),
        (AT_THE_WALL, AHEAD, "collision", True),
        ({}, STAND, "time", False),
        ({"give_up_after": 2, "goal": [2, 5]}, AHEAD, "gave_up", False),
        ({"goal": None}, STAND, "time", False),
    ],
)
def test_what_the_robot_did_terminates_and_a_clock_truncates(robot, action, ending, terminated):
    steps = play(make(room(**robot)), action)
    assert steps[-1][2:4] == (terminated, not terminated)
    assert steps[-1][4]["ending"] == ending
    assert [step[4] for step in steps[1:-1]] == [{}] * (len(steps) - 2)


def test_time_runs_out_with_the_scenarios_duration():
    steps = play(make(room(control_every=4)), STAND)
    assert (len(steps) - 1, steps[-1][4]["time"]) == (50, 10.0)


def test_arriving_on_the_last_tick_terminates():
    arrival = play(make(room()), AHEAD)[-1][4]["time"]
    assert play(make(room(settings={"duration": arrival})), AHEAD)[-1][2:4] == (True, False)


def test_only_the_last_of_several_goals_ends_it():
    steps = play(make(room(goal=None, goals=[[3, 3], [6, 3]])), AHEAD)
    assert sum(step[1] > ARRIVAL / 2 for step in steps) == 2
    assert steps[-1][4]["metrics"]["robot.goals_reached"] == 2


def test_a_collision_can_be_left_to_go_on():
    steps = play(make(room(**AT_THE_WALL), end_on_collision=False), AHEAD)
    assert steps[-1][4]["ending"] == "time"
    assert sum(step[1] < COLLISION / 2 for step in steps) == 1


def test_being_walked_into_ends_nothing(tmp_path):
    (tmp_path / "walk.csv").write_text("time,id,x,y\n0,1,1,5\n4,1,1,1\n")
    walker = {"walker": {"type": "replay", "file": str(tmp_path / "walk.csv")}}
    info = play(make(room(actors=walker)), STAND)[-1][4]
    assert info["ending"] == "time"
    assert info["metrics"]["robot.collisions"] == 1


def test_the_last_info_has_the_metrics_and_verdict_of_a_run():
    info = play(make("encounter_overtaken", end_on_collision=False), AHEAD, seed=4)[-1][4]
    changes = {"seed": 4, "robot.controller": "cmd_vel"}
    simulation = Simulation(load_scenario("encounter_overtaken", changes))
    robot = simulation.actors["robot"]
    while simulation.time < info["time"]:
        robot.command(Command(forward=robot.config.max_speed))
        simulation.step()
    metrics = flattened(simulation.summary())
    assert info["metrics"] == {key: value for key, value in metrics.items() if value is not None}
    assert (info["scenario"], info["seed"], info["ending"]) == ("encounter_overtaken", 4, "goal")
    assert info["passed"] == (info["status"] == "passed") == (not info["why"])


def test_a_collision_fails_and_a_robot_that_never_sets_off_is_void():
    hit = play(make("encounter_head_on"), np.float32((1, 0.1)), seed=1)[-1][4]
    assert (hit["ending"], hit["status"], hit["passed"]) == ("collision", "failed", False)
    assert "robot.collisions_by_robot" in hit["why"]
    parked = play(make("encounter_head_on", overrides={"duration": 2}), STAND, seed=1)[-1][4]
    assert (parked["status"], parked["passed"]) == ("void", False)


def test_a_seed_repeats_the_episode_and_those_after_it():
    scene = room(STROLLERS, scan={"noise": 0.02, "dropout": 0.1}, detector={"miss": 0.2})
    first, second = make(scene, detections=2), make(scene, detections=2)
    play(second, seed=8)  # what went before is no matter
    one, later = play(first, seed=5), play(first)
    assert story(play(second, seed=5)) == story(one)
    assert story(play(second)) == story(later)
    assert story(play(second, seed=6)) != story(one) != story(later)
    assert DRAWN_SEEDS[0] <= later[0][4]["seed"] < DRAWN_SEEDS[1]
    assert story(play(second, seed=later[0][4]["seed"])) == story(later)


def test_it_draws_from_a_list_by_the_seed_or_takes_the_one_named():
    env = make(TWO)
    drawn = [env.reset(seed=seed)[1]["scenario"] for seed in range(12)]
    assert set(drawn) == set(TWO)
    assert [env.reset(seed=seed)[1]["scenario"] for seed in range(12)] == drawn
    for name in TWO:
        observation, info = env.reset(seed=3, options={"scenario": name})
        assert info == {"scenario": name, "seed": 3}
        assert bits(observation) == bits(make(name).reset(seed=3)[0])


def test_one_of_two_robots_is_driven_and_the_other_keeps_its_controller():
    other = {"type": "robot", "start": [1, 1, 0], "goal": [2, 1], "controller": "builtin"}
    scene = room(actors={"other": other}, controller="builtin")
    for driven, left_alone in (("robot", "other"), ("other", "robot")):
        metrics = play(make(scene, robot=driven), STAND)[-1][4]["metrics"]
        assert not metrics[f"{driven}.reached_goal"]
        assert metrics[f"{left_alone}.reached_goal"]


def test_the_default_reward_is_progress_and_arrival_less_time():
    steps = play(make(room()), AHEAD)
    info = steps[-1][4]
    progress = 3 - info["metrics"]["robot.distance_to_goal"]
    total = progress + ARRIVAL + SECOND * info["time"]
    assert sum(step[1] for step in steps) == pytest.approx(total)


def test_the_users_reward_is_given_each_step_and_is_what_is_returned():
    given = []

    def clearance(step):
        given.append(step)
        return np.float32(step.after.scan.ranges.min())

    steps = play(make(room(STROLLERS, control_every=2), reward=clearance), AHEAD, seed=1)
    assert [step[1] for step in steps[1:]] == [step[0]["scan"].min() for step in steps[1:]]
    assert type(steps[1][1]) is float
    third = given[2]  # read long after it was made
    assert (third.before.time, third.after.time, third.seconds) == pytest.approx((0.2, 0.3, 0.1))
    assert (third.before.scan.time, third.after.scan.time) == pytest.approx((0.2, 0.3))
    assert third.before.scan.ranges.min() == steps[2][0]["scan"].min()
    assert third.command == Command(forward=room().actors["robot"].max_speed)
    assert third.progress == pytest.approx(third.after.x - third.before.x)


@pytest.mark.parametrize("mode", ["sync", pytest.param("async", marks=pytest.mark.slow)])
def test_a_vector_environment_gives_what_its_parts_give_alone(mode):
    keys = {"scenario": TWO, "detections": 2, "overrides": {"duration": 1}}
    alone = [play(make(**keys), AHEAD, seed=seed) for seed in (7, 8, 9)]
    spawned = {"vector_kwargs": {"context": "spawn"}} if mode == "async" else {}
    envs = gymnasium.make_vec(NAME, 3, vectorization_mode=mode, **spawned, **keys)
    try:
        envs.reset(seed=7)
        for _ in range(len(alone[0]) - 1):
            observations, rewards, terminated, truncated, info = envs.step(np.tile(AHEAD, (3, 1)))
        assert observations in envs.observation_space
        for index, steps in enumerate(alone):
            observation, reward, *_, last = steps[-1]
            assert bits({key: rows[index] for key, rows in observations.items()}) == bits(
                observation
            )
            assert (rewards[index], terminated[index], truncated[index]) == (reward, False, True)
            assert info["scenario"][index] == last["scenario"]
            assert {key: info["metrics"][key][index] for key in last["metrics"]} == last["metrics"]
        *_, truncated, info = envs.step(np.tile(AHEAD, (3, 1)))  # they reset themselves
        assert not truncated.any()
        assert len(set(info["seed"])) == 3
    finally:
        envs.close()


def test_gymnasiums_wrappers_fit_it():
    env = gymnasium.wrappers.RecordEpisodeStatistics(make(room()))
    steps = play(env, homing)
    assert steps[-1][4]["episode"]["r"] == pytest.approx(sum(step[1] for step in steps))
    flat = gymnasium.wrappers.FlattenObservation(make(room(scan={"beams": 10}), detections=2))
    assert flat.reset()[0].shape == (10 + 3 + 3 + 2 * 5,)


def test_a_copy_goes_on_with_the_episode_on_its_own():
    env = make(room(STROLLERS), detections=2)
    env.reset(seed=1)
    env.step(AHEAD)
    copied, original = ([one.step(AHEAD) for _ in range(20)] for one in (copy.deepcopy(env), env))
    assert story(copied) == story(original)
    assert len({bits(step[0]) for step in copied}) == 20
