"""A graph's page and bag are those of `throng run`, and the bag says what the graph did."""

import signal

import pytest
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.serialization import deserialize_message
from rosbags.rosbag2 import Reader
from sensor_msgs.msg import LaserScan, PointCloud2
from visualization_msgs.msg import MarkerArray

from support.bags import read_bag
from support.pages import replay_data
from support.probe import LATCHED, seconds
from support.processes import until
from support.scenes import write_scenario


@pytest.fixture
def write(tmp_path, two_doors, carts):
    robot = {"type": "robot", "start": [1, 5], "goal": [11, 5], "controller": "builtin"}
    robot |= {"odometry": {"drift": 0.05}, "scan": {"noise": 0.01, "pose": [0.1, 0, 0]}}
    actors = {"robot": robot, "carts": carts}
    events = [{"at": 0.5, "block": {"rect": [3, 4, 3.5, 6]}}]
    return lambda duration: write_scenario(
        tmp_path, actors, two_doors, duration=duration, events=events
    )


def replay_in(folder):
    return replay_data((folder / "report.html").read_text())


def test_the_page_has_the_routes_and_scans_of_actors_in_other_processes(
    domain, write, headless, tmp_path
):
    scenario = write(2)
    others = ",".join(name for name in domain.node_names(scenario) if name != "recorder")
    parts = [
        domain.up(scenario, "--only", others, "--speed", "max"),
        domain.up(scenario, "--only", "recorder", "--out", tmp_path / "ros"),
    ]
    for part in parts:
        part.ends_with(0)
    headless(scenario)
    assert len(replay_in(tmp_path / "ros")["actors"][0]["sketches"]) == 5
    assert replay_in(tmp_path / "ros") == replay_in(tmp_path / "headless")
    assert f"throng run {scenario} --seed 1" in (tmp_path / "ros/report.html").read_text()


def test_the_bag_holds_the_live_messages_and_is_that_of_run(
    domain, probe, write, headless, tmp_path
):
    kinds = {"robot/odom": Odometry, "robot/ground_truth": Odometry, "robot/scan": LaserScan}
    live = {topic: probe.collect(kind, topic) for topic, kind in kinds.items()}
    latched = {"map": OccupancyGrid, "robot/agents": PointCloud2, "robot/markers": MarkerArray}
    live |= {topic: probe.collect(kind, topic, LATCHED) for topic, kind in latched.items()}
    scenario = write(5)
    up = domain.up(scenario, "--bag", "--out", tmp_path / "ros", "--paused", "--speed", "max")
    probe.wait_until(0)
    probe.step_until(lambda: all(live.values()))
    probe.trigger("reset")
    probe.trigger("resume")
    up.ends_with(0)
    headless(scenario, "--bag")
    for name in ("bag.mcap", "metadata.yaml"):
        ours, theirs = (tmp_path / folder / "bag" / name for folder in ("ros", "headless"))
        assert ours.read_bytes() == theirs.read_bytes()

    bagged = {topic: [] for topic in live}
    with Reader(tmp_path / "ros/bag") as bag:
        for connection, _, data in bag.messages():
            if (topic := connection.topic[1:]) in live:
                bagged[topic].append(deserialize_message(bytes(data), (kinds | latched)[topic]))
    for topic in (*kinds, "robot/agents"):
        by_time = {seconds(message.header.stamp): message for message in bagged[topic]}
        assert live[topic][-1] == by_time[seconds(live[topic][-1].header.stamp)]
    assert (live["map"][0].data, live["map"][0].info.origin) == (
        bagged["map"][0].data,
        bagged["map"][0].info.origin,
    )
    shown = until(lambda: [a for a in live["robot/markers"] if a.markers[0].header.stamp.sec == 5])
    drawn, kept = (
        [m for m in a.markers if m.action == m.ADD]
        for a in (shown[-1], bagged["robot/markers"][-1])
    )
    assert drawn == kept


def test_a_graph_that_is_stopped_leaves_a_bag_that_opens(domain, probe, write, tmp_path):
    up = domain.up(write(60), "--bag", "--out", tmp_path / "ros")
    probe.wait_until(0.5)
    up.send_signal(signal.SIGINT)
    up.ends_with(0)
    assert len(read_bag(tmp_path / "ros")[0]["/robot/scan"]) >= 9
    assert "<title>Cut short" in (tmp_path / "ros/report.html").read_text()
