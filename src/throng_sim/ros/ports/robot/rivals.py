"""Notices a localiser beside a robot that publishes `map` to `odom` itself."""

from throng_sim.models.robot.sensors.frames import Frames
from throng_sim.ros.ports.port import PortHost
from throng_sim.ros.sync.membership import HEARTBEAT_PERIOD

_LOCALISERS = ("amcl", "slam_toolbox")  # the names of their nodes


class LocaliserWatch:
    """By the graph, as AMCL is silent on `tf` until someone gives it a pose, perhaps mid-run."""

    def __init__(self, host: PortHost, prefix: str, frames: Frames) -> None:
        self._host, self._odom = host, frames.odom
        self._namespace = host.node.resolve_topic_name(f"{prefix}odom").rpartition("/")[0]
        self._timer = host.steady_timer(2 * HEARTBEAT_PERIOD, self._look)

    def _look(self) -> None:
        for name, namespace in self._host.node.get_node_names_and_namespaces():
            if name in _LOCALISERS and namespace.rstrip("/") == self._namespace:
                self._timer.cancel()
                self._host.warn(
                    f"'{self._namespace}/{name}' makes a second map → {self._odom} on TF, beside "
                    f"our true one; set actors.{self._host.actor_name}.map_to_odom to false to "
                    "test that localiser, or do not start it"
                )
                return
