"""A test's own rclpy node, which knows the simulation only by its public topics and services."""

import os
import threading
from itertools import count
from time import sleep

import numpy as np
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import PointField
from std_srvs.srv import Trigger

from support.processes import PATIENCE, until

LATCHED = QoSProfile(depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
RELIABLE = QoSProfile(depth=1000)


def seconds(stamp):
    return round(stamp.sec + 1e-9 * stamp.nanosec, 9)


def points_of(cloud):
    """Read by the fields that the message itself declares."""
    types = {PointField.FLOAT32: "<f4", PointField.UINT32: "<u4", PointField.UINT16: "<u2"}
    layout = {
        "names": [field.name for field in cloud.fields],
        "formats": [types[field.datatype] for field in cloud.fields],
        "offsets": [field.offset for field in cloud.fields],
        "itemsize": cloud.point_step,
    }
    return np.frombuffer(cloud.data, np.dtype(layout))


class Probe:
    def __init__(self, domain_id, namespace=""):
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
        self.context = rclpy.Context()
        self.context.init(args=[], domain_id=domain_id, initialize_logging=False)
        self.node = rclpy.create_node(
            "probe",
            context=self.context,
            namespace=namespace,
            enable_rosout=False,
            start_parameter_services=False,
        )
        self._clients, self._clock = {}, None
        self._executor = SingleThreadedExecutor(context=self.context)
        self._executor.add_node(self.node)
        self._closing = False
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def _spin(self):
        while not self._closing:
            self._executor.spin_once(timeout_sec=0.1)

    def collect(self, kind, topic, qos=RELIABLE):
        """A list that fills with the topic's messages."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def latest(self, kind, topic, timeout=PATIENCE):
        """Of a latched topic."""
        messages = self.collect(kind, topic, LATCHED)
        return until(lambda: messages, timeout, topic)[-1]

    def publisher(self, kind, topic, qos=RELIABLE):
        """One that somebody listens to."""
        publisher = self.node.create_publisher(kind, topic, qos)
        until(publisher.get_subscription_count, what=f"a subscriber of {topic}")
        return publisher

    def client(self, kind, service):
        """One that has found its server."""
        if service not in self._clients:
            self._clients[service] = self.node.create_client(kind, service)
        assert self._clients[service].wait_for_service(PATIENCE), service
        return self._clients[service]

    def call(self, kind, service, **fields):
        future = self.client(kind, service).call_async(kind.Request(**fields))
        until(future.done, what=service)
        return future.result()

    def trigger(self, action):
        response = self.call(Trigger, f"sim/{action}")
        assert response.success, response.message

    def step_until(self, heard):
        """Step ever more slowly, so that a short run outlasts the discovery of its topics."""
        steps = count()

        def step():
            self.trigger("step")
            sleep(0.01 * next(steps))
            return heard()

        return until(step)

    @property
    def time(self):
        """Simulated seconds; -1 before the first tick."""
        if self._clock is None:
            self._clock = self.collect(Clock, "clock", LATCHED)
        return seconds(self._clock[-1].clock) if self._clock else -1.0

    def wait_until(self, time):
        until(lambda: self.time >= time, what=f"t = {time}")

    def close(self):
        self._closing = True
        self._executor.wake()
        self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()
        self.context.shutdown()
        self.context.destroy()
