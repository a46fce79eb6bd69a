"""A scenario as a launch description, with a process for each node.

>>> def generate_launch_description():
...     return scenario_launch("station")
"""

from dataclasses import dataclass, field
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
    TimerAction,
)
from launch.event_handlers import OnShutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from throng_sim.core.errors import InputError, Problem
from throng_sim.ros.graph import NodeSpec, launch_flag, launch_plan
from throng_sim.ros.rviz_launch import after_rviz, rviz_node

ARGUMENTS = {
    "rviz": ("false", "Open RViz 2 on the simulation; the launch then lasts until it is closed"),
    "speed": ("1", "A multiple of real time, or max"),
    "seed": ("", "In place of the scenario's"),
    "duration": ("", "Simulated seconds, in place of the scenario's"),
    "lockstep": ("false", "Each tick waits for the robots' commands"),
    "paused": ("false", "Wait at tick 0 for sim/resume or sim/step"),
    "namespace": ("", "For every node, topic and service"),
    "out": ("", "The folder for the run's files; none are written without"),
    "set": ("", "KEY=VALUE changes to the scenario, with semicolons between them"),
    "shutdown": ("true", "End the whole launch when the run ends; false for launch tests"),
    "without": ("", "Nodes that run elsewhere, such as map_server, with commas between them"),
    "map_topic": ("", "Publish the map here, and leave the topic map to another node"),
    "bag": ("false", "Also write an MCAP bag in the folder out"),
    "network": ("false", "Let other hosts find the graph; by default it keeps to this one"),
}

_SHUTDOWN_DELAY = 1.0  # wall seconds for the other nodes to end by themselves
_LOST_NODE_DELAY = 10.0  # wall seconds; long enough for the clock to report a node as lost


@dataclass
class _Launch:
    """What the simulations of one launch know of each other."""

    scenarios: dict[str, str | None] = field(default_factory=dict)
    """Each value that `scenario` has had, and the own scenario of the file that first took it."""
    folders: set[str] = field(default_factory=set)
    """Those that a running recorder writes to."""
    clocks: int = 0
    """Those still running."""
    failed: bool = False
    by_ctrl_c: bool | None = None
    """None until the launch shuts down."""

    @staticmethod
    def of(context: LaunchContext) -> "_Launch":
        if "throng_sim" not in context.get_locals_as_dict():
            context.extend_globals({"throng_sim": _Launch()})
        shared: _Launch = context.locals.throng_sim
        return shared

    def scenario_for(self, given: str, own: str | None) -> str:
        """An argument outlives the include that it was given to, and is not meant for the next."""
        return own if self.scenarios.setdefault(given, own) != own and own else given

    def claim(self, folder: str) -> None:
        if folder in self.folders:
            raise InputError(
                Problem(f"'{folder}' is another included run's folder; give each its own", "out")
            )
        if folder:
            self.folders.add(folder)

    def fail(self, reason: str) -> list[Any]:
        """Actions that give the launch status 1. Only the first reason is told."""

        def raise_once(_: LaunchContext) -> None:
            if not self.failed:
                self.failed = True
                raise RuntimeError(f"the run failed: {reason}")

        return [OpaqueFunction(function=raise_once)]

    def note_shutdown(self, event: Any, _: LaunchContext) -> None:
        if self.by_ctrl_c is None:
            self.by_ctrl_c = event.due_to_sigint


def scenario_launch(scenario: str | None = None) -> LaunchDescription:
    """Without a `scenario`, that is an argument too."""
    wanted = {"scenario": (scenario, "A scenario file or a bundled name"), **ARGUMENTS}

    def start(context: LaunchContext) -> list[Any]:
        shared = _Launch.of(context)
        given = {name: LaunchConfiguration(name).perform(context) for name in wanted}
        given["scenario"] = shared.scenario_for(given["scenario"], scenario)
        namespace = given["namespace"].strip("/")
        shutdown, rviz, network = (launch_flag(given, n) for n in ("shutdown", "rviz", "network"))
        loaded, specs = launch_plan(given)
        must_finish = bool(loaded.settings.expect and loaded.settings.duration)
        for spec in specs:
            shared.claim(spec.parameters.get("out", ""))
        shared.clocks += shutdown and any(spec.kind == "clock" for spec in specs)
        return [
            RegisterEventHandler(OnShutdown(on_shutdown=shared.note_shutdown)),
            *(_node(spec, namespace, shutdown, must_finish, network) for spec in specs),
            *([rviz_node(context, given)] if rviz else []),
        ]

    which, *others = (
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in wanted.items()
    )
    # In a group, so that our scenario does not become that of whatever is included next.
    return LaunchDescription([*others, GroupAction([which, OpaqueFunction(function=start)])])


def _node(spec: NodeSpec, namespace: str, shutdown: bool, must_finish: bool, network: bool) -> Node:
    """A run that `must_finish` has no verdict if it is cut short."""

    def on_exit(event: Any, context: LaunchContext) -> list[Any]:
        """Launch ends with its last clock, and fails with any, so that a script can tell."""
        shared, status, is_clock = _Launch.of(context), event.returncode, spec.kind == "clock"
        shared.folders.discard(spec.parameters.get("out", ""))
        if not (shutdown and (status or is_clock)):
            return []
        failure = f"'{spec.name}' ended with status {status}" if status else ""
        if context.is_shutdown:
            if shared.by_ctrl_c and status < 0:  # the signal came while it was still starting
                return []
            if must_finish and not (failure or shared.by_ctrl_c):
                failure = "the launch was shut down before `expect` could be judged"
            return shared.fail(failure) if is_clock and failure else []
        shared.clocks -= is_clock
        if shared.clocks and not failure:
            return []
        delay = _SHUTDOWN_DELAY if is_clock or status == 2 else _LOST_NODE_DELAY
        end = shared.fail(failure) if failure else [Shutdown(reason="the run is over")]
        if is_clock and status != 2:  # after bad input there is nothing to look at
            end = after_rviz(end)
        # A timer that a shutdown cancels would hide a failure.
        return [
            TimerAction(period=delay, actions=end, cancel_on_shutdown=not (failure and is_clock))
        ]

    return Node(
        package="throng_sim",
        executable=spec.executable,
        name=spec.name,
        exec_name=spec.name,
        namespace=namespace or None,
        arguments=["--network"] if network else [],
        parameters=[spec.parameters],
        output="screen",
        on_exit=on_exit,
    )
