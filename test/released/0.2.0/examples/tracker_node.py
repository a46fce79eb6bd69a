"""A plain ROS 2 node that drives a differential robot after one of a convoy's set-points.

throng up examples/tracking.yaml
python examples/tracker_node.py --ros-args -r __ns:=/robot -r set_point:=/carts/agent_1/odom
"""

import math
from contextlib import suppress

import rclpy
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node


def pose_of(odometry):
    place, rotation = odometry.pose.pose.position, odometry.pose.pose.orientation
    return place.x, place.y, 2 * math.atan2(rotation.z, rotation.w)


class Tracker(Node):
    """The tracking law of Kanayama et al. (1990), for a place `behind` metres behind the cart."""

    def __init__(self):
        super().__init__("tracker")
        self.behind = self.declare_parameter("behind", 1.0).value
        self.set_point = None
        self.commands = self.create_publisher(TwistStamped, "cmd_vel", 10)
        self.create_subscription(Odometry, "set_point", self.on_set_point, 10)
        self.create_subscription(Odometry, "odom", self.on_odometry, 10)

    def on_set_point(self, set_point):
        self.set_point = set_point

    def on_odometry(self, odometry):
        command = TwistStamped()
        command.header.stamp = odometry.header.stamp
        if self.set_point:
            (x, y, yaw), (to_x, to_y, to_yaw) = pose_of(odometry), pose_of(self.set_point)
            dx = to_x - self.behind * math.cos(to_yaw) - x
            dy = to_y - self.behind * math.sin(to_yaw) - y
            ahead = math.cos(yaw) * dx + math.sin(yaw) * dy
            aside = math.cos(yaw) * dy - math.sin(yaw) * dx
            speed, turn = self.set_point.twist.twist.linear.x, self.set_point.twist.twist.angular.z
            command.twist.linear.x = speed * math.cos(to_yaw - yaw) + 1.0 * ahead
            command.twist.angular.z = turn + speed * (4.0 * aside + 4.0 * math.sin(to_yaw - yaw))
        self.commands.publish(command)


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Tracker())
