"""A controller as a plain ROS 2 node: it follows a route, and slows for whatever is in front.

python examples/careful_node.py --ros-args -r __ns:=/robot

It takes its goal from `current_goal`, and asks the simulator's planner for the way there. With
`-p goal:=[14.0,0.0]` it heads straight for that point instead.
"""

import math
from contextlib import suppress

import rclpy
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Odometry
from nav_msgs.srv import GetPlan
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import LaserScan

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
LOOK_AHEAD = 0.8  # metres to the point of the route that it steers for
GOAL_DELAY = 1.0  # simulated seconds; see `take_up_goal`


def seconds(message):
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9


def place(pose):
    return pose.position.x, pose.position.y


class Careful(Node):
    def __init__(self):
        super().__init__("careful")
        self.declare_parameter("goal", Parameter.Type.DOUBLE_ARRAY)
        goal = self.get_parameter_or("goal").value
        self.route = [tuple(goal)] if goal else []  # what is left of it
        self.scan = self.odometry = self.new_goal = None
        self.planner = self.create_client(GetPlan, "/planner/get_plan")
        self.commands = self.create_publisher(Twist, "cmd_vel", 10)
        self.create_subscription(LaserScan, "scan", self.on_scan, 10)
        self.create_subscription(Odometry, "odom", self.on_odometry, 10)
        if not goal:
            self.create_subscription(PoseStamped, "current_goal", self.on_goal, LATCHED)

    def on_scan(self, scan):
        self.scan = scan
        self.control()

    def on_odometry(self, odometry):
        self.odometry = odometry
        self.control()

    def on_goal(self, goal):
        self.new_goal = goal
        self.control()

    def control(self):
        """Once for each pair with one stamp, whichever of the two came first."""
        scan, odometry = self.scan, self.odometry
        if not (scan and odometry and scan.header.stamp == odometry.header.stamp):
            return
        self.take_up_goal(odometry)
        if self.route:  # or else the answer waits for one
            self.scan = self.odometry = None
            self.commands.publish(self.command(odometry.pose.pose, scan))

    def take_up_goal(self, odometry):
        """A later goal races that tick's odometry, so it counts from a set time after its stamp."""
        goal = self.new_goal
        if not goal or (self.route and seconds(odometry) < seconds(goal) + GOAL_DELAY):
            return

        def on_plan(answer):
            self.route = [place(point.pose) for point in answer.result().plan.poses]
            self.route.append(place(goal.pose))
            self.control()

        self.new_goal = None
        if self.planner.wait_for_service(timeout_sec=3.0):
            start = PoseStamped(header=goal.header, pose=odometry.pose.pose)
            self.route = []
            request = GetPlan.Request(start=start, goal=goal)
            self.planner.call_async(request).add_done_callback(on_plan)
        else:  # the open plane has no planner
            self.route = [place(goal.pose)]

    def command(self, pose, scan):
        here, yaw = place(pose), 2 * math.atan2(pose.orientation.z, pose.orientation.w)
        while len(self.route) > 1 and math.dist(here, self.route[0]) < LOOK_AHEAD:
            del self.route[0]
        dx, dy = self.route[0][0] - here[0], self.route[0][1] - here[1]
        ahead = [
            distance
            for beam, distance in enumerate(scan.ranges)
            if abs(scan.angle_min + beam * scan.angle_increment) < 0.5 and not math.isnan(distance)
        ]
        command = Twist()
        room = max(min(ahead, default=0.0) - 0.8, 0.0)
        command.linear.x = min(room, 1.0, math.dist(here, self.route[-1]))
        command.angular.z = 2.0 * math.remainder(math.atan2(dy, dx) - yaw, math.tau)
        return command


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Careful())
