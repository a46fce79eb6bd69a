"""How people walk with room about them: foresight, meandering and the shape of a party."""

import numpy as np
import pytest

from support.crowds import entry, rect
from support.scenes import floor, simulate
from throng_sim.studies.validation.crowd_trials import tracks

SEEDS = range(20)


def walker(start, goal, **keys):
    return {"start": start, "goals": [goal], "speed": 1.3, **keys}


def walked(*groups, grid=None, seed=0, dt=0.05, **behaviours):
    """Each person's places as x + iy, for as long as all are there."""
    people = entry(*groups, behaviours=behaviours)
    found = tracks(simulate({"a": people}, grid, seed=seed, dt=dt, duration=40))
    return [track[: min(map(len, found))] @ (1, 1j) for track in found]


@pytest.mark.parametrize("aside", [-0.2, 0.0, 0.2])
@pytest.mark.parametrize("dt", [0.02, 0.2])
def test_two_who_meet_turn_aside_early_and_pass_wide(aside, dt):
    early, closest = [], []
    for seed in range(60):
        groups = walker([0, 0], [20, 0]), walker([20, aside], [0, aside])
        apart = np.subtract(*walked(*groups, seed=seed, dt=dt))
        before, at = apart[np.argmax(abs(apart) < 3) - 1 :][:2]
        early.append(abs((at * np.exp(-1j * np.angle(at - before))).imag))  # the miss to come
        closest.append(abs(apart).min())
    assert np.median(early) > 0.6
    assert np.median(closest) > 0.85  # of recorded pairs who were on course at 6 m, 0.86
    assert np.percentile(closest, 5) > 0.45  # and 0.49


def test_the_habit_of_keeping_right_does_not_cross_two_who_would_pass_on_the_left():
    groups = walker([0, 0.5], [20, 0.5]), walker([20, 0], [0, 0])
    for seed in SEEDS:
        apart = np.subtract(*walked(*groups, seed=seed, meandering=0))
        assert apart[abs(apart).argmin()].imag > 0.5


def test_nobody_turns_aside_for_people_behind_a_wall():
    grid = floor(20, 6, (0, 2.95, 20, 3.05), resolution=0.05)
    own, other = walker([1, 2.5], rect(19, 0, 20, 2.9)), walker([19, 3.3], rect(0, 3.1, 1, 6))
    for seed in range(5):
        (alone,) = walked(own, grid=grid, seed=seed, meandering=0)
        beside, _ = walked(own, other, grid=grid, seed=seed, meandering=0)
        assert beside[:200] == pytest.approx(alone[:200], abs=1e-3)


def test_people_go_round_a_jam_that_is_forming():
    ring = 10 * np.exp(2j * np.pi * np.arange(64) / 64)
    groups = [
        walker([z.real, z.imag], [-z.real, -z.imag], speed={"mean": 1.3, "sd": 0.2}) for z in ring
    ]
    simulation = simulate({"a": entry(*groups, field_memory=8)}, duration=90)
    summary = simulation.run()["a"]
    assert summary["arrived"] == 64
    assert summary["travel_time"]["mean"] < 1.5 * 20 / 1.3


def test_one_who_walks_freely_strays_a_little_and_loses_no_time():
    (straight,) = walked(walker([0, 0], [40, 0]), meandering=0)
    assert abs(straight.imag).max() < 0.05
    lines = [walked(walker([0, 0], [40, 0]), seed=seed)[0] for seed in range(5)]
    for line in lines:
        assert 0.08 < np.ptp(line.imag) < 0.8
        assert len(line) == pytest.approx(len(straight), rel=0.02)
    assert len({line[200] for line in lines}) == 5


def test_one_who_stands_does_not_meander():
    stander = {"start": [5, 5], "stay": True}
    standing, _ = walked(stander, walker([0, 0], [20, 0]))
    assert np.ptp(abs(standing)) == 0


def test_a_pair_walks_abreast_with_elbow_room_and_closes_up_in_a_passage():
    def offsets(width):
        pair = walker({"points": [[1, width / 2], [2, width / 2]]}, rect(29, 0, 30, width), party=2)
        walks = (walked(pair, grid=floor(30, width), seed=seed) for seed in range(9))
        return np.array([np.subtract(*walk)[300] for walk in walks])

    hall, passage = offsets(10), offsets(1.6)
    assert (abs(hall.imag) > abs(hall.real)).all()
    assert 0.7 < np.median(abs(hall)) < 1.0
    assert np.median(abs(passage.imag)) < 0.65


def test_a_pair_that_goes_to_a_meeting_leaves_no_room_between_them():
    robot = {"type": "robot", "start": [10, -9, 1.57], "goal": [10, 9], "controller": "builtin"}
    pair = walker({"points": [[0, 0.3], [0, -0.3]]}, [20, 0], party=2, attention=0)
    people = entry(pair | {"when": {"actor": "robot", "meet": [10, 0]}})
    for seed in range(5):
        simulation = simulate({"robot": robot, "people": people}, seed=seed, duration=6)
        simulation.run()
        one, other = simulation.now.states["people"].agents
        assert one["x"] > 3
        assert np.hypot(one["x"] - other["x"], one["y"] - other["y"]) < 0.7
