"""A plain rclpy stack that needs a running clock and scans to start, and must be told its goal.

It prints what it is told. `--report` also publishes how its goals end, as any action server does.
"""

import argparse
import math
import uuid

import rclpy
from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_action_status_default, qos_profile_sensor_data
from sensor_msgs.msg import LaserScan

parser = argparse.ArgumentParser()
parser.add_argument("--namespace", default="")
parser.add_argument("--late", type=float, default=2.0, help="simulated seconds of scans to wait")
parser.add_argument("--tolerance", type=float, default=0.05)
parser.add_argument("--report", choices=["succeeded", "aborted"])
parser.add_argument("--period", type=float, help="wall seconds between commands")
parser.add_argument("--goal", type=float, nargs=2, help="one of its own")
args = parser.parse_args()


class Navigator:
    def __init__(self, node):
        self.node, self.goal, self.odometry = node, args.goal, None
        self.first_scan = self.commands = None
        self.statuses = GoalStatusArray()
        node.create_subscription(LaserScan, "scan", self.on_scan, qos_profile_sensor_data)

    def on_scan(self, scan):
        time = scan.header.stamp.sec + 1e-9 * scan.header.stamp.nanosec
        self.first_scan = self.first_scan or time
        if time - self.first_scan >= args.late and not self.commands:
            self.start()

    def start(self):
        node = self.node
        self.commands = node.create_publisher(Twist, "cmd_vel", 10)
        if args.report:
            self.status = node.create_publisher(
                GoalStatusArray,
                "navigate_to_pose/_action/status",
                qos_profile_action_status_default,
            )
        if args.period:
            node.create_timer(args.period, self.drive)
        node.create_subscription(Odometry, "odom", self.on_odometry, 10)
        node.create_subscription(PoseWithCovarianceStamped, "initialpose", self.on_pose, 10)
        node.create_subscription(PoseStamped, "goal_pose", self.on_goal, 10)

    def on_pose(self, message):
        place = message.pose.pose.position
        print(f"initial pose {place.x:g} {place.y:g}", flush=True)

    def on_goal(self, message):
        self.goal = message.pose.position.x, message.pose.position.y
        print(f"goal {self.goal[0]:g} {self.goal[1]:g}", flush=True)
        status = GoalStatus()
        status.goal_info.goal_id.uuid = list(uuid.uuid4().bytes)
        self.statuses.status_list.append(status)
        self.report(GoalStatus.STATUS_EXECUTING)

    def report(self, status):
        if args.report:
            self.statuses.status_list[-1].status = status
            self.status.publish(self.statuses)

    def on_odometry(self, odometry):
        self.odometry = odometry
        if not args.period:
            self.drive()

    def drive(self):
        if not (self.goal and self.odometry):
            return
        pose, twist = self.odometry.pose.pose, Twist()
        dx, dy = self.goal[0] - pose.position.x, self.goal[1] - pose.position.y
        yaw = 2 * math.atan2(pose.orientation.z, pose.orientation.w)
        bearing = math.remainder(math.atan2(dy, dx) - yaw, math.tau)
        if math.hypot(dx, dy) > args.tolerance:
            twist.linear.x = min(1.0, 1.5 * math.hypot(dx, dy)) * max(math.cos(bearing), 0.0)
            twist.angular.z = 3 * bearing
        else:
            self.goal = None
            self.report(getattr(GoalStatus, f"STATUS_{(args.report or 'succeeded').upper()}"))
        self.commands.publish(twist)


rclpy.init()
navigator = Navigator(rclpy.create_node("bt_navigator", namespace=args.namespace))
rclpy.spin(navigator.node)
