"""`throng up`: a scenario as a ROS 2 graph, or a part of one, in this process."""

import argparse
import os
import subprocess
import sys
from typing import TYPE_CHECKING

from throng_sim.cli import console, options, ros_host
from throng_sim.cli.progress import TimeBar
from throng_sim.cli.view import require_display
from throng_sim.ros.graph import (
    NodeSpec,
    RunOptions,
    checked_topic,
    chosen,
    graph_nodes,
    speed_factor,
    started_together,
)
from throng_sim.ros.installed import require_ros
from throng_sim.sim.loading import load_scenario
from throng_sim.sim.scenario import Scenario
from throng_sim.sim.simulation import Simulation

if TYPE_CHECKING:
    from throng_sim.ros.process import Process


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    options.add_recording(parser)
    add = parser.add_argument
    add("--speed", default="1", metavar="X", help="a multiple of real time (1), or max")
    add("--lockstep", action="store_true", help="each tick waits for the robots' commands")
    add("--paused", action="store_true", help="wait at tick 0 for /sim/resume or /sim/step")
    add("--view", action="store_true", help="open a live window")
    add(
        "--map-topic", default="", metavar="TOPIC", help="publish the map here, and leave /map free"
    )
    add("--only", metavar="NODE,...", help="run these nodes; other processes run the rest")
    add("--list", action="store_true", help="print the nodes' names and stop")
    ros_host.add_network(parser)
    options.add_ros(parser)


def execute(args: argparse.Namespace) -> int:
    options.check_recording(args)
    if not args.list:
        require_ros()
    serves_map = not args.list and (not args.only or "map_server" in args.only)
    scenario = load_scenario(args.scenario, options.overrides(args), map=serves_map)
    run_options = RunOptions(
        scenario=args.scenario,
        overrides=tuple(options.assignments(args)),
        speed=speed_factor(args.speed, "--speed"),
        paused=args.paused,
        lockstep=args.lockstep,
        out=args.out or "",
        every=args.every,
        animate=args.animate,
        bag=args.bag,
        map_topic=args.map_topic and checked_topic(args.map_topic, "--map-topic"),
    )
    specs = graph_nodes(scenario, run_options)
    specs = started_together(chosen(specs, args.only or "", "--only") or specs)
    if args.list:
        print(*(spec.name for spec in specs), sep="\n")
        return console.DONE
    if args.view:
        _open_window(args)
    return ros_host.host(
        lambda process: _run(process, scenario, specs),
        args.ros_args,
        args.namespace,
        network=args.network,
    )


def _open_window(args: argparse.Namespace) -> None:
    """In a process of its own, so that drawing cannot slow the tick. It ends when this one does."""
    require_display()
    words = [sys.executable, "-m", "throng_sim", "view", args.scenario, f"--parent={os.getpid()}"]
    words += [f"--set={assignment}" for assignment in options.assignments(args)]
    words += [ros_host.NETWORK] if args.network else []
    words += [f"--namespace={args.namespace}", "--ros-args", *args.ros_args]
    words += ["-r", f"map:={args.map_topic}"] if args.map_topic else []
    subprocess.Popen(words, stdin=subprocess.DEVNULL, start_new_session=True)


def _run(process: "Process", scenario: Scenario, specs: list[NodeSpec]) -> int:
    from throng_sim.ros.nodes.clock import ClockNode

    nodes = [process.add_spec(spec, scenario) for spec in specs]
    if isinstance(clock := nodes[0], ClockNode):
        with TimeBar(scenario.name, scenario.settings.duration) as bar:
            ending = process.run(lambda: bar.show(clock.sequencer.time))
    else:
        ending = process.run()
    if ending.status == console.BAD_INPUT and (scenario.grid or not scenario.settings.map):
        Simulation(scenario)  # a node reports only its own actor's mistakes; this raises them all
    return ros_host.conclude(process, ending)
