"""A simulation among other things: namespaces, remapping, another map server, other hosts."""

import os
import shutil
import subprocess
import sys

import pytest
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import PointCloud2

from support.probe import LATCHED, Probe
from support.processes import until
from support.scenes import trajectories, write_scenario
from throng_sim.formats.bundled import share_folder


def test_two_simulations_share_a_domain(domain, headless, scenario, tmp_path):
    changes = {"one": "carts.speed=1", "two": "carts.speed=1.5"}
    ups = {
        name: domain.up(
            scenario,
            *("--namespace", name, "--set", change, "--paused", "--speed", "max"),
            *("--out", tmp_path / name, "--ros-args", "-r", "carts/leader/agents:=head"),
        )
        for name, change in changes.items()
    }
    probes = [Probe(domain.id, name) for name in changes]
    for probe in probes:
        assert probe.latest(PointCloud2, "head").width == 1
    for probe in probes:
        probe.trigger("resume")
        probe.close()
    for name, change in changes.items():
        assert "second clock" not in ups[name].ends_with(0)
        assert trajectories(tmp_path / name) == headless(scenario, "--set", change)


def test_another_map_server_can_stand_in(domain, probe, headless, scenario, two_doors, tmp_path):
    expected = headless(scenario)
    (tmp_path / "scenario_map.yaml").unlink()  # so the map can only come from the topic
    message = OccupancyGrid(data=two_doors.data.ravel().tolist())
    message.info.resolution, message.info.width, message.info.height = 0.1, 120, 60
    probe.node.create_publisher(OccupancyGrid, "/map", LATCHED).publish(message)
    others = ",".join(name for name in domain.node_names(scenario) if name != "map_server")
    domain.up(scenario, "--only", others, "--speed", "max", "--out", tmp_path / "ros").ends_with(0)
    assert trajectories(tmp_path / "ros") == expected


@pytest.fixture
def hosts():
    """Two network namespaces joined by a veth pair, and to nothing else."""
    names = [f"throng{os.getpid()}{end}" for end in "ab"]

    def ip(*words):
        return subprocess.run(["ip", *words], check=True, capture_output=True).stdout

    if not shutil.which("ip"):
        pytest.skip("needs iproute2")
    try:
        try:
            for name in names:
                ip("netns", "add", name)
        except subprocess.CalledProcessError:
            pytest.skip("needs the privilege to make network namespaces")
        peer = ("peer", "name", "wire", "netns", names[1])
        ip("link", "add", "wire", "netns", names[0], "type", "veth", *peer)
        for number, name in enumerate(names, 1):
            ip("-n", name, "address", "add", f"10.77.0.{number}/24", "dev", "wire")
            for link in ("lo", "wire"):
                ip("-n", name, "link", "set", link, "up")
        # A link takes up to a second to come up, and Fast DDS looks for links only at its start.
        until(lambda: all(b"state UP" in ip("-n", name, "link", "show", "wire") for name in names))
        yield names
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name], capture_output=True)


def test_a_graph_split_over_two_hosts(hosts, domain, headless, scenario, tmp_path):
    expected = headless(scenario)
    parts = ("clock,map_server,carts_followers", "planner,carts_leader,recorder")
    children = [
        domain.start(
            *("ip", "netns", "exec", host, sys.executable, "-m", "throng_sim", "up", scenario),
            *("--only", part, "--speed", "max", "--out", tmp_path / "ros"),
            ROS_STATIC_PEERS=f"10.77.0.{peer}",
        )
        for host, part, peer in zip(hosts, parts, (2, 1), strict=True)
    ]
    for child in children:
        child.ends_with(0)
    assert trajectories(tmp_path / "ros") == expected


LISTENER = """
import rclpy
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock

rclpy.init()
node = rclpy.create_node("listener")
node.create_subscription(
    Clock, "/clock", lambda m: print("heard", m.clock.sec, flush=True), qos_profile_sensor_data
)
print("listening", flush=True)
rclpy.spin(node)
"""
CLOCK = "from throng_sim.cli.node import clock; clock()"
LAUNCH = """
import sys
from launch import LaunchDescription, LaunchService
from launch.actions import ExecuteProcess, IncludeLaunchDescription

keys = {"scenario": sys.argv[2], "network": sys.argv[3]}
ours = IncludeLaunchDescription(sys.argv[1], launch_arguments=keys.items())
show = ["sh", "-c", "echo mine has $ROS_AUTOMATIC_DISCOVERY_RANGE"]
service = LaunchService()
service.include_launch_description(
    LaunchDescription([ours, ExecuteProcess(cmd=show, output="screen")])
)
service.run()
"""


@pytest.mark.parametrize("network", [False, True])
@pytest.mark.parametrize("way", ["up", "executable", "launch"])
def test_a_sourced_shell_keeps_us_to_the_host(hosts, domain, tmp_path, way, network):
    """The user's node on this host and a robot on the other have the range that sourcing sets."""
    if way == "launch":
        pytest.importorskip("launch_ros.actions", reason="needs ROS 2's launch_ros")
        if (
            "throng_sim"
            not in pytest.importorskip("ament_index_python").get_packages_with_prefixes()
        ):
            pytest.skip("needs a sourced workspace with throng_sim")

    def start(host, *words):
        command = ("ip", "netns", "exec", host, sys.executable, *words)
        return domain.start(*command, ROS_AUTOMATIC_DISCOVERY_RANGE="SUBNET")

    own, robot = (start(host, "-c", LISTENER) for host in hosts)
    until(lambda: all("listening" in child.output for child in (own, robot)))
    scenario = write_scenario(tmp_path, {"r": {"type": "robot", "start": [0, 0]}}, duration=600)
    flag, up = ["--network"] * network, ("-m", "throng_sim", "up", scenario)
    if way == "launch":
        file = share_folder() / "launch" / "scenario.launch.py"
        launch = start(hosts[0], "-c", LAUNCH, file, scenario, network)
        until(lambda: "mine has SUBNET" in launch.output)
    elif way == "executable":
        start(hosts[0], "-c", CLOCK, *flag, "--ros-args", "-p", f"scenario:={scenario}")
        start(hosts[0], *up, "--only", "r,recorder")
    else:
        start(hosts[0], *up, *flag)
    until(lambda: "heard 4" in own.output)  # longer than discovery takes
    if network:
        until(lambda: "heard" in robot.output)
    else:
        assert "heard" not in robot.output
