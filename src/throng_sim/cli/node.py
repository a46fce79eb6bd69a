"""The executables for `ros2 run` and launch files: one node each, set up by ROS arguments."""

import sys
from functools import partial
from typing import TYPE_CHECKING

from throng_sim.cli import console, ros_host

if TYPE_CHECKING:
    from throng_sim.ros.process import Process


def _run(kind: str) -> int:
    def work(process: "Process") -> int:
        from throng_sim.ros.graph import NodeSpec

        process.add_spec(NodeSpec("", kind, {}))
        return ros_host.conclude(process, process.run())

    words = [word for word in sys.argv[1:] if word != ros_host.NETWORK]
    network = ros_host.NETWORK in sys.argv
    return console.guarded(lambda: ros_host.host(work, ["--", *words], network=network))


clock = partial(_run, "clock")
map_server = partial(_run, "map_server")
planner = partial(_run, "planner")
actor = partial(_run, "actor")
recorder = partial(_run, "recorder")
