"""A standstill that the rule cannot end is named."""

import warnings

import pytest

from support.convoys import convoy
from support.scenes import floor, write_scenario
from throng_sim import InputWarning
from throng_sim.cli.main import main
from throng_sim.models.actor import Cause, Incident
from throng_sim.models.shared.traffic.standstill import STANDSTILL, WARN_AFTER, Standstills

CORRIDOR = floor(20, 0.9)
BLOCKER = {"type": "robot", "start": [10, 0.45, 0], "controller": "cmd_vel"}
NEAR_END, FAR_END = [5, 0.45], [19, 0.45]
WAITERS = {
    "waiter.reached_goal": {
        "type": "robot",
        "start": [*NEAR_END, 0],
        "goal": FAR_END,
        "controller": "builtin",
    },
    "waiter/leader.arrived": convoy(NEAR_END, FAR_END, count=3),
    "waiter.arrived": {
        "type": "swarm",
        "count": 3,
        "radius": 0.2,
        "start": {"rect": [3, 0, 6, 0.9]},
        "goal": FAR_END,
    },
    "waiter.evacuated": {
        "type": "evacuation",
        "count": 1,
        "start": {"points": [NEAR_END]},
        "exits": {"out": {"circle": [*FAR_END, 0.4]}},
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("metric", WAITERS)
def test_the_failed_verdict_says_who_waited_for_whom(metric, tmp_path, capsys):
    bound = f"{metric.partition('.')[0]}.{STANDSTILL}"
    actors = {"waiter": WAITERS[metric], "blocker": BLOCKER}
    expect = {metric: 1 if "evacuated" in metric else True, bound: {"max": 30}}
    path = write_scenario(tmp_path, actors, CORRIDOR, duration=55, expect=expect)
    assert main(["run", str(path)]) == 1
    printed = capsys.readouterr()
    assert printed.err.count("standstill: waiter has been waiting for blocker at (") == 1
    assert (printed.out + printed.err).count("waiter waited for blocker") == 2


def test_backing_off_and_trying_again_is_one_standstill():
    standstills = Standstills("carts")
    standstills.wait(2.0, 8.0, 1 + 2j, "robot", remaining=10.0)
    standstills.go(11.0, remaining=12.0)
    for time in (15.0, 20.0):
        standstills.wait(14.0, time, 1 + 2j, "robot", remaining=9.5)
    assert standstills.summary() == {STANDSTILL: 18.0}
    (incident,) = standstills.incidents({}, "arrived")["arrived"]
    note = "carts waited for robot, 18.0 s from then on"
    assert incident == Incident(2.0, 1.0, 2.0, note, Cause.STANDSTILL)


def test_getting_on_ends_it_and_the_longest_is_kept():
    standstills = Standstills("carts")
    standstills.wait(2.0, 8.0, 0j, "robot", remaining=10.0)
    standstills.go(10.0, remaining=8.0)
    assert "arrived" not in standstills.incidents({}, "arrived")
    standstills.wait(12.0, 15.0, 0j, "people", remaining=7.0)
    assert standstills.summary() == {STANDSTILL: 6.0}


def test_it_is_warned_of_once_and_only_when_it_has_lasted():
    standstills = Standstills("carts")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        standstills.wait(0.0, WARN_AFTER - 1, 0j, "robot", 5.0)
        with pytest.warns(InputWarning, match=r"carts .* for robot at \(3.0, 4.0\) since 0 s"):
            standstills.wait(0.0, WARN_AFTER, 3 + 4j, "robot", 5.0)
        standstills.wait(0.0, WARN_AFTER + 1, 3 + 4j, "robot", 5.0)
