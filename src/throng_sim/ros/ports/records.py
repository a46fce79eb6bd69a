"""`NAME/agents` and `NAME/poses`."""

import time
from typing import TYPE_CHECKING

from geometry_msgs.msg import PoseArray
from sensor_msgs.msg import PointCloud2

from throng_sim.models.stage import Snapshot
from throng_sim.ros import messages, qos
from throng_sim.ros.ports.port import Port

if TYPE_CHECKING:
    from throng_sim.ros.actor_node import ActorNode

_EVERY_TICK = 200  # agents; the poses of more take over a millisecond to build
_SHARE = 0.1  # of wall time, that the poses of more may take


class RecordsPort(Port):
    def __init__(self, node: "ActorNode") -> None:
        super().__init__(node)
        self._agents = node.create_publisher(PointCloud2, f"{node.role}/agents", qos.latched(10))
        self._poses = node.create_publisher(PoseArray, f"{node.role}/poses", qos.STREAM)
        self._rest_until = 0.0

    def publish(self, now: Snapshot) -> None:
        agents = now.states[self.node.role].agents
        self._agents.publish(messages.cloud(now.time, agents))
        if self._poses.get_subscription_count():
            began = time.monotonic()
            if len(agents) <= _EVERY_TICK or began >= self._rest_until:
                self._poses.publish(messages.poses(now.time, agents))
                self._rest_until = began + (time.monotonic() - began) / _SHARE
