"""Nobody is in a wall or in another body, and nobody stays stuck."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.crowds import (
    eastward,
    entry,
    parked,
    rect,
    roomy_places,
    two_rooms,
    watched,
    westward,
)
from support.scenes import floor, simulate
from throng_sim import load_map

pytestmark = pytest.mark.filterwarnings("ignore::throng_sim.core.errors.InputWarning")


@settings(max_examples=12)
@given(
    seed=st.integers(0, 10**6),
    dt=st.sampled_from([0.02, 0.05, 0.2, 1.0]),
    resolution=st.sampled_from([0.05, 0.1, 0.25, 0.5]),
    yaw=st.sampled_from([0.0, 0.4, 3.14]),
)
@pytest.mark.slow
def test_a_rush_of_mixed_bodies_in_clutter(seed, dt, resolution, yaw):
    rng = np.random.default_rng(seed)
    posts = [(x, y, x + 0.2, y + 0.2) for x, y in rng.uniform(2, 10, (6, 2))]
    grid = floor(12, 12, *posts, resolution=resolution, origin=(-40.0, 7.0, yaw))
    everywhere = {"polygon": grid.corners().tolist()}
    one, other = grid.from_local([(1, 1), (11, 11)]).tolist()
    small = {"count": 40, "start": everywhere, "goals": [one, other], "radius": 0.15, "speed": 3}
    large = {"count": 8, "start": everywhere, "goals": [other, one], "radius": 0.4}
    source = {"rate": 4, "count": 20, "start": everywhere, "goals": [one]}
    actors = {"a": entry(large, small, source), "b": entry(source, {**small, "count": 15})}
    summary = watched(simulate(actors, grid, seed=seed, dt=dt, duration=15), tunnels=dt > 0.2)
    assert summary["a"]["goals_reached"] > 0


@pytest.mark.parametrize("seed", range(3))
def test_a_jam_at_a_pillar_before_a_door_in_a_thin_diagonal_wall(seed):
    data = np.eye(120, dtype=np.int8) * 100
    data[55:63, 55:63] = 0
    data[64:68, 50:54] = 100
    grid = floor(12, 12).with_data(data)
    start = {"polygon": [[0, 1], [11, 12], [0, 12]]}
    group = {"count": 120, "start": start, "goals": [[11, 1]], "speed": 2.5}
    actors = {"people": entry(group, behaviours={"time_gap": 0.3, "feelers": 0})}
    assert watched(simulate(actors, grid, seed=seed, duration=150))["people"]["arrived"] == 120


def test_the_limits_hold_with_all_steering_off():
    off = dict.fromkeys(("separation", "anticipation", "feelers", "time_gap"), 0)
    behaviours = {**off, "right_of_way": False, "detours": False}
    crowd = entry(eastward(40, speed=4), westward(40, speed=4), behaviours=behaviours)
    summary = watched(simulate({"a": crowd, "r": parked(11, 4)}, two_rooms(1.0), duration=15))
    assert summary["a"]["longest_stall"] > 5  # they did press on each other


TRAPS = {
    "a U-shaped wall": (
        floor(20, 8, (10, 2, 10.1, 6), (6, 2, 10, 2.1), (6, 5.9, 10, 6)),
        [eastward(10, start=rect(7, 2.5, 9.8, 5.5))],
    ),
    "a symmetric pair": (
        two_rooms(0.6),
        [eastward(2, start={"points": [[8, 3], [8, 5]]}, speed=1.3)],
    ),
    "a head-on pair": (
        two_rooms(0.5, depth=2),
        [eastward(1, start=[8, 4], speed=1.3), westward(1, start=[14, 4], speed=1.3)],
    ),
    "a 0.5 m gap": (two_rooms(0.5), [eastward(20)]),
    "a 0.5 m gap of two coarse cells": (two_rooms(0.5, 0.25, 0.25), [eastward(10)]),
    "two crowds at one door": (two_rooms(0.9), [eastward(25), westward(25, party=2)]),
    "two crowds in a long passage": (two_rooms(0.6, depth=3), [eastward(10), westward(10)]),
    "two packed crowds in a corridor": (floor(20, 2), [eastward(30), westward(25)]),
    "one point for all": (floor(20, 8), [eastward(100, goals=[[12, 4], [15, 4]], stay=True)]),
    "people standing in the door": (
        two_rooms(1.0),
        [eastward(10), {"count": 25, "start": rect(9, 2, 12, 6), "stay": True}],
    ),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("trap", TRAPS)
def test_nobody_stays_stuck(trap, seed):
    grid, groups = TRAPS[trap]
    summary = watched(simulate({"a": entry(*groups)}, grid, seed=seed, dt=0.1, duration=240))
    assert summary["a"]["arrived"] == sum(g["count"] for g in groups if "goals" in g)


def test_two_crowd_actors_settle_a_stand_off():
    actors = {"east": entry(eastward(20)), "west": entry(westward(20))}
    summary = watched(simulate(actors, two_rooms(0.6), dt=0.1, duration=240))
    assert (summary["east"]["arrived"], summary["west"]["arrived"]) == (20, 20)


@pytest.mark.parametrize(
    "name",
    [
        "willow/willow-2010-02-18-0.10",
        "aws_hospital/hospital",
        "mit_stata/basement_fixed.map",
        "hunav/map_cafe2",
        "nav2/depot",
        "nav2/warehouse",
        "f1tenth/columbia",
    ],
)
def test_everyone_gets_about_a_real_map(data, name):
    grid = load_map(data / "maps" / f"{name}.yaml")
    places = roomy_places(grid, 4, np.random.default_rng(1), 0.25)
    everywhere = {"polygon": grid.corners().tolist()}
    groups = [
        {"count": 15, "start": everywhere, "goals": [places[n], places[n - 2]], "party": 1 + n % 2}
        for n in range(4)
    ]
    assert (
        watched(simulate({"a": entry(*groups)}, grid, dt=0.1, duration=600))["a"]["arrived"] == 60
    )


def test_no_arch_stays_between_a_jamb_and_a_neighbour():
    grid, groups = TRAPS["a 0.5 m gap of two coarse cells"]
    for seed in range(60):
        summary = simulate({"a": entry(*groups)}, grid, seed=seed, dt=0.1, duration=120).run()
        assert summary["a"]["arrived"] == 10, seed
