"""A plain ROS 2 node that makes robots track the set-points of a convoy and of a swarm.

throng up examples/fleet.yaml --lockstep
python examples/fleet_node.py
"""

import cmath
import math
from contextlib import suppress

import rclpy
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException

LATENCY = 0.1  # seconds from a command to the wheels
GAIN = 3.0  # 1/s, on the error in place; well under 1 / LATENCY, so that it does not ring
STEERING_GAINS = 12.0, 6.0  # rad/m on the error sideways, for each m/s; 1/s on that in heading
OFFSET = 12j  # metres from a set-point to its robot, as x + iy; see fleet.yaml


def seconds(odometry):
    return odometry.header.stamp.sec + 1e-9 * odometry.header.stamp.nanosec


def predicted(odometry, time):
    """Place, heading and velocity at `time`, if it goes on as it does. Vectors are x + iy."""
    pose, twist, ahead = odometry.pose.pose, odometry.twist.twist, time - seconds(odometry)
    facing = complex(pose.orientation.w, pose.orientation.z) ** 2
    velocity = facing * complex(twist.linear.x, twist.linear.y)
    place = complex(pose.position.x, pose.position.y) + ahead * velocity
    return place, facing * cmath.rect(1, ahead * twist.angular.z), velocity


class Tracker:
    """It compares robot and set-point at the moment when its command will reach the wheels."""

    def __init__(self, node, robot, agent, omnidirectional):
        self.omnidirectional, self.set_point = omnidirectional, None
        self.commands = node.create_publisher(TwistStamped, f"{robot}/cmd_vel", 10)
        node.create_subscription(Odometry, f"{agent}/odom", self.on_set_point, 1)
        node.create_subscription(Odometry, f"{robot}/odom", self.on_odometry, 10)

    def on_set_point(self, set_point):
        self.set_point = set_point

    def on_odometry(self, odometry):
        command = TwistStamped()
        command.header.stamp = odometry.header.stamp
        if self.set_point:
            self.steer(odometry, command.twist)
        self.commands.publish(command)

    def steer(self, odometry, twist):
        time = seconds(odometry) + LATENCY
        place, facing, _ = predicted(odometry, time)
        target, target_facing, velocity = predicted(self.set_point, time)
        error, velocity = (target + OFFSET - place) / facing, velocity / facing
        twist.linear.x = velocity.real + GAIN * error.real
        if self.omnidirectional:
            twist.linear.y = velocity.imag + GAIN * error.imag
        else:
            twist.angular.z = (
                self.set_point.twist.twist.angular.z
                + STEERING_GAINS[0] * velocity.real * error.imag
                + STEERING_GAINS[1] * math.sin(cmath.phase(target_facing / facing))
            )


if __name__ == "__main__":
    rclpy.init()
    node = rclpy.create_node("fleet")
    for number in range(3):
        Tracker(node, f"cart_{number}", f"carts/agent_{number}", omnidirectional=False)
        Tracker(node, f"rover_{number}", f"swarm/agent_{number}", omnidirectional=True)
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)
