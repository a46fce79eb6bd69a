"""Nav2 in a scenario: `ros2 launch throng_sim nav2.launch.py scenario:=NAME_OR_PATH`."""

from throng_sim.ros.nav2.launching import nav2_launch


def generate_launch_description():
    return nav2_launch()
