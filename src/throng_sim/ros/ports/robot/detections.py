"""The person detector's topics: a cloud, and two more where their packages are installed."""

import cmath
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header

from throng_sim.models.robot.sensors.frames import MAP_FRAME
from throng_sim.report import descriptions
from throng_sim.ros import messages, qos
from throng_sim.ros.ports.port import PortHost
from throng_sim.world.agents import AGENT, Agents, motion_of, with_motion

if TYPE_CHECKING:
    from throng_sim.models.robot.sensors.detector import Reading

try:
    from people_msgs.msg import People, Person
except ImportError:
    People = None
try:
    from vision_msgs.msg import Detection3D, Detection3DArray, ObjectHypothesisWithPose
except ImportError:
    Detection3DArray = None

_HEIGHT = 1.7  # metres, of a person's box: about an adult's


class DetectionPublishers:
    def __init__(self, host: PortHost, prefix: str, noise: float, odom_frame: str | None) -> None:
        """With an `odom_frame` they are in that, as a localiser decides where the map is."""
        self._variance, self._odom_frame, self._clock_time = noise**2, odom_frame, host.clock_time
        self._points = messages.to_message(descriptions.point_cloud(0.0, np.zeros(0, AGENT)))
        outputs: list[tuple[Any, str, Callable[[Header, Agents], Any]]] = [
            (PointCloud2, "detections", self._cloud),
            (People, "people", _people),
            (Detection3DArray, "detections_3d", self._boxes),
        ]
        self._builders = [build for kind, _, build in outputs if kind]
        self.publishers = [
            host.node.create_publisher(kind, f"{prefix}{topic}", qos.STREAM)
            for kind, topic, _ in outputs
            if kind
        ]

    def publish(self, reading: "Reading") -> None:
        frame = self._odom_frame or MAP_FRAME
        head = messages.header(self._clock_time(reading.time), frame)
        people = _in_odom_frame(reading) if self._odom_frame else reading.people
        for publisher, build in zip(self.publishers, self._builders, strict=True):
            if publisher.get_subscription_count():
                publisher.publish(build(head, people))

    def _cloud(self, head: Header, people: Agents) -> PointCloud2:
        self._points.header = head
        return messages.set_agents(self._points, people)

    def _boxes(self, head: Header, people: Agents) -> Any:
        message = Detection3DArray(header=head)
        for who, x, y, yaw, radius in people[["id", "x", "y", "yaw", "radius"]].tolist():
            detection, result = Detection3D(header=head, id=str(who)), ObjectHypothesisWithPose()
            box = detection.bbox
            messages.set_pose(box.center, x, y, yaw).position.z = _HEIGHT / 2
            box.size.x, box.size.y, box.size.z = 2 * radius, 2 * radius, _HEIGHT
            result.hypothesis.class_id, result.hypothesis.score = "person", 1.0
            result.pose.pose = box.center
            result.pose.covariance[0] = result.pose.covariance[7] = self._variance
            detection.results.append(result)
            message.detections.append(detection)
        return message


def _in_odom_frame(reading: "Reading") -> Agents:
    x, y, yaw = reading.correction
    (places, velocities), back = motion_of(reading.people), cmath.rect(1.0, -yaw)
    yaws = np.remainder(reading.people["yaw"] - yaw + math.pi, math.tau) - math.pi
    return with_motion(reading.people, (places - complex(x, y)) * back, velocities * back, yaws)


def _people(head: Header, people: Agents) -> Any:
    message = People(header=head)
    for who, x, y, vx, vy in people[["id", "x", "y", "vx", "vy"]].tolist():
        person = Person(name=str(who), reliability=1.0)
        person.position.x, person.position.y, person.velocity.x, person.velocity.y = x, y, vx, vy
        message.people.append(person)
    return message
