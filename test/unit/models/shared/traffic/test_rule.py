"""Who gives way to whom, and how."""

import cmath
import math

import numpy as np
import pytest

from mixed import trial
from mixed.survey import numbered_scene
from support.convoys import convoy
from support.scenes import floor, simulate
from throng_sim.models.robot.interface import Command

pytestmark = pytest.mark.slow

PASSAGE = floor(20, 6, (8, 0, 12, 2.5), (8, 3.5, 12, 6))  # 1 m wide and 4 m long, between halls
WEST, EAST = (2.0, 3.0), (18.0, 3.0)


def robot(start, goal, controller="builtin"):
    yaw = math.atan2(goal[1] - start[1], goal[0] - start[0])
    return {"type": "robot", "start": [*start, yaw], "goal": goal, "controller": controller}


def carts(start, goal):
    return convoy(start, goal, count=3, goal_topic=None)


def swarm(start, goal):
    return {"type": "swarm", "count": 10, "start": {"circle": [*start, 0.55]}, "goal": goal}


def evacuees(start, goal):
    exits = {"out": {"circle": [*goal, 0.5]}}
    return {"type": "evacuation", "count": 6, "start": {"circle": [*start, 1.5]}, "exits": exits}


def walkers(start, goal):
    group = {"count": 6, "start": {"circle": [*start, 1.5]}, "goals": [{"circle": [*goal, 1.0]}]}
    return {"type": "crowd", "groups": [group]}


KINDS = [evacuees, carts, swarm, robot, walkers]


def all_get_through(actors, grid, seconds=120):
    run = trial.run({"actors": actors}, grid, seconds)
    assert run.time < seconds, run
    assert not run.unfinished, run
    assert not run.faults, run


@pytest.mark.parametrize(
    ("one", "other"), [(one, other) for n, one in enumerate(KINDS) for other in KINDS[n:]]
)
def test_any_two_kinds_that_meet_in_a_passage_both_get_through(one, other):
    all_get_through({"one": one(WEST, (18.5, 1)), "other": other(EAST, (1.5, 5))}, PASSAGE)


@pytest.mark.parametrize("first", ["robot", "carts"])
def test_a_robot_backs_out_for_a_convoy_whichever_the_scenario_names_first(first):
    actors = {"robot": robot((10.5, 3), (1, 5)), "carts": carts((5, 3), (18, 1))}
    sim = simulate({first: actors[first]} | actors, PASSAGE, duration=90)
    x = [
        (now.states["robot"].agents["x"][0], now.states["carts/leader"].agents["x"][0])
        for now in sim.snapshots()
    ]
    robots, leaders = np.transpose(x)
    assert robots.max() > 12
    assert np.diff(leaders).min() > -1e-3
    assert sim.summary()["robot"]["reached_goal"]
    assert sim.summary()["carts/followers"]["arrived"]


@pytest.mark.parametrize("count", [4, 8, 12])
def test_robots_swap_places_across_a_circle(count):
    places = [cmath.rect(4, math.tau * n / count) for n in range(count)]
    actors = {
        f"r{n}": robot((place.real, place.imag), (-place.real, -place.imag))
        for n, place in enumerate(places)
    }
    for summary in simulate(actors, duration=90).run().values():
        assert summary["reached_goal"]
        assert summary["collisions"] == 0


@pytest.mark.filterwarnings("ignore:.*cmd_vel needs ROS")
@pytest.mark.parametrize("kind", KINDS)
def test_everyone_takes_the_other_door_when_a_users_robot_never_leaves_the_first(kind):
    two_doors = floor(20, 8, (10, 0, 10.2, 2.5), (10, 3.5, 10.2, 6), (10, 7.2, 10.2, 8))
    actors = {"user": robot((10.1, 3), (1, 7), "cmd_vel"), "other": kind(WEST, EAST)}
    sim = simulate(actors, two_doors)
    ours = [name for name in sim.actors if name != "user"]
    while sim.time < 90 and not all(sim.now.states[name].finished for name in ours):
        sim.step()
    assert sim.time < 60
    assert all(sim.now.states[name].agents["x"].min(initial=20) > 11 for name in ours)
    assert sim.summary()["user"]["collisions"] == 0


@pytest.mark.parametrize(("gap", "crosses_between"), [(1.0, False), (3.0, True)])
def test_people_cross_a_halted_convoy_only_where_its_gaps_are_wide(gap, crosses_between):
    middle = 1.5 * gap
    actors = {
        "carts": convoy((0, 0), (3 * gap, 0), count=4, gap=gap),
        "people": {
            "type": "crowd",
            "groups": [{"start": {"points": [[middle, -4]]}, "goals": [[middle, 4]]}],
        },
    }
    sim = simulate(actors, duration=40)
    track = np.concatenate([now.states["people"].agents for now in sim.snapshots()])
    assert sim.summary()["people"]["arrived"] == 1
    assert (0 < track["x"][np.abs(track["y"]).argmin()] < 3 * gap) == crosses_between


def test_a_convoy_that_has_arrived_makes_room_for_a_lane_through_its_closed_gap():
    hall = floor(14, 10, (0, 2.4, 6.4, 10), (7.6, 2.4, 14, 10))  # a corridor, and a side passage
    across = convoy((7, 6), (7, 0.45), count=2, gap=1.5, goal_topic=None)
    all_get_through(
        {"carts": across, "robot": robot((0.5, 1.2), (13, 1.2)) | {"max_speed": 0.3}}, hall
    )


def test_a_swarm_claims_its_lane_from_its_last_agent():
    simulation = simulate({"swarm": swarm(WEST, EAST)}, PASSAGE)
    simulation.step()
    agents, (lane, _) = simulation.agents, simulation.actors["swarm"]._journey.lane()
    last = agents[agents["x"].argmin()]
    assert lane[0] == pytest.approx((last["x"], last["y"]), abs=0.1)
    assert lane[-1] == pytest.approx(EAST, abs=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_people_leave_the_lane_of_evacuees_away_from_them(seed):
    """In this scene they meet in a long passage of 0.6 m, with more people coming at both ends."""
    _, grid, scene = numbered_scene({}, 352)
    actors = {name: scene["actors"][name] for name in ("drill", "people")}
    assert not trial.run(scene | {"actors": actors, "seed": seed}, grid, 100).unfinished


def test_a_swarm_keeps_its_route_when_something_stands_on_the_goal_that_it_has_come_to():
    journey = simulate({"swarm": swarm(WEST, WEST)}, PASSAGE).actors["swarm"]._journey
    assert not journey.go_round(np.array([[*WEST, 0.25]]), 20.0)
    assert journey.lane()[0][-1] == pytest.approx(WEST, abs=0.1)


# A passage joins two halls. The only other way between them is some 50 m longer.
LONG_LOOP = floor(20, 32, (8, 0, 12, 2.5), (8, 3.5, 12, 30))


def furthest_north(actors, seconds):
    """Of the entry `other`, which must have finished."""
    sim = simulate(actors, LONG_LOOP)
    ours, north = [name for name in sim.actors if name.startswith("other")], 0.0
    while not all(sim.now.states[name].finished for name in ours):
        assert sim.time < seconds
        sim.step()
        north = max(north, sim.now.states[ours[0]].agents["y"].max())
    return north


@pytest.mark.parametrize("kind", [carts, swarm, robot])
def test_nobody_goes_far_round_one_who_makes_room_when_asked(kind):
    parked = convoy((10, 3), (11, 3), count=2, radius=0.4, goal_topic=None)
    assert furthest_north({"parked": parked, "other": kind(WEST, (18, 1))}, 90) < 8


@pytest.mark.filterwarnings("ignore:.*cmd_vel needs ROS", "ignore:standstill")
@pytest.mark.parametrize("kind", [carts, swarm, robot])
def test_the_long_way_is_taken_round_one_who_cannot_be_asked(kind):
    user = robot((10, 3), (1, 7), "cmd_vel") | {"radius": 0.4}
    assert furthest_north({"user": user, "other": kind(WEST, (18, 1))}, 130) > 30


@pytest.mark.filterwarnings("ignore:standstill")
def test_the_long_way_is_taken_when_asking_goes_on_failing():
    deaf = {"start": {"points": [[10, 3]]}, "goals": [[10, 3]], "wait": 999, "ignore_robot": True}
    actors = {"people": {"type": "crowd", "groups": [deaf]}, "other": robot(WEST, (18, 1))}
    assert furthest_north(actors, 180) > 30


@pytest.mark.filterwarnings("ignore:standstill")
def test_builtin_gets_to_a_goal_on_which_a_crowd_mills_about():
    square = {"rect": [6, 1, 10, 5]}
    group = {"count": 24, "start": square, "goals": [square], "wander": True}
    actors = {"robot": robot((1, 3), (8, 3)), "people": {"type": "crowd", "groups": [group]}}
    times = []
    for seed in range(12):
        sim = simulate(actors, floor(11, 6), seed=seed)
        while not sim.now.states["robot"].finished:
            assert sim.time < 120
            sim.step()
        assert sim.summary()["robot"]["collisions_by_robot"] == 0
        times.append(sim.time)
    assert np.mean(times) < 50


@pytest.mark.filterwarnings("ignore::throng_sim.core.errors.InputWarning")
@pytest.mark.parametrize("kind", [carts, swarm, robot])
@pytest.mark.parametrize("shut", [9.5, 11, 13])
def test_one_whose_way_is_shut_while_it_makes_room_goes_on_when_that_opens(kind, shut):
    user = robot((10, 3), (1, 3), "cmd_vel") | {"radius": 0.4}
    door = {"rect": [11.5, 2.5, 12, 3.5]}
    events = [{"at": shut, "block": door}, {"at": 30, "unblock": door}]
    sim = simulate({"user": user, "other": kind(WEST, (18, 1))}, PASSAGE, events=events)
    ours = list(sim.actors)[1:]
    while not all(sim.now.states[name].finished for name in ours):
        assert sim.time < 120
        if sim.time > 30 and sim.actors["user"].motion.x > 3:
            sim.actors["user"].command(Command(forward=0.5))
        sim.step()
