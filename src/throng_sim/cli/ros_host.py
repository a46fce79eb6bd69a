"""What `throng up` and the node executables share: starting ROS, and saying how the run ended."""

import argparse
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from throng_sim.cli import console
from throng_sim.cli.early_exit import no_early_success
from throng_sim.ros.installed import require_ros
from throng_sim.ros.sync.discovery import reach_variables

if TYPE_CHECKING:
    from throng_sim.ros.process import Process
    from throng_sim.ros.sync.packets import Ending

NETWORK = "--network"


def add_network(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(NETWORK, action="store_true", help="let other hosts find the graph")


def host(
    work: Callable[["Process"], int],
    ros_arguments: Sequence[str],
    namespace: str | None = None,
    *,
    network: bool,
) -> int:
    """Start ROS, do the work and end the process with its status."""
    require_ros()
    os.environ.update(reach_variables(network))
    console.announce_compiling()
    from throng_sim.ros.process import Process

    process = Process(["throng", "--ros-args", *ros_arguments], namespace)
    with no_early_success():
        status = console.guarded(lambda: work(process))
    process.exit(status)


def conclude(process: "Process", ending: "Ending") -> int:
    """The status stands even if nobody is left to read the words, as after a hang-up."""
    for node in process.nodes:
        if result := getattr(node, "result", None):
            with suppress(OSError):
                print(result)
    if ending.reason:
        with suppress(OSError):
            console.tell(ending.reason)
    return ending.status
