"""The nodes find each other, check each other, and say for whom they wait."""

import json
import time
from dataclasses import fields

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import MultiArrayDimension, UInt8MultiArray

from support.probe import LATCHED
from support.processes import until
from support.scenes import trajectories, write_scenario
from throng_sim.ros.sync.packets import Frame, Packet, Report
from throng_sim.ros.sync.transport import decode

BYSTANDERS = """
import signal, rclpy
nodes = []
for number in range(33):
    context = rclpy.Context()
    context.init(args=[], initialize_logging=False)
    quiet = {"enable_rosout": False, "start_parameter_services": False}
    nodes.append(rclpy.create_node(f"bystander_{number}", context=context, **quiet))
print("ready", flush=True)
signal.pause()
"""

# The executors keep the binding that they have imported; whoever asks for it later finds none.
WITHOUT_THE_WAIT_SET = """
import sys, types, rclpy, rclpy.executors, rclpy.node, rclpy.signals
import rclpy.impl.implementation_singleton as singleton
binding = singleton.rclpy_implementation
names = {name: getattr(binding, name) for name in dir(binding) if name != "WaitSet"}
singleton.rclpy_implementation = types.SimpleNamespace(**names)
from throng_sim.cli.main import main
sys.exit(main(sys.argv[1:]))
"""


@pytest.fixture
def alone(tmp_path):
    """A robot on the open plane: the cheapest graph."""
    robot = {"type": "robot", "start": [0, 0, 0], "goal": [5, 0], "controller": "builtin"}
    return write_scenario(tmp_path, {"robot": robot}, duration=1)


def test_a_recorder_with_another_expect_is_found_out(domain, alone):
    clock = domain.up(alone, "--only=clock,robot", "--set=expect.robot.reached_goal=true")
    recorder = domain.up(alone, "--only=recorder")
    assert "they differ in expect" in clock.ends_with(2)
    recorder.ends_with(2)


def test_the_clock_says_for_whom_an_overdue_tick_waits(domain, probe, tmp_path):
    (tmp_path / "stuck.py").write_text(
        "import time\n"
        "def drive(observation):\n"
        "    time.sleep(1000 * (observation.time > 0.07))\n"
        "    return 0.5, 0.0\n"
    )
    robot = {"type": "robot", "start": [0, 0, 0], "controller": "stuck:drive"}
    reports = probe.collect(DiagnosticArray, "/diagnostics", LATCHED)
    up = domain.up(write_scenario(tmp_path, {"robot": robot}))
    probe.wait_until(0.1)
    said = "waiting for 'robot' to answer t = 0.1 s"
    until(lambda: said in up.output, 60)
    until(lambda: said in [report.status[0].message for report in reports], 60)


def malformed(kind):
    """Messages that are nearly, or not at all, packets of this kind."""
    names = [field.name for field in fields(kind)]
    labels = ["", "{", "[]", "null", "{}", "[" * 100_000]
    for value in (None, 1, "x", [], [1], {}, {"x": 1}, {"x": [5, True, {}]}):
        labels.append(json.dumps(dict.fromkeys(names, value)))
    yield UInt8MultiArray()
    for label in labels:
        message = UInt8MultiArray(data=b"abc")
        message.layout.dim = [MultiArrayDimension(label=label)]
        yield message


def test_what_is_no_packet_is_passed_over(domain, probe, headless, scenario, tmp_path):
    expected = headless(scenario, "--duration=2")
    up = domain.up(scenario, "--duration=2", "--paused", "--speed=max", "--out", tmp_path / "ros")
    probe.wait_until(0)
    for kind in Packet.__subclasses__():
        publisher = probe.publisher(UInt8MultiArray, kind.topic, LATCHED)
        for message in malformed(kind):
            publisher.publish(message)
            time.sleep(0.02)  # a node keeps only the last few of some topics
        until(lambda kind=kind: f"ignoring a message on /{kind.topic} " in up.output, 30)
    probe.trigger("resume")
    up.ends_with(0)
    assert trajectories(tmp_path / "ros") == expected


@pytest.mark.parametrize("parts", [["clock,robot,recorder"], ["clock,robot", "recorder"]])
def test_what_is_handed_over_within_a_process_can_be_overheard(
    domain, probe, headless, alone, tmp_path, parts
):
    """Nodes then get each packet both ways, and must act on it once."""
    words = ("--duration=600", "--paused", "--speed=max", "--out", tmp_path / "ros")
    expected = headless(alone, words[0])
    heard = {kind: probe.collect(UInt8MultiArray, kind.topic) for kind in (Frame, Report)}
    ups = [domain.up(alone, f"--only={part}", *words) for part in parts]
    probe.wait_until(0)
    for _ in range(20):  # a run of 100 ticks, which must not end before the probe is discovered
        probe.trigger("step")
        time.sleep(0.2 * (not all(heard.values())))
    until(lambda: 20 in [decode(Frame, message).tick for message in heard[Frame]], 30)
    until(lambda: "robot" in [decode(Report, message).name for message in heard[Report]], 30)
    probe.trigger("resume")
    for up in ups:
        up.ends_with(0)
    assert trajectories(tmp_path / "ros") == expected


def test_without_rclpys_private_wait_set_the_run_is_the_same(domain, headless, alone, tmp_path):
    expected = headless(alone)
    arguments = ("up", alone, "--speed=max", "--out", tmp_path / "ros")
    output = domain.python("-c", WITHOUT_THE_WAIT_SET, *arguments).ends_with(0)
    assert "using rclpy's own executor" in output
    assert trajectories(tmp_path / "ros") == expected


def test_processes_meet_behind_32_other_participants(domain, alone):
    bystanders = domain.python("-c", BYSTANDERS)
    until(lambda: "ready" in bystanders.output)
    parts = [domain.up(alone, "--only", part) for part in ("clock", "robot,recorder")]
    for part in parts:
        assert "[WARN]" not in part.ends_with(0, timeout=120)
    bystanders.terminate()


def test_under_a_namespace_a_node_is_told_to_remap_the_clock(domain, alone):
    up = domain.up(alone, "--namespace=lab", "--paused")
    mine = (
        "import rclpy; rclpy.init(args='mine --ros-args -p use_sim_time:=true'.split());"
        "rclpy.spin(rclpy.create_node('mine', namespace='lab'))"
    )
    domain.python("-c", mine)
    advice = "'/lab/mine' listens to /clock; give it --ros-args -r /clock:=/lab/clock"
    until(lambda: advice in up.output, 60)
