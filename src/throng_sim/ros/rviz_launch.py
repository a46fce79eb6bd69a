"""RViz 2 as a part of a scenario's launch."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from launch import LaunchContext
from launch.actions import LogInfo, OpaqueFunction, RegisterEventHandler
from launch.event_handlers import OnProcessExit
from launch.logging import launch_config
from launch_ros.actions import Node

from throng_sim.core.errors import InputError
from throng_sim.ros.display.rviz import configuration
from throng_sim.ros.graph import launch_overrides, launch_variables
from throng_sim.sim.loading import load_scenario
from throng_sim.sim.overrides import parse_assignments

_WINDOWS = "throng_sim_rviz"  # the launch's list of them, among its context's globals


def rviz_node(context: LaunchContext, arguments: Mapping[str, str]) -> Node:
    """RViz for the launch `arguments`: `scenario`, and those of `launching.ARGUMENTS`.

    Its configuration goes to the launch's log folder, where saving over it harms nothing.
    """
    namespace, windows = arguments["namespace"].strip("/"), _windows(context)
    source, overrides = arguments["scenario"], parse_assignments(launch_overrides(arguments))
    try:
        scenario = load_scenario(source, overrides)
    except InputError:  # the map may be on another host; if not, its server tells what is wrong
        scenario = load_scenario(source, overrides, map=False)
    file = Path(launch_config.log_dir) / f"throng_sim_{len(windows) + 1}.rviz"
    file.write_text(configuration(scenario, namespace, arguments["map_topic"]), encoding="utf-8")
    node = Node(
        package="rviz2",
        executable="rviz2",
        namespace=namespace or None,
        arguments=["-d", str(file)],
        parameters=[{"use_sim_time": True}],
        remappings=[(f"/{topic}", topic) for topic in ("clock", "tf", "tf_static")],
        additional_env=launch_variables(arguments, file.parent),
    )
    context.extend_globals({_WINDOWS: [*windows, node]})
    return node


def after_rviz(actions: list[Any]) -> list[Any]:
    """`actions`, put off until every RViz of this launch has been closed."""

    def when_closed(context: LaunchContext) -> list[Any]:
        still_open = [node for node in _windows(context) if node.return_code is None]
        if context.is_shutdown or not still_open:
            return actions
        closing = OnProcessExit(target_action=still_open[0], on_exit=after_rviz(actions))
        return [
            LogInfo(msg="the run is over; close RViz, or press Ctrl-C, to end the launch"),
            RegisterEventHandler(closing),
        ]

    return [OpaqueFunction(function=when_closed)]


def _windows(context: LaunchContext) -> list[Node]:
    return list(context.get_locals_as_dict().get(_WINDOWS, []))
