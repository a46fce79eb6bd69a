import json

import pytest
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry

from support.processes import until
from support.scenes import trajectories, write_scenario

DRONES = {"type": "swarm", "count": 8, "start": {"rect": [1, 1, 3, 5]}, "goal": [10, 3]}


def test_a_swarm_and_two_flocks_are_the_same_as_headless(domain, headless, two_doors, tmp_path):
    birds = {"type": "flock", "count": 10, "start": {"rect": [7, 1, 11, 5]}}
    actors = {"drones": DRONES, "gulls": birds, "terns": birds}
    events = [{"at": 2, "block": {"rect": [2, 0, 6.1, 2.5]}}]
    scenario = write_scenario(tmp_path, actors, two_doors, duration=12, events=events)
    expected = headless(scenario)
    domain.up(scenario, "--speed", "max", "--out", tmp_path / "ros").ends_with(0)
    assert trajectories(tmp_path / "ros") == expected


def test_a_goal_pose_moves_the_set_points(domain, probe, two_doors, tmp_path):
    actors = {"drones": DRONES | {"set_points": True}}
    scenario = write_scenario(tmp_path, actors, two_doors, duration=60)
    up = domain.up(scenario, "--paused", "--speed", "max", "--out", tmp_path / "ros")
    probe.wait_until(0)
    odometry = probe.collect(Odometry, "/drones/agent_7/odom")
    goal = PoseStamped()
    goal.header.frame_id, goal.pose.position.x, goal.pose.position.y = "map", 4.0, 3.0
    probe.publisher(PoseStamped, "/goal_pose").publish(goal)
    until(lambda: "new goal" in up.output)
    probe.step_until(lambda: odometry)
    probe.trigger("resume")
    up.ends_with(0)
    summary = json.loads((tmp_path / "ros" / "summary.json").read_text())["actors"]["drones"]
    assert summary["arrived"]
    place = odometry[-1].pose.pose.position
    assert (place.x, place.y) == pytest.approx((4, 3), abs=0.6)
