"""`throng view`: a live window on a simulation that is running, for those without RViz."""

import argparse
import os
import sys
from typing import TYPE_CHECKING

from throng_sim.cli import console, options, ros_host
from throng_sim.core.errors import InputError
from throng_sim.sim.loading import load_scenario
from throng_sim.sim.scenario import Scenario

if TYPE_CHECKING:
    from throng_sim.ros.process import Process


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    ros_host.add_network(parser)
    options.add_ros(parser)
    parser.add_argument("--parent", type=int, help=argparse.SUPPRESS)  # a pid; end when it does


def require_display() -> None:
    if sys.platform == "linux" and not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        raise InputError("a window needs a display, and DISPLAY is not set; --animate writes a GIF")


def execute(args: argparse.Namespace) -> int:
    require_display()
    scenario = load_scenario(args.scenario, options.overrides(args), map=False)
    return ros_host.host(
        lambda process: _watch(process, scenario, args.parent),
        args.ros_args,
        args.namespace,
        network=args.network,
    )


def _watch(process: "Process", scenario: Scenario, parent: int | None) -> int:
    from throng_sim.ros.display.window import Window
    from throng_sim.ros.nodes.viewer import ViewerNode

    window = Window(process.add(ViewerNode, scenario), process.interrupt)

    def refresh() -> None:
        if parent and os.getppid() != parent:
            process.interrupt()
        window.refresh()

    ending = process.run(refresh, poll=0.0)
    return ros_host.conclude(process, ending) if ending.status else console.DONE
