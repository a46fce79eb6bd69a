import json
import math
import time

import numpy as np
import pytest
from geometry_msgs.msg import PoseArray, PoseStamped
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from sensor_msgs.msg import PointCloud2

from support.probe import LATCHED, Probe, points_of, seconds
from support.processes import until
from support.scenes import floor, trajectories, write_scenario
from throng_sim import load_map


@pytest.mark.parametrize(
    ("name", "start", "goal"),
    [
        ("nav2/depot.yaml", [2, 2], [28, 13]),
        ("willow/willow-2010-02-18-0.10.yaml", [17.5, 15.0], [40.6, 50.0]),
    ],
)
def test_five_cross_a_real_map_as_they_do_headless(
    data, domain, headless, tmp_path, name, start, goal
):
    carts = {"type": "convoy", "count": 5, "start": start, "goal": goal, "radius": 0.2, "speed": 1}
    map_file = data / "maps" / name
    scenario = write_scenario(tmp_path, {"carts": carts}, map=str(map_file), duration=200, dt=0.1)
    expected = headless(scenario)
    up = domain.up(scenario, "--paused", "--speed", "max", "--out", tmp_path / "ros")
    early = Probe(domain.id)
    early.wait_until(0)
    early.trigger("step")
    early.wait_until(0.1)
    early.close()

    late = Probe(domain.id)
    cells = np.array(late.latest(OccupancyGrid, "/map").data)
    assert np.array_equal(cells, load_map(map_file).data.ravel())
    end = late.latest(Path, "/plan").poses[-1].pose.position
    assert [end.x, end.y] == pytest.approx(goal)
    poses = late.collect(PoseStamped, "/carts/agent_0/pose")
    odometry = late.collect(Odometry, "/carts/agent_4/odom")
    late.step_until(lambda: poses and odometry)
    late.trigger("resume")
    up.ends_with(0)
    late.close()

    assert [poses[-1].pose.position.x, poses[-1].pose.position.y] == pytest.approx(goal, abs=0.05)
    assert np.median([m.twist.twist.linear.x for m in odometry]) == pytest.approx(1, abs=0.05)
    assert trajectories(tmp_path / "ros") == expected
    summaries = [
        json.loads((tmp_path / f / "summary.json").read_text()) for f in ("ros", "headless")
    ]
    assert summaries[0] == summaries[1]
    assert summaries[0]["actors"]["carts/leader"]["arrived"]


def test_a_turned_map_and_an_event_are_the_same_as_headless(domain, probe, headless, tmp_path):
    grid = floor(12, 6, (5.9, 1.6, 6.1, 4.4), resolution=0.05, origin=(3.3, -1.7, -2.9))
    start, goal, *door = grid.from_local([(1, 1), (11, 1), (6, 0), (7, 0), (7, 2), (6, 2)]).tolist()
    carts = {"type": "convoy", "count": 3, "start": start, "goal": goal}
    events = [{"at": 1, "block": {"polygon": door}}]
    scenario = write_scenario(tmp_path, {"carts": carts}, grid, duration=60, events=events)
    expected = headless(scenario)
    maps, plans = (
        probe.collect(OccupancyGrid, "/map", LATCHED),
        probe.collect(Path, "/plan", LATCHED),
    )
    up = domain.up(scenario, "--paused", "--speed", "max", "--out", tmp_path / "ros")
    until(lambda: maps and plans)
    probe.trigger("resume")
    up.ends_with(0)

    assert trajectories(tmp_path / "ros") == expected
    assert sum(maps[-1].data) > sum(maps[0].data)
    new_way = grid.to_local([(p.pose.position.x, p.pose.position.y) for p in plans[-1].poses])
    assert new_way[:, 1].max() > 4.4


def test_records_and_poses_are_stamped_in_simulated_time(domain, probe, scenario):
    clouds = probe.collect(PointCloud2, "/carts/followers/agents", LATCHED)
    poses = probe.collect(PoseArray, "/carts/followers/poses")
    domain.up(scenario, "--paused")
    until(lambda: clouds)
    probe.step_until(lambda: poses and clouds[1:])
    cloud = until(lambda: [c for c in clouds if c.header.stamp == poses[0].header.stamp])[0]

    assert [seconds(c.header.stamp) for c in clouds[:2]] == [0, 0.05]
    assert cloud.header.frame_id == "map"
    assert points_of(clouds[0])[["x", "y"]][-1].tolist() == (1, 1)
    assert points_of(cloud)["x"].tolist() == [pose.position.x for pose in poses[0].poses]


def test_a_goal_behind_the_convoy_turns_it_round(domain, probe, tmp_path, two_doors, carts):
    up = domain.up(write_scenario(tmp_path, {"carts": carts}, two_doors), "--speed", "10")
    leader = probe.collect(PointCloud2, "/carts/leader/agents", LATCHED)
    goals = probe.publisher(PoseStamped, "/goal_pose")
    probe.wait_until(5)

    def send(x, y):
        goal = PoseStamped()
        goal.header.frame_id, goal.pose.position.x, goal.pose.position.y = "map", x, y
        goals.publish(goal)

    send(6.0, 3.0)
    until(lambda: "inside a wall" in up.output, 30)
    send(1.0, 1.0)
    until(lambda: math.dist(points_of(leader[-1])[["x", "y"]][0].tolist(), (1, 1)) < 0.05, 60)
    assert up.poll() is None  # without a duration it runs until it is stopped


def test_followers_follow_a_real_robot(domain, probe, tmp_path):
    tail = {"type": "convoy", "count": 3, "start": [1, 1], "follow": {"odometry": "real/odom"}}
    domain.up(write_scenario(tmp_path, {"tail": tail}, floor(12, 6)), "--speed", "5")
    followers = probe.collect(PointCloud2, "/tail/followers/agents", LATCHED)
    publisher = probe.publisher(Odometry, "/real/odom")
    probe.wait_until(0)
    began = probe.time
    while probe.time < began + 20:
        odometry = Odometry()
        odometry.pose.pose.position.x = min(4 + 0.5 * (probe.time - began), 10.0)
        odometry.pose.pose.position.y = 1.0
        publisher.publish(odometry)
        time.sleep(0.01)
    assert points_of(followers[-1])["x"][:2] == pytest.approx([9, 8], abs=0.1)
