"""The `crowd_scenes` scenario; the arguments are those of scenario.launch.py."""

from throng_sim.ros.launching import scenario_launch


def generate_launch_description():
    return scenario_launch("crowd_scenes")
