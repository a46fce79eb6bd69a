"""What a robot's sensors tell: `odom`, `ground_truth`, each scan, and the detections."""

from typing import TYPE_CHECKING

from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan

from throng_sim.models.robot.sensors.frames import MAP_FRAME, Frames
from throng_sim.report import descriptions
from throng_sim.ros import messages, qos
from throng_sim.ros.ports.port import PortHost
from throng_sim.ros.ports.robot.detections import DetectionPublishers

if TYPE_CHECKING:
    from throng_sim.models.robot.actor import Robot


class ReadingPublishers:
    """A reset makes a new robot, so each call is given it."""

    def __init__(self, host: PortHost, robot: "Robot") -> None:
        config, prefix, publisher = robot.config, robot.prefix, host.node.create_publisher
        self._frames, self._clock_time = Frames(prefix, config), host.clock_time
        self._scans = [
            (publisher(LaserScan, topic, qos.STREAM), frame, messages.ReusedMessage())
            for topic, frame in self._frames.scanners.items()
        ]
        self._true, self._measured = messages.ReusedMessage(), messages.ReusedMessage()
        self._truth = publisher(Odometry, f"{prefix}ground_truth", qos.STREAM)
        self._odometry = publisher(Odometry, f"{prefix}odom", qos.STREAM)
        publishers = [self._odometry, self._truth, *(scan for scan, *_ in self._scans)]
        self._detections = None
        if config.detector:
            frame = None if config.map_to_odom else self._frames.odom
            self._detections = DetectionPublishers(host, prefix, config.detector.noise, frame)
            publishers += self._detections.publishers
        self.topics: list[str] = [each.topic_name for each in publishers]

    def publish(self, robot: "Robot", tick: int, time: float) -> None:
        """The odometry goes last: the rest is then there when it asks for a command."""
        sensors, frames, time = robot.sensors, self._frames, self._clock_time(time)
        for (publisher, frame, scan), scanner in zip(self._scans, sensors.scanners, strict=True):
            if scanner.due(tick) and publisher.get_subscription_count():
                publisher.publish(scan.of(descriptions.laser_scan(time, frame, scanner)))
        if self._detections and (detector := sensors.detector) and detector.fresh:
            assert detector.latest
            self._detections.publish(detector.latest)
        if tick % robot.config.control_every:
            return
        if self._truth.get_subscription_count():
            true = descriptions.odometry(time, MAP_FRAME, frames.base, robot.motion)
            self._truth.publish(self._true.of(true))
        measured = descriptions.odometry(time, frames.odom, frames.base, *sensors.odometer.state())
        self._odometry.publish(self._measured.of(measured))
