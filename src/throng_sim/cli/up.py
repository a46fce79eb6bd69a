"""`throng up`: a scenario as a ROS 2 graph, or a part of one, in this process."""

import argparse
import re
from typing import TYPE_CHECKING

from throng_sim.cli import console, options, ros_host
from throng_sim.cli.progress import TimeBar
from throng_sim.ros.graph import NodeSpec, RunOptions, graph_nodes
from throng_sim.sim.loading import load_scenario
from throng_sim.sim.names import node_name
from throng_sim.sim.scenario import Scenario
from throng_sim.sim.simulation import Simulation
from throng_sim.world.errors import InputError, Problem, suggestion

if TYPE_CHECKING:
    from throng_sim.ros.process import Process


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    options.add_recording(parser)
    add = parser.add_argument
    add("--speed", type=options.speed_factor, default=1.0, metavar="X", help="1 is real time; max")
    add("--lockstep", action="store_true", help="each tick waits for the robots' commands")
    add("--paused", action="store_true", help="wait at tick 0 for /sim/resume or /sim/step")
    add("--only", metavar="NODE,...", help="run these nodes; other processes run the rest")
    add("--list", action="store_true", help="print the nodes' names and stop")
    add("--namespace", default="", metavar="NAME", help="for every node, topic and service")
    add("--ros-args", nargs=argparse.REMAINDER, default=[], help="the rest is for ROS: -r, -p")


def execute(args: argparse.Namespace) -> int:
    options.check_recording(args)
    if not re.fullmatch(r"/?([A-Za-z_]\w*(/[A-Za-z_]\w*)*)?", args.namespace, re.ASCII):
        raise InputError(Problem(f"'{args.namespace}' is no name that ROS can use", "--namespace"))
    only = [node_name(name.strip()) for name in args.only.split(",")] if args.only else []
    serves_map = not args.list and (not only or "map_server" in only)
    scenario = load_scenario(args.scenario, options.overrides(args), map=serves_map)
    run_options = RunOptions(
        scenario=args.scenario,
        overrides=tuple(options.assignments(args)),
        speed=args.speed,
        paused=args.paused,
        lockstep=args.lockstep,
        out=args.out or "",
        every=args.every,
        animate=args.animate,
    )
    specs = _chosen(graph_nodes(scenario, run_options), only)
    if args.list:
        print(*(spec.name for spec in specs), sep="\n")
        return console.DONE
    return ros_host.host(
        lambda process: _run(process, scenario, specs),
        ["throng", "--ros-args", *args.ros_args],
        args.namespace,
    )


def _chosen(specs: list[NodeSpec], only: list[str]) -> list[NodeSpec]:
    names = [spec.name for spec in specs]
    if unknown := [name for name in only if name not in names]:
        hints = (f"there is no node '{name}'; {suggestion(name, names)}" for name in unknown)
        raise InputError(*(Problem(hint, "--only") for hint in hints))
    return [spec for spec in specs if spec.name in (only or names)]


def _run(process: "Process", scenario: Scenario, specs: list[NodeSpec]) -> int:
    nodes = {spec.kind: process.add(spec, scenario) for spec in specs}
    if clock := nodes.get("clock"):
        with TimeBar(scenario.name, scenario.settings.duration) as bar:
            ending = process.run(lambda: bar.show(clock.conductor.time))
    else:
        ending = process.run()
    if ending.status == console.BAD_INPUT and (scenario.grid or not scenario.settings.map):
        Simulation(scenario)  # a node tells of its own actor's mistakes; this raises with all
    return ros_host.conclude(process, ending)
