"""How people take a robot: attention, curiosity, wariness, and the berth that they leave."""

import numpy as np
import pytest

from support.crowds import blind, driven, entry, parked, rect, watched
from support.scenes import floor, simulate
from throng_sim.models.crowd.config import Group
from throng_sim.models.crowd.state import NOTICES_AHEAD, NOTICES_LATE, NOTICES_NEVER
from throng_sim.models.crowd.traits import draw_traits
from throng_sim.world.agents import Kind

RADII = 0.5


def walker(y=0.1, **keys):
    return {"start": [0, y], "goals": [[16, y]], "speed": 1.3, **keys}


def met(group, robot, speed=0.0, grid=None, duration=30):
    """The robot's places and the first person's, for as long as that person is there."""
    people = entry(group, behaviours={"meandering": 0})  # so that any turn is for the robot
    scene = simulate({"robot": robot, "people": people}, grid, duration=duration)
    robot, people = driven(scene, speed)
    present = np.isfinite(people[:, 0])
    return robot[present], people[present, 0]


def gap_on_turning(robot, person):
    return abs(robot - person)[np.argmax(abs(person.imag - person[0].imag) > 0.02)] - RADII


def test_the_late_turn_aside_only_within_their_distance():
    assert gap_on_turning(*met(walker(), parked(8, 0))) > 2.5
    robot, person = met(walker(attention={"late": 1, "distance": 1.0}), parked(8, 0))
    assert 0.5 < gap_on_turning(robot, person) < 1.0
    assert person[-1].real > 15


def test_those_who_look_ahead_avoid_a_robot_before_them_but_not_one_behind():
    ahead = {"attention": {"ahead": 1}}
    assert gap_on_turning(*met(walker(**ahead), blind(16, 0, np.pi), 1.0)) > 2.5
    assert gap_on_turning(*met(walker(speed=0.6), blind(-6, 0), 1.5)) > 1.5
    assert abs(np.subtract(*met(walker(speed=0.6, **ahead), blind(-6, 0), 1.5))).min() < RADII


@pytest.mark.parametrize("dt", [0.02, 0.05, 0.1])
def test_one_who_never_notices_stops_on_contact_and_then_goes_round(dt):
    actors = {"robot": parked(8, 0), "people": entry(walker(attention=0))}
    robot, people = driven(simulate(actors, duration=25, dt=dt))
    person = people[np.isfinite(people)]
    gaps, speeds = abs(person - robot[0]) - RADII, abs(np.diff(person)) / dt
    assert 0 <= gaps.min() < 0.02
    assert speeds[np.argmax(gaps < 0.7)] == pytest.approx(1.3, abs=0.05)
    assert 0.7 <= np.sum((speeds < 0.01) & (gaps[1:] < 0.02)) * dt <= 1.5
    assert person[-1].real > 15


@pytest.mark.parametrize("attention", [0, 0.5, {"late": 1}, {"ahead": 1}])
def test_nobody_walks_into_a_robot_that_stands(attention):
    group = {"count": 20, "start": rect(0, 0, 5, 3), "goals": [rect(15, 0, 16, 3)]}
    actors = {"robot": parked(8, 1.5), "people": entry({**group, "attention": attention})}
    summary = watched(simulate(actors, floor(16, 3), duration=35))
    assert summary["people"]["arrived"] == 20


def test_a_bare_level_is_the_share_who_notice_in_good_time():
    group = Group.model_validate({**walker(), "attention": 0.5})
    traits = draw_traits(group, 4000, np.random.default_rng(0))
    shares = [np.mean(traits == kind) for kind in (0, NOTICES_LATE, NOTICES_AHEAD, NOTICES_NEVER)]
    assert shares == pytest.approx([0.5, 0.125, 0.125, 0.25], abs=0.02)


def test_traits_change_nothing_where_there_is_no_robot():
    group = {"count": 10, "start": rect(0, 0, 4, 4), "goals": [[9, 2]]}
    plain, marked = (
        driven(simulate({"people": entry(group | keys)}, duration=4))[1]
        for keys in ({}, {"attention": 0.3, "curious": 0.3, "wary": 0.3})
    )
    np.testing.assert_array_equal(plain, marked)


def test_the_wary_keep_well_off_but_still_pass_in_a_corridor():
    usual, wary = (
        abs(np.subtract(*met(walker(**keys), parked(8, 0)))).min() - RADII
        for keys in ({}, {"wary": 1})
    )
    assert 0.25 < usual < 0.6
    assert wary > 1.2
    person = met(walker(0.9, start=[1, 0.9], wary=1), parked(8, 0.6), grid=floor(17, 1.8))[1]
    assert person[-1].real > 15
    assert len(person) * 0.05 < 14


@pytest.mark.slow
def test_the_berth_grows_with_a_vehicles_speed():
    def closest(speed, seed):
        actors = {"robot": blind(6 + 6 * speed, 0, np.pi, 0.6), "people": entry(walker())}
        robot, people = driven(simulate(actors, duration=7, seed=seed), speed)
        return abs(robot - people[:, 0]).min()

    fast = [closest(3, seed) for seed in range(16)]
    assert np.median(fast) > closest(0.5, 0) + 0.5
    assert np.ptp(fast) > 0.4


@pytest.mark.parametrize("start", [[0, 2], [16, -2]])
def test_the_curious_stand_before_a_robot_and_look_at_it_and_then_go_on(start):
    group = walker(start=start, goals=[[16 - start[0], start[1]]], curious={"wait": 4})
    scene = simulate({"robot": parked(8, 0), "people": entry(group)}, duration=35)
    looking = 0
    for now in scene.snapshots():
        for person in now.agents()[now.agents()["kind"] == Kind.PERSON]:
            to = 8 - complex(person["x"], person["y"])
            faces = abs(np.angle(to * np.exp(-1j * person["yaw"]))) < 0.1
            looking += faces and abs(to + RADII + 0.6) < 0.3
    assert looking * 0.05 == pytest.approx(4, abs=1)
    assert scene.summary()["people"]["arrived"] == 1


def test_the_curious_leave_a_moving_robot_room_to_stop_and_hold_their_ground():
    group = {"start": [8, 2], "stay": True, "curious": {"wait": 20}}
    robot, person = met(group, blind(0, 0), 0.6, duration=20)
    stepped_in = np.argmax(abs(person.imag) < RADII)
    assert (person - robot)[stepped_in].real - RADII > 0.9
    assert abs(person - robot).min() < RADII
