"""The delay that a robot causes people, against the same seed without it."""

from pathlib import Path

import pytest

from support.crowds import entry
from support.scenes import floor, simulate
from throng_sim import InputError, Simulation, load_scenario

EXAMPLES = Path(__file__).parents[3] / "examples"

WALKERS = entry({"count": 3, "start": {"rect": [1, 1, 3, 3]}, "goals": [[15, 2]], "attention": 0})


def run(robot_at=None, **settings):
    robot = {"robot": {"type": "robot", "start": robot_at, "radius": 0.6}} if robot_at else {}
    scene = simulate({"people": WALKERS, **robot}, floor(20, 4), duration=30, **settings)
    tracks = [now.agents().tobytes() for now in scene.snapshots()]
    return scene.summary()["people"], tracks


def test_the_delay_is_the_difference_from_a_run_without_the_robot():
    (hindered, _), (alone, _) = run([8, 2], twins=["people"]), run()
    later = hindered["travel_time"]["mean"] - alone["travel_time"]["mean"]
    assert later > 1
    assert hindered["delay_by_robot"] == pytest.approx(later, abs=0.05)


def test_a_robot_out_of_the_way_delays_nobody():
    assert run([19, 3], twins=["people"])[0]["delay_by_robot"] == 0


def test_measuring_it_changes_nothing():
    assert run([8, 2], twins=["people"])[1] == run([8, 2])[1]


def test_an_unknown_actor_is_named():
    with pytest.raises(InputError, match="folk"):
        run([8, 2], twins=["folk"])


def test_twins_who_lag_are_waited_for_however_soon_the_run_ends():
    """These people run from a robot, which stands behind them, so they leave before their twins."""
    hasty = {"start": [2, 2], "goals": [[15, 2]], "flee": {"actor": "robot", "distance": 8}}
    actors = {
        "people": entry(hasty),
        "robot": {"type": "robot", "start": [1, 2], "goal": [1, 3], "controller": "builtin"},
    }
    scene = simulate(actors, floor(20, 4), twins=["people"])
    at_the_end = scene.run()["people"]
    for _ in range(400):
        scene.step()
    alone = simulate({"people": entry({"start": [2, 2], "goals": [[15, 2]]})}, floor(20, 4)).run()
    sooner = at_the_end["travel_time"]["mean"] - alone["people"]["travel_time"]["mean"]
    assert sooner < -1
    assert at_the_end["delay_by_robot"] == pytest.approx(sooner, abs=0.05)
    assert scene.summary()["people"]["delay_by_robot"] == at_the_end["delay_by_robot"]


@pytest.mark.slow
def test_an_idle_actor_does_not_change_the_delay():
    blind = {"seed": 2, "robot.controller": f"{EXAMPLES}/reference_controllers.py:blind"}
    idle = {"actors.idle": {"type": "robot", "start": [-0.5, 1.5]}, "duration": 60}
    short, long = (
        Simulation(load_scenario("encounter_overtaken", blind | more)).run()["people"]
        for more in ({}, idle)
    )
    assert short["delay_by_robot"] == long["delay_by_robot"] is not None


def test_twins_are_lifted_from_under_a_new_wall_as_the_real_people_are():
    wall = [{"at": 2, "block": {"rect": [2, 0, 8, 3]}}]
    assert run([19, 3], twins=["people"], events=wall)[0]["delay_by_robot"] == 0
