"""`NAME/agents` and `NAME/poses`."""

from typing import TYPE_CHECKING

from geometry_msgs.msg import PoseArray
from sensor_msgs.msg import PointCloud2

from throng_sim.models.stage import Snapshot
from throng_sim.ros import messages, qos
from throng_sim.ros.ports.port import Port
from throng_sim.ros.throttle import Throttle

if TYPE_CHECKING:
    from throng_sim.ros.actor_node import ActorNode

_EVERY_TICK = 200  # agents; the poses of more take over a millisecond to build


class RecordsPort(Port):
    def __init__(self, node: "ActorNode") -> None:
        super().__init__(node)
        self._agents = node.create_publisher(PointCloud2, f"{node.role}/agents", qos.latched(10))
        self._poses = node.create_publisher(PoseArray, f"{node.role}/poses", qos.STREAM)
        self._throttle = Throttle(0.0)

    def publish(self, now: Snapshot) -> None:
        agents = now.states[self.node.role].agents
        self._agents.publish(messages.cloud(now.time, agents))
        if (
            len(agents) <= _EVERY_TICK or self._throttle.due
        ) and self._poses.get_subscription_count():
            with self._throttle.working():
                self._poses.publish(messages.poses(now.time, agents))
