"""What a running graph must show. The launch tests and `test/ros` both hold it to these.

Each starts on a graph that is paused at tick 0 and runs at full speed once resumed.
"""

import json
import math

from nav_msgs.msg import OccupancyGrid, Odometry, Path
from sensor_msgs.msg import LaserScan, PointCloud2

from support.probe import points_of
from support.scenes import trajectories
from throng_sim.cli.main import main


class Convoy:
    scenario, changes = "convoy", ("carts.speed=2", "dt=0.1")

    @staticmethod
    def watch(probe):
        assert probe.latest(OccupancyGrid, "map").info.width == 500
        assert len(probe.latest(Path, "plan").poses) > 2
        assert probe.latest(PointCloud2, "carts/followers/agents").width == 4

    @staticmethod
    def judge(actors):
        assert actors["carts/leader"]["arrived"]
        assert actors["carts/followers"]["min_wall_clearance"] > 0


class CrowdWithRobot:
    scenario, changes = "encounter_crossing", ("dt=0.1",)

    @staticmethod
    def watch(probe):
        people = points_of(probe.latest(PointCloud2, "people/agents"))
        scans, odometry = (
            probe.collect(LaserScan, "robot/scan"),
            probe.collect(Odometry, "robot/odom"),
        )
        probe.step_until(lambda: scans and odometry)
        assert len(people) == 6
        assert odometry[0].child_frame_id == "robot/base_link"
        assert sum(map(math.isfinite, scans[0].ranges)) > 100

    @staticmethod
    def judge(actors):
        assert actors["robot"]["reached_goal"]
        assert actors["people"]["arrived"] == 6


class Evacuation:
    scenario, changes = "evacuation", ("dt=0.3",)

    @staticmethod
    def watch(probe):
        assert len(set(probe.latest(OccupancyGrid, "sim/static_field").data)) > 50

    @staticmethod
    def judge(actors):
        (drill,) = actors.values()
        assert drill["trapped"] == drill["remaining"] == 0
        assert drill["evacuated"] == sum(door["count"] for door in drill["exits"].values()) > 0


def run_to_the_end(check, probe):
    probe.wait_until(0)
    check.watch(probe)
    probe.trigger("resume")


def judge_files(check, out):
    check.judge(json.loads((out / "summary.json").read_text())["actors"])
    changes = [f"--set={change}" for change in check.changes]
    assert main(["run", check.scenario, *changes, "--out", str(out / "headless")]) == 0
    assert trajectories(out) == trajectories(out / "headless")
