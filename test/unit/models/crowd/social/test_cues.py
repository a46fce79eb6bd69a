"""`when`: cues, and meetings that happen however the robot drives."""

import numpy as np
import pytest

from support.crowds import blind, driven, eastward, entry, parked, rect, two_rooms
from support.scenes import floor, simulate
from throng_sim import Command
from throng_sim.core.errors import InputError

DT = 0.05
HALL = floor(24, 12)
SHELVES = floor(24, 12, (6, 7, 11.5, 7.6))
MEETINGS = {
    "crossing": ([12, 10], [12, 1], {}),
    "head-on": ([17, 6], [1, 6], {}),
    "overtaking": ([8, 7.5], [23, 6], {}),
    "stepping out": ([11, 8.2], [12, 1], {}),
    "stopping dead": ([9, 8], [23, 6], {"lead": 1.5, "gap": 0.7, "wait": 10}),
}


def cued(when, speed=1.0, wait=0.0, **keys):
    group = {"start": [10, 3], "goals": [[10, 9]], "when": {"actor": "robot", **when}, **keys}
    scene = simulate({"robot": blind(0, 0), "people": entry(group)}, duration=wait + 16)
    return *driven(scene, speed, wait), scene


def setting_off(people):
    return np.argmax(abs(people[:, 0] - people[0, 0]) > 0)


@pytest.mark.parametrize(
    ("when", "keys", "x"),
    [
        ({"within": 5}, {}, 6),
        ({"within": 5, "lead": 2}, {}, 4),
        ({"within": 5}, {"delay": 2}, 8),
        ({"enters": rect(3, -1, 3.03, 1)}, {}, 3),
    ],
)
@pytest.mark.parametrize("wait", [0, 7])
def test_a_group_sets_off_on_its_cue(when, keys, x, wait):
    robot, people, scene = cued(when, wait=wait, **keys)
    assert robot[setting_off(people)].real == pytest.approx(x, abs=0.25)
    assert scene.summary()["people"]["missed_cues"] == 0
    assert scene.summary()["people"]["travel_time"]["max"] < 6


def test_a_source_opens_on_its_cue_and_until_counts_from_there():
    robot, people, _ = cued({"within": 5}, rate=1, until=3)
    assert robot[np.isfinite(people[:, 0]).argmax()].real == pytest.approx(6, abs=0.25)
    assert people.shape[1] == 3


def test_a_cue_that_never_comes_is_counted_and_named():
    _, people, scene = cued({"within": 2})
    assert np.all(people == people[0])
    assert scene.summary()["people"]["missed_cues"] == 1
    (missed,) = scene.actors["people"].incidents()["missed_cues"]
    assert missed.note == "group 0 had no cue from robot"


def meeting(name, robot, duration, crowd=None, **keys):
    start, goal, when = MEETINGS[name]
    when = {"actor": "robot", "meet": [12, 6], "on_course": True, **when}
    group = {"start": start, "goals": [goal], "when": when, "attention": 0, "speed": 1.2, **keys}
    actors = {"robot": robot, "people": entry(group, **crowd or {})}
    return simulate(actors, SHELVES if name == "stepping out" else HALL, duration=duration)


@pytest.mark.slow
@pytest.mark.parametrize("name", MEETINGS)
@pytest.mark.parametrize(
    ("speed", "radius", "wait", "y"),
    [(0.2, 0.15, 0, 6), (0.5, 0.6, 3, 5.7), (0.9, 0.3, 17, 5), (2, 0.15, 9, 6.2), (2, 0.6, 0, 6)],
)
def test_a_robot_that_looks_at_nothing_runs_into_those_who_meet_it(name, speed, radius, wait, y):
    if name == "overtaking" and speed < 1.2:
        keys = {"speed": 0.8 * speed, "start": [12 - 3 * speed, y + radius + 0.4]}
    else:
        keys = {}
    x = max(12 - 8 * speed - 1, 1)
    scene = meeting(name, blind(x, y, radius=radius), wait + (12 - x) / speed + 3, **keys)
    robot, people = driven(scene, speed, wait)
    assert np.nanmin(abs(robot - people[:, 0])) < radius + 0.2 + 0.005
    assert np.nanmax(abs(np.diff(people[:, 0]))) / DT < 1.5 * 1.2 + 0.01
    assert scene.summary()["people"]["missed_meetings"] == 0


@pytest.mark.parametrize("speed", [0.2, 2])
def test_one_who_stops_dead_leaves_the_lead_and_the_gap(speed):
    x = max(12 - 8 * speed - 1, 1)
    robot, people = driven(meeting("stopping dead", blind(x, 6), (12 - x) / speed), speed)
    there = np.argmax(abs(people[:, 0] - (12 + 6j)) < 0.3)
    left = abs(people[there, 0] - robot[there]) - 0.5
    assert left == pytest.approx(0.5 + 1.5 * speed, abs=0.3 + 0.2 * speed)


def test_one_who_strolls_on_does_so_at_a_share_of_the_robots_speed():
    when = {"meet": [8, 0], "lead": 3, "wait": 20, "stroll": 0.5}
    _, people, _ = cued(when, speed=0.8, start=[8, -2], goals=[[8, 30]])
    assert abs(people[-1, 0] - people[-21, 0]) / (20 * DT) == pytest.approx(0.4, abs=0.05)


def test_headway_spaces_the_parties():
    when = {"meet": [10, 0], "lead": 4, "headway": 2}
    _, people, _ = cued(when, start={"points": [[10, 3], [11, 4]]}, goals=[[10, -9]])
    first, second = (people.imag < 0.6).argmax(axis=0) * DT
    assert second - first == pytest.approx(2, abs=0.5)


def test_people_do_not_wait_for_a_robot_that_has_stopped_for_them():
    scene = meeting("crossing", blind(2, 6), 25)
    for now in scene.snapshots():
        scene.actors["robot"].command(
            Command(forward=float(now.states["robot"].agents["x"][0] < 9))
        )
    summary = scene.summary()["people"]
    assert summary["arrived"] == 1
    assert summary["travel_time"]["max"] < 11


@pytest.mark.parametrize("side", [1, -1])
def test_people_do_not_chase_a_robot_that_turns_aside_for_a_moment(side):
    scene = meeting("head-on", blind(7, 6, max_turn_rate=3), 9, start=[15, 6])
    strayed = 0.0
    for now in scene.snapshots():
        robot, person = (now.states[name].agents[0] for name in ("robot", "people"))
        wanted = side * 1.0 if 4 < now.time < 6.5 else 0.0
        forward = 0.15 if 3.5 <= now.time <= 7 else 0.8
        scene.actors["robot"].command(Command(forward=forward, turn=8 * (wanted - robot["yaw"])))
        strayed = max(strayed, abs(person["y"] - 6))
    assert strayed < abs(robot["y"] - 6) < 0.25


@pytest.mark.parametrize(("y", "why"), [(1, ""), (3.5, ": they were never on course to come")])
def test_a_meeting_that_does_not_happen_is_counted_and_named(y, why):
    scene = meeting("crossing", blind(2, y), 25, goals=[[12, 11]], start=[12, 11.5])
    driven(scene, 0.8)
    assert scene.summary()["people"]["missed_meetings"] == 1
    (missed,) = scene.actors["people"].incidents()["missed_meetings"]
    assert (missed.x, missed.y) == (12, 6)
    assert missed.note.startswith(f"group 0 did not meet robot{why}")


def test_the_way_round_a_wall_is_what_is_timed():
    scene = meeting("stepping out", blind(2, 6), 14, start=[8, 8.5])
    robot, people = driven(scene, 1.0)
    assert np.nanmin(abs(robot - people[:, 0])) < 0.505


@pytest.mark.parametrize("keys", [{"count": 3, "party": 3}, {"count": 3, "rate": 1}, {"count": 3}])
def test_parties_sources_and_several_people_meet_it_too(keys):
    scene = meeting("crossing", blind(2, 6), 25, start=rect(10, 9, 14, 11), **keys)
    robot, people = driven(scene, 0.8)
    assert np.nanmin(abs(robot[:, None] - people)) < 0.505
    assert scene.summary()["people"]["arrived"] == 3


def test_in_an_emergency_nobody_waits_for_a_cue():
    scene = meeting("crossing", parked(2, 6), 12, {"emergency": {"at": 2}})
    assert scene.run()["people"]["arrived"] == 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"attention": 2}, r"groups.0.attention: .*from 0 to 1"),
        ({"attention": {"late": 0.7, "never": 0.7}}, "add up to 1.4"),
        ({"attention": 0, "ignore_robot": True}, "ignore_robot, which rules out"),
        ({"curious": 0.7, "wary": 0.7}, "curious and wary that add up"),
        ({"when": {"actor": "robot"}}, r"groups.0.when: .*exactly one of within, enters and meet"),
        ({"when": {"actor": "robt", "within": 1}}, r"when.actor: there is no actor 'robt'"),
        ({"when": {"actor": "robot", "enters": [1, 1]}}, "no inside"),
        ({"when": {"actor": "robot", "within": 1, "wait": 2}}, "wait, which needs meet"),
        ({"when": {"actor": "robot", "meet": [10.1, 1]}}, r"when.meet: .* is inside a wall"),
        ({"goals": [{**rect(1, 1, 2, 2), "queue": [3, 3]}]}, "from a single point"),
        ({"goals": [{**rect(1, 1, 2, 2), "gather": True}]}, "add the goal beyond"),
    ],
)
def test_a_mistake_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        simulate({"robot": parked(1, 1), "a": entry(eastward(5, **keys))}, two_rooms(1.0))
