"""`stack:` with a plain node that starts late and must be told its goal."""

import json
import shlex
import sys
from itertools import pairwise

import pytest
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry, Path
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import PointCloud2

from support.probe import LATCHED, points_of, seconds
from support.processes import ROOT, until
from support.scenes import floor, trajectories, write_scenario

NAVIGATOR = ROOT / "test" / "support" / "late_navigator.py"
WALKER = {"type": "crowd", "groups": [{"start": [1, 5], "goals": [[4, 5]]}]}


def robot(**keys):
    usual = {"type": "robot", "start": [1, 2, 0], "stack": "nav2", "prefixed": False}
    return usual | ({} if "goals" in keys else {"goal": [3, 2]}) | keys


@pytest.fixture
def up(domain, tmp_path):
    def start(actors, *arguments, **keys):
        keys = {"duration": 60, "expect": {"robot.reached_goal": True}} | keys
        scenario = write_scenario(tmp_path, actors, floor(12, 6), **keys)
        return domain.up(scenario, "--out", tmp_path / "out", *arguments)

    return start


def summary(tmp_path):
    return json.loads((tmp_path / "out" / "summary.json").read_text())


def told(navigator):
    return [line for line in navigator.output.splitlines() if line.startswith(("goal", "initial"))]


def test_the_scene_waits_and_each_goal_is_given_in_turn(up, domain, probe, tmp_path, headless):
    clock, odometry = probe.collect(Clock, "clock", LATCHED), probe.collect(Odometry, "odom")
    actors = {"robot": robot(goals=[[3, 2], [5, 1]], map_to_odom=False), "people": WALKER}
    run, navigator = up(actors), domain.python(NAVIGATOR, "--late", 3)
    assert "'robot' is waiting for Nav2's bt_navigator to listen on /goal_pose" in run.ends_with(0)

    assert told(navigator) == ["initial pose 1 2", "goal 3 2", "goal 5 1"]
    result = summary(tmp_path)
    assert (
        result["actors"]["robot"]["time_to_goal_1"] < 3 < seconds(clock[-1].clock) - result["time"]
    )
    assert result["actors"]["robot"]["distance_to_goal"] < 0.1
    assert odometry[-1].twist.twist.linear.x == 0
    times = [seconds(message.header.stamp) for message in odometry]
    assert {round(after - before, 6) for before, after in pairwise(times)} == {0.05}

    def people(rows):
        return [row for row in rows.splitlines() if b"people" in row][:20]

    alone = headless(tmp_path / "scenario.yaml", "--set", "robot.controller=builtin")
    assert people(trajectories(tmp_path / "out")) == people(alone) != []


def test_a_paused_start_and_a_reset_each_wait_and_tell_it_again(up, domain, probe, tmp_path):
    clock = probe.collect(Clock, "clock", LATCHED)
    run = up({"robot": robot(goal=[9, 2], map_to_odom=False)}, "--paused")
    navigator = domain.python(NAVIGATOR)
    until(lambda: told(navigator))
    probe.wait_until(probe.time + 2)
    assert told(navigator) == ["initial pose 1 2"]

    probe.trigger("resume")
    odometry = probe.collect(Odometry, "odom")
    until(lambda: odometry and odometry[-1].pose.pose.position.x > 2)
    probe.trigger("reset")
    run.ends_with(0)
    assert told(navigator) == ["initial pose 1 2", "goal 9 2"] * 2
    assert all(seconds(a.clock) < seconds(b.clock) for a, b in pairwise(clock))
    assert summary(tmp_path)["actors"]["robot"]["path_length"] == pytest.approx(8, abs=0.1)


def test_an_aborted_goal_fails_the_run_even_at_the_goal(up, domain, tmp_path):
    run = up({"robot": robot()})
    domain.python(NAVIGATOR, "--report", "aborted", "--late", 0)
    assert "FAILED  robot.goals_aborted" in run.ends_with(1)
    assert "Nav2's goal was aborted" in (tmp_path / "out" / "junit.xml").read_text()
    assert summary(tmp_path)["time"] < 10


def test_success_is_judged_by_the_true_pose(up, domain, tmp_path):
    run = up({"robot": robot(goals=[[4, 2], [6, 2]])})
    navigator = domain.python(NAVIGATOR, "--report", "succeeded", "--tolerance", 1, "--late", 0)
    assert "FAILED  robot.reached_goal" in run.ends_with(1)
    assert "Nav2 reported success 0." in (tmp_path / "out" / "junit.xml").read_text()
    assert told(navigator) == ["goal 4 2"]
    assert summary(tmp_path)["time"] < 10


def test_a_clicked_goal_goes_to_the_robot_and_not_to_the_convoy(up, domain, probe, tmp_path):
    carts = {"type": "convoy", "count": 2, "start": [2, 5], "goal": [6, 5]}
    plans, ours = (probe.collect(Path, topic, LATCHED) for topic in ("plan", "sim/plan"))
    leader = probe.collect(PointCloud2, "carts/leader/agents")
    run = up({"robot": robot(goal=[11, 2]), "carts": carts})
    navigator = domain.python(NAVIGATOR, "--late", 0)
    click, clicks = PoseStamped(), probe.publisher(PoseStamped, "goal_pose")
    click.pose.position.x, click.pose.position.y = 4.0, 1.0
    until(lambda: told(navigator) and clicks.get_subscription_count() == 2)
    clicks.publish(click)
    run.ends_with(0)

    assert told(navigator)[-1] == "goal 4 1"
    assert summary(tmp_path)["actors"]["robot"]["distance_to_goal"] < 0.1
    assert tuple(points_of(leader[-1])[0][["x", "y"]]) == pytest.approx((6, 5), abs=0.3)
    assert ours
    assert not plans


def test_two_robots_each_wait_for_the_slower_stack(up, domain, tmp_path):
    actors = {
        "robot": robot(prefixed=True),
        "other": robot(prefixed=True, start=[1, 4, 0], goal=[3, 4]),
    }
    run = up(actors)
    stacks = [
        domain.python(NAVIGATOR, "--namespace", name, "--late", late)
        for name, late in (("robot", 0), ("other", 4))
    ]
    run.ends_with(0)
    assert [told(stack) for stack in stacks] == [["goal 3 2"], ["goal 3 4"]]
    first, second = (metrics["time_to_goal"] for metrics in summary(tmp_path)["actors"].values())
    assert first == pytest.approx(second, abs=1)


def test_any_other_stack_is_waited_for_until_its_first_command(up, domain, tmp_path):
    run = up({"robot": robot(stack="other")}, duration=3.5)
    domain.python(NAVIGATOR, "--late", 4, "--goal", 3, 2)
    assert "waiting for its stack's first command on /cmd_vel" in run.ends_with(0)


def test_commands_that_fall_behind_simulated_time_void_the_run(up, domain, tmp_path):
    run = up({"robot": robot(goal=[11, 2])}, "--speed", "10")
    domain.python(NAVIGATOR, "--period", 0.2, "--late", 0)
    output = run.ends_with(1)
    assert "Nav2's loops run on wall time" in output
    assert "commands come too seldom for the simulated time" in output
    assert summary(tmp_path)["void"]


def test_a_stack_that_never_comes_ends_the_run_with_a_hint(up, domain):
    domain.python(NAVIGATOR)
    output = up({"robot": robot(prefixed=True, stack_timeout=6)}).ends_with(1)
    assert "waited in vain for Nav2's bt_navigator to listen on /robot/goal_pose" in output
    assert "see the key `prefixed`" in output


def test_nav2_is_refused_in_lock_step(up):
    assert "leave lock-step off" in up({"robot": robot()}, "--lockstep").ends_with(2)


def test_a_localiser_beside_the_true_pose_is_named(up, domain):
    run = up({"robot": robot(stack=None)})
    domain.python("-c", "import rclpy; rclpy.init(); rclpy.spin(rclpy.create_node('amcl'))")
    until(lambda: "'/amcl' makes a second map → odom" in run.output)
    assert "actors.robot.map_to_odom" in run.output


def test_a_study_starts_the_stack_and_waits_for_it(domain, tmp_path):
    expect = {"robot.time_to_goal": {"max": 3}}
    scenario = write_scenario(tmp_path, {"robot": robot()}, duration=30, expect=expect)
    command = shlex.join([sys.executable, str(NAVIGATOR), "--late", "3"])
    sweep = domain.throng(
        *("sweep", scenario, "--launch", command, "--seeds", 1, "--out", tmp_path / "out")
    )
    assert "1 of 1" in sweep.ends_with(0)
