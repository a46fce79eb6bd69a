"""Each behaviour does what it is named for, and can be switched off."""

import numpy as np
import pytest

from support.crowds import eastward, entry, parked, rect, two_rooms, watched
from support.scenes import floor, simulate
from throng_sim import Simulation, load_scenario
from throng_sim.studies.validation.crowd_trials import tracks
from throng_sim.world.agents import positions

pytestmark = pytest.mark.filterwarnings("ignore::throng_sim.core.errors.InputWarning")

HALL = floor(20, 8)
TWO_DOORS = floor(20, 8, (10, 0, 10.2, 0.6), (10, 1.6, 10.2, 3.5), (10, 4.5, 10.2, 8))


def walker(start, goal, **keys):
    return {"start": start, "goals": [goal], "speed": 1.2, **keys}


def cart(start, goal, **keys):
    return {"type": "convoy", "count": 1, "start": start, "goal": goal, **keys}


def closest(one, other):
    ticks = min(len(one), len(other))
    return np.hypot(*(one[:ticks] - other[:ticks]).T).min()


def spread_at_the_end(points, behaviours, **keys):
    group = walker({"points": points}, rect(19, 0, 20, 8), **keys)
    people = entry(group, behaviours={"meandering": 0, **behaviours})
    simulation = simulate({"a": people}, HALL, duration=10)
    simulation.run()
    return np.ptp(simulation.agents["y"])


def test_cohesion_draws_a_party_together():
    points = [[1, 2], [1, 4], [1, 6]]
    assert spread_at_the_end(points, {}, party=3) < 1.8
    assert spread_at_the_end(points, {"cohesion": 0}, party=3) > 3.8


def test_separation_parts_those_who_walk_shoulder_to_shoulder():
    points = [[1, 3.79], [1, 4.21]]
    assert spread_at_the_end(points, {"anticipation": 0}) > 0.65
    assert spread_at_the_end(points, {"anticipation": 0, "separation": 0}) < 0.45


def test_alignment_makes_a_party_turn_as_one():
    def closing_speed(alignment):
        group = walker({"points": [[1, 2], [1, 6]]}, [6, 4], party=2)
        behaviours = {"alignment": alignment, "cohesion": 0}
        simulation = simulate({"a": entry(group, behaviours=behaviours)}, HALL, duration=1.5)
        simulation.run()
        return np.ptp(simulation.agents["vy"])

    assert closing_speed(5) < 0.7 * closing_speed(0)


def test_feelers_turn_people_off_a_wall():
    def distance(feelers):
        pair = walker({"points": [[1, 0.3], [1, 0.9]]}, rect(19, 0, 20, 8), party=2)
        people = entry(pair, behaviours={"feelers": feelers})
        return tracks(simulate({"a": people}, HALL))[0][60, 1]

    assert distance(1) > distance(0) + 0.15


def test_anticipation_lets_two_pass_without_stopping():
    def meet(anticipation):
        groups = walker([2, 4], [18, 4]), walker([18, 4], [2, 4])
        actors = {"a": entry(*groups, behaviours={"anticipation": anticipation})}
        simulation = simulate(actors, HALL, duration=40)
        return closest(*tracks(simulation)), simulation.time

    (gap, time), (blind_gap, blind_time) = meet(1), meet(0)
    assert gap > 0.5 > blind_gap
    assert time < 13.6 < blind_time


def test_a_party_keeps_behind_its_leader():
    start = {"points": [[2, 4], [3, 3.2], [3, 4.8]]}
    group = walker(start, rect(19, 0, 20, 8), party=3, leader=True)
    simulation = simulate({"a": entry(group)}, HALL, duration=10)
    simulation.run()
    assert simulation.agents["x"][0] > simulation.agents["x"][1:].max() + 0.3


def test_people_follow_another_actor_through_a_door():
    followers = {"count": 6, "start": rect(1, 1, 3, 7), "follow": "guide", "delay": 15}
    actors = {"a": entry(followers), "guide": cart([5, 4], [17, 7])}
    simulation = simulate(actors, TWO_DOORS, duration=45)
    watched(simulation)
    people = simulation.now.states["a"].agents
    assert np.hypot(*(positions(people) - (17, 7)).T).max() < 3
    assert np.hypot(people["vx"], people["vy"]).max() < 0.01


def test_people_flee_a_threat():
    def distance(**keys):
        bystander = {"start": [10, 4.8], "stay": True, **keys}
        actors = {"a": entry(bystander), "dog": cart([3, 4], [17, 4])}
        return closest(*tracks(simulate(actors, HALL, duration=20)))

    assert distance(flee="dog") > 2.0 > distance()


def test_an_emergency_ends_waiting_and_quickens_the_pace():
    crowd = entry(walker([1, 4], [19, 4], delay=100), emergency={"at": 2, "haste": 2})
    simulation = simulate({"a": crowd}, HALL)
    simulation.run()
    assert simulation.time == pytest.approx(2 + 17.5 / 2.4, abs=0.8)


def test_people_step_aside_for_where_a_vehicle_will_be():
    actors = {"a": entry(walker([1, 4], [19, 4])), "cart": cart([18, 4], [1, 4], speed=1.5)}
    simulation = simulate(actors, HALL, duration=30)
    assert closest(*tracks(simulation)) > 0.2 + 0.25 + 0.2
    assert simulation.summary()["a"]["travel_time"]["max"] < 15.6


def test_a_group_that_ignores_the_robot_walks_as_if_it_were_not_there():
    crowd = entry(walker([1, 4], [19, 4], ignore_robot=True))
    alone = tracks(simulate({"a": crowd}, HALL))[0]
    beside = tracks(simulate({"a": crowd, "r": parked(10, 4)}, HALL, duration=20))[0]
    assert np.array_equal(alone, beside)


@pytest.mark.parametrize(("detours", "arrived"), [(True, 12), (False, 0)])
def test_people_take_another_door_when_a_robot_parks_in_theirs(detours, arrived):
    crowd = entry(eastward(12, start=rect(1, 3, 5, 5)), behaviours={"detours": detours})
    summary = watched(simulate({"a": crowd, "r": parked(10.1, 4)}, TWO_DOORS, duration=40))
    assert summary["a"]["arrived"] == arrived


def test_people_squeeze_through_a_gap_beside_a_parked_robot():
    actors = {"a": entry(eastward(10)), "r": parked(10.1, 4.25)}
    assert watched(simulate(actors, two_rooms(1.1), duration=40))["a"]["arrived"] == 10


def test_a_point_under_a_parked_robot_is_reached_at_its_rim():
    actors = {"a": entry(eastward(10, goals=[[15, 4]])), "r": parked(15, 4, radius=1.2)}
    assert watched(simulate(actors, HALL, duration=30))["a"]["arrived"] == 10


def test_people_go_round_a_parked_convoy():
    convoy = cart([10, 0.4], [10, 5.5], count=8, gap=0.6)
    actors = {"a": entry(eastward(12, delay=4)), "carts": convoy}
    assert watched(simulate(actors, HALL, duration=40))["a"]["arrived"] == 12


def test_people_stand_back_from_a_robot_that_bars_the_only_way_and_count_as_stuck():
    actors = {"a": entry(eastward(8), stuck_after=10), "r": parked(10.1, 4)}
    simulation = simulate(actors, two_rooms(1.0), duration=30)
    assert watched(simulation)["a"]["stuck"] == 8
    assert np.hypot(*(positions(simulation.now.states["a"].agents) - (10.1, 4)).T).min() > 1.2
    assert len(simulation.actors["a"].incidents()["stuck"]) >= 8


def test_the_publication_s_scenes_are_walked_smoothly():
    simulation = Simulation(load_scenario("crowd_scenes"))
    yaws = {}
    for now in simulation.snapshots():
        for person, yaw in now.states["people"].agents[["id", "yaw"]].tolist():
            yaws.setdefault(person, []).append(yaw)
    for track in yaws.values():
        turns = np.diff(np.unwrap(track))
        assert np.abs(turns).max() <= 4.0 * 0.05 + 1e-3
        assert np.abs(turns).sum() < 2 * np.pi
        assert np.count_nonzero(turns[1:] * turns[:-1] < -1e-4) <= 3
