"""A template: copy this file, and put your own scenario and controller in the two marked places.

Run it with `launch_test FILE`, or with `colcon test`. The assertions are the scenario's `expect`:
when one fails, the recorder says what, when and where, and ends with status 1.
"""

import os
import sys
import tempfile
import unittest
from pathlib import Path

import pytest

launch_testing = pytest.importorskip("launch_testing", reason="needs ROS 2's launch_testing")

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import ExecuteProcess, IncludeLaunchDescription, SetEnvironmentVariable
from launch_testing.actions import ReadyToTest
from launch_testing.asserts import assertExitCodes
from launch_testing.markers import keep_alive


@pytest.mark.launch_test
@keep_alive
def generate_test_description():
    folder = tempfile.TemporaryDirectory()
    arguments = {
        # 1. Your scenario: a file whose robot has `controller: cmd_vel`.
        "scenario": "encounter_crossing",
        "set": "robot.controller=cmd_vel; robot.lockstep.start_timeout=60",
        "lockstep": "true",
        "speed": "max",
        "shutdown": "false",
        "out": folder.name,
    }
    # 2. Your controller: most likely a launch_ros Node in the robot's namespace.
    example = Path(__file__).parents[2] / "examples" / "careful_node.py"
    controller = ExecuteProcess(
        cmd=[sys.executable, str(example), "--ros-args", "-r", "__ns:=/robot"]
    )

    launch_file = Path(get_package_share_directory("throng_sim"), "launch", "scenario.launch.py")
    description = LaunchDescription(
        [
            # Away from real robots, and from other tests that run at the same time.
            SetEnvironmentVariable("ROS_DOMAIN_ID", str(215 + os.getpid() % 15)),
            SetEnvironmentVariable("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"),
            IncludeLaunchDescription(str(launch_file), launch_arguments=arguments.items()),
            controller,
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
