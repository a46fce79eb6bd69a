"""`NAME/agents` and `NAME/poses`."""

import numpy as np
from geometry_msgs.msg import PoseArray
from sensor_msgs.msg import PointCloud2

from throng_sim.models.stage import Snapshot
from throng_sim.report import descriptions
from throng_sim.ros import messages, qos
from throng_sim.ros.display.throttle import Throttle
from throng_sim.ros.ports.port import Port, PortHost
from throng_sim.world.agents import AGENT

_MAX_POSES_EVERY_TICK = 200  # agents; the poses of more take over a millisecond to build


class AgentsPort(Port):
    def __init__(self, host: PortHost) -> None:
        super().__init__(host)
        self._agents = host.node.create_publisher(
            PointCloud2, f"{host.actor_name}/agents", qos.latched(10)
        )
        self._poses = host.node.create_publisher(PoseArray, f"{host.actor_name}/poses", qos.STREAM)
        self._throttle = Throttle(0.0)
        self._cloud = messages.to_message(descriptions.point_cloud(0.0, np.zeros(0, AGENT)))

    def publish(self, now: Snapshot) -> None:
        agents = now.states[self.host.actor_name].agents
        time = self.host.clock_time(now.time)
        messages.set_stamp(self._cloud.header.stamp, time)
        self._agents.publish(messages.set_agents(self._cloud, agents))
        if (
            len(agents) <= _MAX_POSES_EVERY_TICK or self._throttle.due
        ) and self._poses.get_subscription_count():
            with self._throttle.working():
                self._poses.publish(messages.poses(time, agents))
