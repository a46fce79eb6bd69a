"""Prints each transform that it hears as a line of JSON. It needs `tf2_msgs` on its path."""

import json
import math
from contextlib import suppress

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage


def show(topic, message):
    for link in message.transforms:
        place, rotation, stamp = (
            link.transform.translation,
            link.transform.rotation,
            link.header.stamp,
        )
        pose = [place.x, place.y, 2 * math.atan2(rotation.z, rotation.w)]
        time = stamp.sec + 1e-9 * stamp.nanosec
        print(
            json.dumps([topic, link.header.frame_id, link.child_frame_id, time, pose]), flush=True
        )


if __name__ == "__main__":
    rclpy.init()
    node = rclpy.create_node("tf_listener")
    latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    node.create_subscription(TFMessage, "tf", lambda message: show("tf", message), 100)
    node.create_subscription(TFMessage, "tf_static", lambda m: show("tf_static", m), latched)
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)
