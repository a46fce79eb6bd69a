"""Each controller is a process of its own, and must give the bytes of a headless run."""

import sys
from contextlib import contextmanager

import pytest
from nav_msgs.msg import Odometry
from std_srvs.srv import Trigger

from support.processes import ROOT, until
from support.scenes import floor, trajectories, write_scenario

SUPPORT = ROOT / "test" / "support"


def robot(row=0, law="by_odometry", **keys):
    """With the controller that its node must equal."""
    return {
        "type": "robot",
        "start": [2, 1 + row, 0],
        "scan": {"noise": 0.02},
        "controller": f"{SUPPORT / 'robot_laws.py'}:{law}",
        **keys,
    }


@pytest.fixture
def lockstep(domain, tmp_path):
    """Runs the robots over ROS, each by `cmd_vel`."""

    def start(actors, *arguments):
        scenario = write_scenario(tmp_path, actors, floor(12, 8), duration=2)
        by_ros = [f"--set=actors.{name}.controller=cmd_vel" for name in actors]
        return domain.up(scenario, "--lockstep", "--speed", "max", *by_ros, *arguments)

    return start


@pytest.fixture
def compared(lockstep, headless, tmp_path):
    """Starts a run, and after the block checks that it ends as it does headless."""

    @contextmanager
    def run(**actors):
        up = lockstep(actors, "--out", tmp_path / "ros")
        yield up
        up.ends_with(0)
        assert trajectories(tmp_path / "ros") == headless(tmp_path / "scenario.yaml")

    return run


@pytest.fixture
def pilot(domain):
    return lambda *habits: domain.start(sys.executable, SUPPORT / "robot_node.py", *habits)


def test_quick_slow_stamped_scan_and_timer_controllers_are_all_exact(compared, pilot):
    nodes = [
        pilot("--robot", "quick"),
        pilot("--robot", "slow", "--jitter", 0.04),
        pilot("--robot", "stamped", "--stamped", "--jitter", 0.04),
        pilot("--robot", "scan", "--scan", "--jitter", 0.04),
        pilot("--robot", "timer", "--timer", 0.1, "--jitter", 0.04),
    ]
    with compared(
        quick=robot(0),
        slow=robot(1),
        stamped=robot(2),
        scan=robot(3, "by_scan", control_every=3),
        timer=robot(4, "by_timer", control_every=2, lockstep={"trigger": "timer"}),
    ):
        pass
    assert not any("asked twice" in node.output for node in nodes)


def test_a_late_best_effort_controller_is_waited_for_and_asked_once(compared, pilot, probe):
    bystander = probe.collect(Odometry, "/robot/odom")
    with compared(robot=robot()) as up:
        until(lambda: "waiting for a controller to send a command on /robot/cmd_vel" in up.output)
        until(lambda: bystander and probe.time == 0)
        node = pilot("--best-effort")
    assert "asked twice" not in node.output


def test_answers_to_repeated_odometry_are_not_taken_for_the_next_tick(compared, pilot):
    pilot("--robot", "lossy", "--lose-first")
    pilot("--robot", "sleepy", "--first-delay", 2.2)
    brisk = {"timeout": 3}
    with compared(lossy=robot(0, lockstep=brisk), sleepy=robot(1, lockstep=brisk)) as up:
        pass
    assert up.output.count("had to be repeated") == 2


def test_a_reset_with_an_answer_on_its_way_gives_the_same_run(compared, pilot, probe):
    with compared(robot=robot()):
        # With its controller the run can be over before the probe has discovered it.
        probe.wait_until(0)
        probe.client(Trigger, "sim/reset")
        pilot("--jitter", 0.08)
        probe.wait_until(0.2)
        probe.trigger("reset")


def test_a_silent_controller_is_named_and_fails_the_run(lockstep, pilot):
    pilot("--until", 0.5)
    output = lockstep({"robot": robot(lockstep={"timeout": 1})}).ends_with(1)
    assert "'/robot/pilot' has fallen silent: no command on /robot/cmd_vel for t = 0.5 s" in output


def test_a_controller_that_never_starts_fails_the_run_if_so_asked(lockstep):
    up = lockstep({"robot": robot(lockstep={"start_timeout": 0.3})})
    assert "no controller answered on /robot/cmd_vel within 0.3 s" in up.ends_with(1)


def test_a_controller_may_fall_silent_at_its_goal(domain, pilot, tmp_path):
    near = {"type": "robot", "start": [0, 0], "goal": [0.3, 0], "lockstep": {"timeout": 1}}
    carts = {"type": "convoy", "count": 1, "start": [0, 5], "goal": [20, 5]}
    scenario = write_scenario(tmp_path, {"robot": near, "carts": carts}, duration=2)
    pilot("--until", 1)
    output = domain.up(scenario, "--lockstep", "--speed", "max").ends_with(0)
    assert "it has reached its goal, so the run goes on" in output


def test_the_example_node_passes_among_people(domain):
    example = ROOT / "examples" / "careful_node.py"
    domain.start(sys.executable, example, "--ros-args", "-r", "__ns:=/robot")
    up = domain.up(
        ROOT / "examples" / "hallway.yaml",
        *("--set", "actors.robot.controller=cmd_vel", "--lockstep", "--speed", "max"),
    )
    assert "passed  robot.collisions" in up.ends_with(0)
    assert "import throng_sim" not in example.read_text()
    assert "from throng_sim" not in example.read_text()


def test_the_example_tracker_keeps_station_behind_a_convoy(domain):
    remaps = ("-r", "__ns:=/robot", "-r", "set_point:=/carts/agent_1/odom")
    domain.start(sys.executable, ROOT / "examples" / "tracker_node.py", "--ros-args", *remaps)
    scenario = ROOT / "examples" / "tracking.yaml"
    output = domain.up(scenario, "--lockstep", "--speed", "max").ends_with(0)
    assert "passed  robot.reached_goal" in output  # which lies within 0.1 m of its station
