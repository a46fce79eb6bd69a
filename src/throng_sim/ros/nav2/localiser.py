"""Tells a localiser, such as AMCL, where the robot starts."""

import math
import time

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node

from throng_sim.models.robot.sensors.frames import over_six_axes
from throng_sim.ros import messages, qos

_SPREAD = 0.05**2  # of x, y and yaw, in metres and radians squared: a cell of a usual map
_TELL_AGAIN = 2.0  # wall seconds; AMCL forgets a pose that comes before its map
_AGREES_WITHIN = 0.5  # metres; far more than AMCL moves from an exact pose with one scan


class Localiser:
    """For the executor's thread. One that needs no initial pose, as in SLAM, is not waited for."""

    def __init__(self, node: Node, prefix: str) -> None:
        self._node, kind = node, PoseWithCovarianceStamped
        self._initial = node.create_publisher(kind, f"{prefix}initialpose", qos.STREAM)
        self._estimates = node.create_subscription(
            kind, f"{prefix}amcl_pose", self._on_estimate, qos.INPUT
        )
        self.begin()

    def begin(self) -> None:
        self._told: PoseWithCovarianceStamped | None = None
        self._told_at, self._listeners = -math.inf, 0
        self._agrees = False

    def obstacle(self, clock_time: float, pose: tuple[float, float, float]) -> str:
        """Give the pose as often as it takes. Empty once there is nothing more to wait for."""
        listeners = self._initial.get_subscription_count()
        unconfirmed = not self._agrees and self._node.count_publishers(self._estimates.topic_name)
        overdue = unconfirmed and time.monotonic() - self._told_at > _TELL_AGAIN
        if listeners > self._listeners or (listeners and overdue):
            self._told = message = PoseWithCovarianceStamped(header=messages.header(clock_time))
            messages.set_pose(message.pose.pose, *pose)
            message.pose.covariance = over_six_axes((_SPREAD, 0.0, 0.0, _SPREAD, 0.0, _SPREAD))
            self._initial.publish(message)
            self._told_at = time.monotonic()
        self._listeners = listeners
        return f"AMCL to take the pose on {self._initial.topic_name}" if unconfirmed else ""

    def _on_estimate(self, estimate: PoseWithCovarianceStamped) -> None:
        if told := self._told:
            ours, theirs = told.pose.pose.position, estimate.pose.pose.position
            self._agrees |= math.hypot(ours.x - theirs.x, ours.y - theirs.y) < _AGREES_WITHIN
