"""A template for Nav2: copy this file, and put your scenario and parameters in the marked place.

Run it with `launch_test FILE`, or with `colcon test`. The assertions are the scenario's `expect`,
and that Nav2 aborted no goal.
"""

import os
import tempfile
import unittest
from pathlib import Path

import pytest

launch_testing = pytest.importorskip("launch_testing", reason="needs ROS 2's launch_testing")
pytest.importorskip("nav2_common", reason="needs Nav2")

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription, SetEnvironmentVariable
from launch_testing.actions import ReadyToTest
from launch_testing.asserts import assertExitCodes
from launch_testing.markers import keep_alive


@pytest.mark.launch_test
@keep_alive
def generate_test_description():
    folder = tempfile.TemporaryDirectory()
    arguments = {
        # Your scenario; and your params_file, amcl and urdf, if you have them.
        "scenario": "encounter_overtaking",
        "set": "robot.goal=[3, 0]; robot.max_speed=0.5; expect={robot.reached_goal: true}",
        "duration": "15",
        "amcl": "true",
        "shutdown": "false",
        "out": folder.name,
    }
    launch_file = Path(get_package_share_directory("throng_sim"), "launch", "nav2.launch.py")
    description = LaunchDescription(
        [
            # Away from real robots, and from other tests that run at the same time.
            SetEnvironmentVariable("ROS_DOMAIN_ID", str(215 + os.getpid() % 15)),
            SetEnvironmentVariable("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"),
            IncludeLaunchDescription(str(launch_file), launch_arguments=arguments.items()),
            ReadyToTest(),
        ]
    )
    return description, {"folder": folder}


class TestWhileRunning(unittest.TestCase):
    def test_the_run_ends(self, proc_info):
        proc_info.assertWaitForShutdown("clock", timeout=300)


@launch_testing.post_shutdown_test()
class TestVerdict(unittest.TestCase):
    def test_the_expectations_hold(self, proc_info, folder):
        assertExitCodes(proc_info, process="recorder")
        assertExitCodes(proc_info, process="clock")
        assert Path(folder.name, "junit.xml").exists()
