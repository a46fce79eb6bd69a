"""Which nodes a scenario needs. `throng up` and the launch files both ask here.

Importing this module does not import rclpy.
"""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from throng_sim.core.errors import InputError, Problem, suggestion
from throng_sim.report.attempts import withdraw_verdict
from throng_sim.report.bag import check_bag
from throng_sim.ros.sync.discovery import middleware_in_use, profile_variables, reach_variables
from throng_sim.sim.loading import load_scenario
from throng_sim.sim.names import node_name
from throng_sim.sim.overrides import parse_assignments
from throng_sim.sim.scenario import Scenario


@dataclass(frozen=True)
class RunOptions:
    """How a scenario is to be run. Each field becomes a parameter of the nodes that need it."""

    scenario: str
    overrides: tuple[str, ...] = ()
    speed: float = 1.0
    paused: bool = False
    lockstep: bool = False
    out: str = ""
    every: int = 1
    animate: bool = False
    map_topic: str = ""
    bag: bool = False


@dataclass(frozen=True)
class NodeSpec:
    name: str
    kind: str
    parameters: dict[str, Any]

    @property
    def executable(self) -> str:
        return f"throng_{self.kind}"


_MIN_SPEED = 0.001  # times real time
_TOPIC = re.compile(r"(~?/)?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)
_OPTIONS_OF_KIND = {
    "clock": ("speed", "paused", "lockstep"),
    "recorder": ("out", "every", "animate", "bag"),
}


def graph_nodes(scenario: Scenario, options: RunOptions) -> list[NodeSpec]:
    given = {item.name: getattr(options, item.name) for item in fields(options)}

    def spec(kind: str, name: str = "", **more: Any) -> NodeSpec:
        parameters = {key: given[key] for key in ("scenario", *_OPTIONS_OF_KIND.get(kind, ()))}
        if options.overrides:  # an empty list has no type that a parameter could take
            parameters["overrides"] = list(options.overrides)
        return NodeSpec(name or kind, kind, parameters | more)

    moved = {"topic_name": options.map_topic} if options.map_topic else {}
    return [
        spec("clock"),
        *([spec("map_server", "", **moved), spec("planner")] if scenario.settings.map else []),
        *(spec("actor", node_name(a), actor=a, lockstep=options.lockstep) for a in scenario.cast),
        spec("recorder"),
    ]


def started_together(specs: list[NodeSpec]) -> list[NodeSpec]:
    """Nodes that start with our map server know that no other's map is to be the world."""
    if all(spec.kind != "map_server" for spec in specs):
        return specs
    told = {"own_map_server": True}
    return [
        s if s.kind == "map_server" else replace(s, parameters=s.parameters | told) for s in specs
    ]


def checked_topic(name: str, key: str) -> str:
    if not _TOPIC.fullmatch(name) or "__" in name:
        raise InputError(Problem(f"'{name}' should be a ROS topic, such as true_map", key))
    return name


def speed_factor(speed: object, key: str = "speed") -> float:
    """A multiple of real time, from a number or its text; `max` is infinity."""
    try:
        factor = math.inf if str(speed).strip().lower() == "max" else float(str(speed))
    except ValueError:
        factor = math.nan
    if not factor >= _MIN_SPEED:
        raise InputError(Problem(f"'{speed}' should be a number from {_MIN_SPEED} up, or max", key))
    return factor


def chosen(specs: list[NodeSpec], listed: str, key: str) -> list[NodeSpec]:
    """The nodes that a user names, with commas between; an actor's name stands for its node."""
    names = [spec.name for spec in specs]
    wanted = [node_name(name.strip()) for name in listed.split(",") if name.strip()]
    if unknown := [name for name in wanted if name not in names]:
        hints = (f"there is no node '{name}'; {suggestion(name, names)}" for name in unknown)
        raise InputError(*(Problem(hint, key) for hint in hints))
    return [spec for spec in specs if spec.name in wanted]


def launch_flag(given: Mapping[str, str], name: str) -> bool:
    if (word := given[name].strip().lower()) not in ("true", "false", "1", "0"):
        raise InputError(Problem(f"'{given[name]}' should be true or false", name))
    return word in ("true", "1")


def launch_variables(given: Mapping[str, str], folder: Path) -> dict[str, str]:
    """For each program that a launch starts besides our nodes, which see to their own reach.

    A profile that they need is written to `folder`.
    """
    reach = reach_variables(launch_flag(given, "network"))
    file = folder / f"throng_sim_fastdds_{os.getenv('ROS_DOMAIN_ID', '0')}.xml"
    return reach | profile_variables(middleware_in_use(), file, os.environ | reach)


def launch_nodes(given: Mapping[str, str]) -> list[NodeSpec]:
    """The nodes for a launch file's arguments."""
    return launch_plan(given)[1]


def launch_overrides(given: Mapping[str, str]) -> list[str]:
    """Each `KEY=VALUE` change to the scenario."""
    changes = [word.strip() for word in given["set"].split(";") if word.strip()]
    return changes + [f"{key}={given[key]}" for key in ("seed", "duration") if given[key]]


def withdraw_earlier_verdict(given: Mapping[str, str]) -> None:
    """Call it before any argument can be refused."""
    if given["out"] and "recorder" not in map(str.strip, given["without"].split(",")):
        withdraw_verdict(Path(os.path.expanduser(given["out"])))


def launch_plan(given: Mapping[str, str]) -> tuple[Scenario, list[NodeSpec]]:
    """The scenario and its nodes."""
    withdraw_earlier_verdict(given)
    out, map_topic = os.path.expanduser(given["out"]), given.get("map_topic", "")
    overrides = launch_overrides(given)
    options = RunOptions(
        scenario=given["scenario"],
        overrides=tuple(overrides),
        speed=speed_factor(given["speed"]),
        paused=launch_flag(given, "paused"),
        lockstep=launch_flag(given, "lockstep"),
        out=out,
        map_topic=map_topic and checked_topic(map_topic, "map_topic"),
        bag="bag" in given and launch_flag(given, "bag"),
    )
    if options.bag:
        check_bag(Path(out) if out else None, "bag")
    scenario = load_scenario(options.scenario, parse_assignments(overrides), map=False)
    specs = graph_nodes(scenario, options)
    elsewhere = chosen(specs, given["without"], "without")
    return scenario, started_together([spec for spec in specs if spec not in elsewhere])
