"""Any scenario: `ros2 launch throng_sim scenario.launch.py scenario:=NAME_OR_PATH`."""

from throng_sim.ros.launching import scenario_launch


def generate_launch_description():
    return scenario_launch()
