"""`ENTRY/agent_I/pose` and `ENTRY/agent_I/odom`: set-points that real robots can track."""

import math

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry

from throng_sim.models.actor import Actor
from throng_sim.models.stage import Snapshot
from throng_sim.ros import messages, qos
from throng_sim.ros.ports.port import Port, PortHost


class SetPointPort(Port):
    @staticmethod
    def suits(actor: Actor) -> bool:
        return bool(actor.set_points())

    def __init__(self, host: PortHost) -> None:
        super().__init__(host)
        self._publishers = {}
        for agent_id, number in host.actor.set_points().items():
            name = f"{host.actor_name.partition('/')[0]}/agent_{number}"
            self._publishers[agent_id] = (
                name,
                host.node.create_publisher(PoseStamped, f"{name}/pose", qos.STREAM),
                host.node.create_publisher(Odometry, f"{name}/odom", qos.STREAM),
            )

    def begin(self) -> None:
        self._yaws: dict[int, float] = {}

    def publish(self, now: Snapshot) -> None:
        time = self.host.clock_time(now.time)
        head = messages.header(time)
        for agent_id, x, y, z, yaw, vx, vy, *_ in now.states[self.host.actor_name].agents.tolist():
            if agent_id not in self._publishers:
                continue
            name, pose, odom = self._publishers[agent_id]
            turned = math.remainder(yaw - self._yaws.get(agent_id, yaw), math.tau)
            self._yaws[agent_id] = yaw
            if pose.get_subscription_count():
                stamped = messages.pose_stamped(head, x, y, yaw)
                stamped.pose.position.z = z
                pose.publish(stamped)
            if odom.get_subscription_count():
                cos, sin = math.cos(yaw), math.sin(yaw)
                turning = turned / self.host.scenario.settings.dt
                motion = (x, y, yaw, cos * vx + sin * vy, cos * vy - sin * vx, turning)
                odometry = Odometry(header=head, child_frame_id=name)
                messages.set_motion(odometry, time, motion)
                odometry.pose.pose.position.z = z
                odom.publish(odometry)
