"""A scenario and a Nav2 for each of its robots, as a launch description."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
    RegisterEventHandler,
    SetEnvironmentVariable,
    SetLaunchConfiguration,
)
from launch.event_handlers import OnProcessExit
from launch.logging import launch_config
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node, PushRosNamespace, SetParameter, SetRemap
from launch_ros.parameter_descriptions import ParameterValue

from throng_sim.core.errors import InputError
from throng_sim.ros.graph import launch_flag, launch_variables, withdraw_earlier_verdict
from throng_sim.ros.launching import ARGUMENTS, scenario_launch
from throng_sim.ros.nav2.bringup import Nav2Plan, plan_bringup

_STACK_PACKAGES = ("nav2_", "opennav_", "robot_state_publisher")  # how their names begin
# On a busy machine Nav2's bonds time out and shut it down, so we watch its processes instead.
_OF_EVERY_NODE = {"use_sim_time": True, "bond_timeout": 0.0, "bond_heartbeat_period": 0.0}
_APT_NAMES = {
    "nav2_bringup": ("navigation2", "nav2-bringup"),
    "robot_state_publisher": ("robot-state-publisher",),
}


def nav2_launch() -> LaunchDescription:
    """Under `throng suite --launch` it takes that run's scenario, and starts only Nav2."""
    running = os.getenv("THRONG_SCENARIO")
    wanted = {
        "scenario": (running, "A scenario file or a bundled name"),
        "params_file": (
            "",
            "Your own parameters for Nav2; by default its own, fitted to the robot",
        ),
        "controller": (
            "default",
            "Without params_file: default, or rpp for Regulated Pure Pursuit",
        ),
        "amcl": ("", "true: AMCL localises; false: the true pose. By default as map_to_odom says"),
        "urdf": ("", "A URDF file, for robot_state_publisher"),
        "simulator": (str(not running).lower(), "false if the scenario is running already"),
        **ARGUMENTS,
    }

    def start(context: LaunchContext) -> list[Any]:
        given = {name: LaunchConfiguration(name).perform(context) for name in wanted}
        if simulator := launch_flag(given, "simulator"):
            withdraw_earlier_verdict(given)
        share = _share("nav2_bringup")
        bringup = plan_bringup(given, share / "params" / "nav2_params.yaml")
        urdf = bringup.urdf.text if bringup.urdf and _share("robot_state_publisher") else ""
        changes = SetLaunchConfiguration("set", ";".join([given["set"], *bringup.changes]))
        watch = RegisterEventHandler(OnProcessExit(on_exit=_fail_if_nav2_died))
        return [
            *([watch] if launch_flag(given, "shutdown") else []),
            *([GroupAction([changes, scenario_launch()])] if simulator else []),
            *(_stack(plan, given, share, urdf) for plan in bringup.stacks),
        ]

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in wanted.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])


def _fail_if_nav2_died(event: Any, context: LaunchContext) -> None:
    """Nav2's own launch lives on, and the robot would be blamed for standing still."""
    package = getattr(event.action, "node_package", None)
    if str(package).startswith(_STACK_PACKAGES) and event.returncode and not context.is_shutdown:
        raise RuntimeError(f"'{event.process_name}' of Nav2 ended with status {event.returncode}")


def _share(package: str) -> Path:
    try:
        return Path(get_package_share_directory(package))
    except PackageNotFoundError:
        distribution = os.getenv("ROS_DISTRO", "jazzy")
        debs = " ".join(f"ros-{distribution}-{name}" for name in _APT_NAMES[package])
        raise InputError(f"{package} is not installed; run `sudo apt install {debs}`") from None


def _stack(plan: Nav2Plan, given: Mapping[str, str], share: Path, urdf: str) -> GroupAction:
    """Its parameters go to the launch's log folder, where they can be read afterwards."""
    file = Path(launch_config.log_dir) / f"nav2{plan.namespace.replace('/', '_')}.yaml"
    file.write_text(yaml.safe_dump(plan.parameters), encoding="utf-8")
    simulation = f"/{given['namespace'].strip('/')}".rstrip("/")
    # All robots share one clock, map and TF tree. These come before Nav2's own remappings.
    shared = {f"/{topic}": f"{simulation}/{topic}" for topic in ("clock", "tf", "tf_static")}
    shared[f"{plan.namespace}/map"] = f"{simulation}/map"
    arguments = {"namespace": plan.namespace, "params_file": str(file), "use_sim_time": "true"}
    navigation = str(share / "launch" / "navigation_launch.py")
    reach = launch_variables(given, file.parent)
    return GroupAction(  # whose variables end with it, so the user's other nodes keep their own
        [
            *(SetEnvironmentVariable(name, value) for name, value in reach.items()),
            *([PushRosNamespace(plan.namespace)] if plan.namespace else []),
            *(SetRemap(source, target) for source, target in shared.items()),
            *(SetParameter(name, value) for name, value in _OF_EVERY_NODE.items()),
            *([_state_publisher(urdf, plan.frame_prefix)] if urdf else []),
            *(_amcl(plan, file) if plan.localises else []),
            IncludeLaunchDescription(navigation, launch_arguments=arguments.items()),
        ],
    )


def _state_publisher(urdf: str, frame_prefix: str) -> Node:
    texts = {"robot_description": urdf, "frame_prefix": frame_prefix}
    return Node(
        package="robot_state_publisher",
        executable="robot_state_publisher",
        parameters=[{key: ParameterValue(text, value_type=str) for key, text in texts.items()}],
        output="screen",
    )


def _amcl(plan: Nav2Plan, beside: Path) -> list[Node]:
    """Not by Nav2's own launch file for it, which would start a second map server."""
    file = beside.with_stem(f"{beside.stem}_amcl")
    file.write_text(yaml.safe_dump({"/**": plan.parameters["amcl"]}), encoding="utf-8")
    return [
        Node(package="nav2_amcl", executable="amcl", parameters=[str(file)], output="screen"),
        Node(
            package="nav2_lifecycle_manager",
            executable="lifecycle_manager",
            name="lifecycle_manager_localization",
            parameters=[{"autostart": True, "node_names": ["amcl"]}],
            output="screen",
        ),
    ]
