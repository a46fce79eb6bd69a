"""The actor's `goal_topic`: a new goal from outside, as RViz's goal tool sends."""

import math
from typing import Any

from geometry_msgs.msg import PoseStamped

from throng_sim.core.errors import InputError
from throng_sim.models.actor import Actor
from throng_sim.ros import messages, qos
from throng_sim.ros.ports.port import Port, PortHost
from throng_sim.ros.ports.robot.mission import takes_goal_yaw
from throng_sim.ros.topics import goal_topic


class GoalPort(Port):
    @staticmethod
    def suits(actor: Actor) -> bool:
        return bool(actor.goal_topic)

    def __init__(self, host: PortHost) -> None:
        super().__init__(host)
        host.node.create_subscription(
            PoseStamped,
            goal_topic(host.scenario, host.actor_name, host.actor.goal_topic or ""),
            lambda pose: host.worker.post(self._redirect, pose),
            qos.STREAM,  # a goal is sent once, and must not be lost
        )

    def _redirect(self, pose: PoseStamped) -> None:
        if any(port.has_sent(pose) for port in self.host.ports):
            return
        goal: Any = (pose.pose.position.x, pose.pose.position.y)
        log = self.host.node.get_logger()
        try:
            messages.check_frame(pose.header)
            if not all(map(math.isfinite, goal)):
                raise InputError(f"{goal} is no point")
            if takes_goal_yaw(self.host.actor):
                goal += (messages.yaw_of(pose.pose.orientation),)
            self.host.actor.redirect(goal)
        except InputError as error:
            log.warning(f"keeping the old goal: {error}")
        else:
            log.info(f"new goal ({goal[0]:.2f}, {goal[1]:.2f})")
