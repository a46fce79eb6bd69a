import cmath
import json
import math
import sys

import numpy as np
import pytest
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan, PointCloud2

from support.probe import points_of, seconds
from support.processes import ROOT
from support.scenes import floor, trajectories, write_scenario
from support.tf_messages import environment_with_tf
from throng_sim import Simulation, load_scenario
from throng_sim.ros.messages import yaw_of

SUPPORT = ROOT / "test" / "support"
IMPERFECT = {
    "type": "robot",
    "start": [2, 3, 0],
    "odometry": {"drift": 0.1},
    "scan": {"pose": [0.2, 0], "noise": 0.02, "dropout": 0.05, "legs": True},
    "extra_scans": {"rear": {"pose": [-0.2, 0, 3], "noise": 0.02, "beams": 30, "frame": "tail"}},
    "detector": {"noise": 0.05, "velocity_noise": 0.1, "miss": 0.2, "delay": 0.1},
    "controller": f"{SUPPORT / 'robot_laws.py'}:by_every_sense",
}
BODY = {
    "footprint": [[0.4, 0.2], [0.4, -0.2], [-0.3, -0.2], [-0.3, 0.2]],
    "drive": "ackermann",
    "latency": 0.12,
}
PEOPLE = {
    "type": "crowd",
    "groups": [{"count": 6, "start": {"rect": [5, 1, 8, 5]}, "goals": [[1, 1]]}],
}


def pose_of(odometry):
    pose = odometry.pose.pose
    return pose.position.x, pose.position.y, yaw_of(pose.orientation)


def observations(scenario):
    """By time, what a headless run gives the robot."""
    simulation = Simulation(load_scenario(scenario))
    return {now.time: simulation.actors["robot"].observe() for now in simulation.snapshots()}


def test_with_every_imperfection_a_node_gets_and_gives_the_bytes_of_a_headless_run(
    domain, headless, tmp_path
):
    actors = {
        "robot": IMPERFECT | BODY,
        "other": IMPERFECT | BODY | {"start": [4, 4.5, 1], "controller": "builtin", "goal": [9, 3]},
        "people": PEOPLE,
    }
    pallet = {"rect": [3, 0.5, 4, 1.5]}
    scenario = write_scenario(tmp_path, actors, floor(12, 6), duration=3, obstacles=[pallet])
    domain.start(sys.executable, SUPPORT / "sensing_node.py")
    by_ros = ("--set=actors.robot.controller=cmd_vel", "--lockstep", "--speed", "max")
    domain.up(scenario, *by_ros, "--out", tmp_path / "ros").ends_with(0)
    assert trajectories(tmp_path / "ros") == headless(scenario)


@pytest.mark.parametrize("corrected", [True, False])
def test_messages_and_tf_tell_what_a_python_controller_is_told(domain, probe, tmp_path, corrected):
    frames = {"base_frame": "base_footprint", "static_tf": corrected, "map_to_odom": corrected}
    actors = {
        "robot": IMPERFECT | frames | {"prefixed": False, "controller": "builtin", "goal": [10, 5]},
        "people": PEOPLE,
    }
    scenario = write_scenario(tmp_path, actors, floor(12, 6), duration=5)
    with_tf = environment_with_tf()
    listener = domain.start(sys.executable, SUPPORT / "tf_listener.py", **with_tf)
    kinds = {"odom": Odometry, "ground_truth": Odometry, "scan_rear": LaserScan}
    heard = {t: probe.collect(k, t) for t, k in (kinds | {"detections": PointCloud2}).items()}
    told = observations(scenario)
    domain.up(scenario, "--paused", **with_tf)
    probe.wait_until(0)

    def common_time():
        lines = [line for line in listener.output.splitlines() if line.endswith("]]")]
        links = [json.loads(line) for line in lines]
        times = {round(link[3], 9) for link in links}
        for messages in heard.values():
            times &= {seconds(message.header.stamp) for message in list(messages)}
        if max(times, default=0) >= 0.5:
            return max(times), links
        return None

    time, links = probe.step_until(common_time)
    odometry, truth, rear, cloud = (
        next(m for m in messages if seconds(m.header.stamp) == time) for messages in heard.values()
    )
    seen, people = told[time], told[round(time + 0.1, 9)].detections
    measured, true = (
        (seen.odometry.x, seen.odometry.y, seen.odometry.yaw),
        (seen.x, seen.y, seen.yaw),
    )

    assert (truth.header.frame_id, pose_of(truth)) == ("map", pytest.approx(true))
    assert (odometry.child_frame_id, pose_of(odometry)) == (
        "base_footprint",
        pytest.approx(measured),
    )
    assert math.dist(true, measured) > 1e-3
    planar = np.ix_([0, 1, 5], [0, 1, 5])
    for part, expected in (("pose", "covariance"), ("twist", "velocity_covariance")):
        sent = np.reshape(getattr(odometry, part).covariance, (6, 6))
        assert np.array_equal(sent[planar], getattr(seen.odometry, expected))
    assert rear.header.frame_id == "tail"
    assert np.array_equal(rear.ranges, seen.extra_scans["rear"].ranges)

    def from_body(points, pose):
        return (points["x"] + 1j * points["y"] - complex(*pose[:2])) * cmath.rect(1, -pose[2])

    assert len(people) > 0
    assert cloud.header.frame_id == ("map" if corrected else "odom")
    assert from_body(points_of(cloud), true if corrected else measured) == pytest.approx(
        from_body(people, true), abs=1e-5
    )

    tree = {
        (topic, parent, child): pose
        for topic, parent, child, stamp, pose in links
        if (topic == "tf_static" or round(stamp, 9) == time) and child != "sim_origin"
    }
    assert tree.pop(("tf", "odom", "base_footprint")) == pytest.approx(measured)
    if corrected:
        x, y, yaw = tree.pop(("tf", "map", "odom"))
        place = complex(x, y) + cmath.rect(1, yaw) * complex(*measured[:2])
        assert (place.real, place.imag, yaw + measured[2]) == pytest.approx(true)
        assert tree == {
            ("tf_static", "base_footprint", "base_link"): [0, 0, 0],
            ("tf_static", "base_link", "base_scan"): [0.2, 0, 0],
            ("tf_static", "base_link", "tail"): pytest.approx([-0.2, 0, 3]),
        }
    else:
        assert tree == {}


def first_detection(domain, probe, tmp_path, kind, topic):
    """A message on the topic, and the records that it should hold."""
    robot = {"type": "robot", "start": [2, 3], "controller": "builtin", "detector": {"noise": 0.1}}
    scenario = write_scenario(tmp_path, {"robot": robot, "people": PEOPLE}, floor(12, 6))
    messages, clouds = probe.collect(kind, topic), probe.collect(PointCloud2, "robot/detections")
    domain.up(scenario, "--paused")
    probe.wait_until(0)

    def pair():
        by_time = {seconds(cloud.header.stamp): cloud for cloud in list(clouds)}
        for message in list(messages):
            if cloud := by_time.get(seconds(message.header.stamp)):
                return message, points_of(cloud)
        return None

    message, people = probe.step_until(pair)
    assert message.header.frame_id == "map"
    assert len(people) > 0
    return message, people


def test_people_msgs(domain, probe, tmp_path):
    kind = pytest.importorskip("people_msgs.msg").People
    message, people = first_detection(domain, probe, tmp_path, kind, "robot/people")
    assert [
        (int(p.name), p.position.x, p.position.y, p.velocity.x, p.velocity.y)
        for p in message.people
    ] == people[["id", "x", "y", "vx", "vy"]].tolist()


def test_vision_msgs(domain, probe, tmp_path):
    kind = pytest.importorskip("vision_msgs.msg").Detection3DArray
    message, people = first_detection(domain, probe, tmp_path, kind, "robot/detections_3d")
    assert [
        (int(d.id), d.bbox.center.position.x, d.bbox.center.position.y, d.bbox.size.x / 2)
        for d in message.detections
    ] == people[["id", "x", "y", "radius"]].tolist()
    (result,) = message.detections[0].results
    assert (result.hypothesis.class_id, result.pose.covariance[7]) == (
        "person",
        pytest.approx(0.01),
    )
