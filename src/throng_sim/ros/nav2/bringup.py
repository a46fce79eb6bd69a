"""What the arguments of `nav2.launch.py` come to. It imports neither rclpy nor launch."""

import copy
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from throng_sim.core.errors import InputError, Problem, Problems, suggestion
from throng_sim.formats.bundled import existing_file
from throng_sim.formats.urdf import Urdf, read_urdf
from throng_sim.formats.yaml_files import read_yaml
from throng_sim.models.robot.config import CMD_VEL, NAV2, RobotConfig
from throng_sim.ros.graph import launch_flag, launch_overrides
from throng_sim.ros.nav2 import parameters
from throng_sim.sim.loading import load_scenario
from throng_sim.sim.overrides import parse_assignments
from throng_sim.sim.scenario import Scenario

_STACK_TIMEOUT = 120.0  # wall seconds; Nav2 is up in 10 on two busy cores


@dataclass(frozen=True)
class Nav2Plan:
    """One robot's Nav2."""

    namespace: str
    """Empty, or with a leading slash."""
    frame_prefix: str
    parameters: dict[str, Any]
    localises: bool


@dataclass(frozen=True)
class Bringup:
    changes: list[str]
    """Each `KEY=VALUE` that the scenario needs besides the user's own."""
    stacks: list[Nav2Plan]
    urdf: Urdf | None


def plan_bringup(given: Mapping[str, str], defaults: Path) -> Bringup:
    """`defaults` is Nav2's installed parameter file."""
    problems, urdf, nodes = Problems(), None, {}
    with problems.under("urdf"):
        urdf = read_urdf(existing_file(given["urdf"], Path())) if given["urdf"] else None
    with problems.under("params_file"):
        own = given["params_file"]
        nodes = _read_parameters(existing_file(own, Path()) if own else defaults)
    controller = given["controller"].strip().lower()
    if controller not in parameters.CONTROLLERS:
        problems.add(
            "controller", f"'{controller}'; {suggestion(controller, parameters.CONTROLLERS)}"
        )
    elif own and controller != "default":
        problems.add("controller", f"'{controller}' changes Nav2's defaults, and not a params_file")
    problems.raise_any()

    overrides = launch_overrides(given)
    scenario = load_scenario(given["scenario"], parse_assignments(overrides), map=False)
    if not scenario.settings.map:
        raise InputError(Problem("is missing, and Nav2 needs one", "map", scenario.file))
    names = _driven(scenario)
    changes = [
        f"actors.{name}.{key}={json.dumps(value)}"
        for name in names
        for key, value in _needs(scenario, name, given, urdf)
    ]
    if changes and not launch_flag(given, "simulator"):
        flags = " ".join(f"--set '{change}'" for change in changes)
        raise InputError(Problem(f"the simulator runs elsewhere, and needs {flags}", "simulator"))
    scenario = load_scenario(given["scenario"], parse_assignments(overrides + changes), map=False)

    stacks = []
    for name in names:
        robot, keys = _robots(scenario)[name], copy.deepcopy(nodes)
        parts = (given["namespace"].strip("/"), name * robot.prefixed)
        namespace = "".join(f"/{part}" for part in parts if part)
        prefix = f"{name}/" * robot.prefixed
        if not robot.map_to_odom and "amcl" not in keys:
            raise InputError(Problem(f"has no amcl, which '{name}' needs", "params_file"))
        if not own:
            parameters.fit(keys, robot, scenario.settings.dt, controller)
        parameters.wire(keys, namespace, prefix)
        stacks.append(Nav2Plan(namespace, prefix, keys, localises=not robot.map_to_odom))
    return Bringup(changes, stacks, urdf)


def _read_parameters(path: Path) -> dict[str, Any]:
    nodes = read_yaml(path)
    if not (isinstance(nodes, dict) and "controller_server" in nodes):
        message = "should hold Nav2's nodes, such as controller_server, with no namespace above"
        raise InputError(Problem(message, "", str(path)))
    return nodes


def _robots(scenario: Scenario) -> dict[str, RobotConfig]:
    return {n: config for n, config in scenario.actors.items() if isinstance(config, RobotConfig)}


def _driven(scenario: Scenario) -> list[str]:
    """Those that ask for Nav2, or else the only robot."""
    robots = _robots(scenario)
    if names := [name for name, robot in robots.items() if robot.stack == NAV2]:
        return names
    if len(robots) == 1:
        return list(robots)
    advice = "give those that it drives `stack: nav2`" if robots else "add one"
    message = f"Nav2 needs a robot to drive, and there are {len(robots)}; {advice}"
    raise InputError(Problem(message, "actors", scenario.file))


def _needs(
    scenario: Scenario, name: str, given: Mapping[str, str], urdf: Urdf | None
) -> Iterator[tuple[str, Any]]:
    """The robot's keys that must change, and their values."""
    robots = _robots(scenario)
    robot = robots[name]
    wanted: dict[str, Any] = {"stack": NAV2, "controller": CMD_VEL}
    if launch_flag(given, "simulator"):
        wanted["stack_timeout"] = robot.stack_timeout or _STACK_TIMEOUT
        if len(robots) == 1 and "prefixed" not in robot.model_fields_set:
            wanted["prefixed"] = False
    if given["amcl"]:
        wanted["map_to_odom"] = not launch_flag(given, "amcl")
    if urdf:
        if urdf.root not in ("base_link", "base_footprint"):
            message = f"its root '{urdf.root}' should be base_link or base_footprint"
            raise InputError(Problem(message, "", urdf.file))
        wanted |= {"static_tf": False, "base_frame": urdf.root}
        keys = ["scan", *(f"extra_scans.{extra}" for extra in robot.extra_scans)]
        for key, (frame, scan) in zip(keys, robot.scanners().values(), strict=True):
            problems = Problems(scenario.file)
            with problems.under(f"actors.{name}.{key}.frame"):
                if (pose := urdf.planar_pose(frame)) != scan.pose:
                    yield f"{key}.pose", pose
            problems.raise_any()
    yield from ((key, value) for key, value in wanted.items() if getattr(robot, key) != value)
