"""Which nodes a scenario needs. `throng up` and the launch files both ask here.

This module does not import rclpy.
"""

from dataclasses import dataclass, fields
from typing import Any

from throng_sim.sim.names import node_name
from throng_sim.sim.scenario import Scenario


@dataclass(frozen=True)
class RunOptions:
    """How a scenario is to be run. Each is a parameter of the nodes that `_TAKES` gives it to."""

    scenario: str
    overrides: tuple[str, ...] = ()
    speed: float = 1.0
    paused: bool = False
    lockstep: bool = False
    out: str = ""
    every: int = 1
    animate: bool = False


@dataclass(frozen=True)
class NodeSpec:
    name: str
    kind: str
    parameters: dict[str, Any]

    @property
    def executable(self) -> str:
        return f"throng_{self.kind}"


_TAKES = {"clock": ("speed", "paused", "lockstep"), "recorder": ("out", "every", "animate")}


def graph_nodes(scenario: Scenario, options: RunOptions) -> list[NodeSpec]:
    given = {item.name: getattr(options, item.name) for item in fields(options)}

    def spec(kind: str, name: str = "", **more: Any) -> NodeSpec:
        parameters = {key: given[key] for key in ("scenario", *_TAKES.get(kind, ()))}
        if options.overrides:  # an empty list has no type that a parameter could take
            parameters["overrides"] = list(options.overrides)
        return NodeSpec(name or kind, kind, parameters | more)

    return [
        spec("clock"),
        *(spec(kind) for kind in ("map_server", "planner") if scenario.settings.map),
        *(spec("actor", node_name(a), actor=a, lockstep=options.lockstep) for a in scenario.cast),
        spec("recorder"),
    ]
