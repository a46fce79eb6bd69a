"""What a robot's sensors tell: `odom`, `ground_truth`, each scan, and the detections."""

from array import array
from typing import TYPE_CHECKING

from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan

from throng_sim.models.robot.sensors.frames import Frames, over_six_axes
from throng_sim.ros import messages, qos
from throng_sim.ros.ports.port import PortHost
from throng_sim.ros.ports.robot.detections import DetectionPublishers

if TYPE_CHECKING:
    from throng_sim.models.robot.actor import Robot
    from throng_sim.models.robot.sensors.scanner import Scanner


class ReadingPublishers:
    """A reset makes a new robot, so each call is given it."""

    def __init__(self, host: PortHost, robot: "Robot") -> None:
        config, prefix, publisher = robot.config, robot.prefix, host.node.create_publisher
        frames, self._clock_time = Frames(prefix, config), host.clock_time
        self._odom_frame, self._base_frame = frames.odom, frames.base
        self._scans = [
            (publisher(LaserScan, topic, qos.STREAM), frame)
            for topic, frame in frames.scanners.items()
        ]
        self._truth = publisher(Odometry, f"{prefix}ground_truth", qos.STREAM)
        self._odometry = publisher(Odometry, f"{prefix}odom", qos.STREAM)
        publishers = [self._odometry, self._truth, *(scan for scan, _ in self._scans)]
        self._detections = None
        if config.detector:
            frame = None if config.map_to_odom else self._odom_frame
            self._detections = DetectionPublishers(host, prefix, config.detector.noise, frame)
            publishers += self._detections.publishers
        self.topics: list[str] = [each.topic_name for each in publishers]

    def publish(self, robot: "Robot", tick: int, time: float) -> None:
        """The odometry goes last: the rest is then there when it asks for a command."""
        sensors, time = robot.sensors, self._clock_time(time)
        for (publisher, frame), scanner in zip(self._scans, sensors.scanners, strict=True):
            if scanner.due(tick) and publisher.get_subscription_count():
                publisher.publish(_laser_scan(scanner, frame, time))
        if self._detections and (detector := sensors.detector) and detector.fresh:
            assert detector.latest
            self._detections.publish(detector.latest)
        if tick % robot.config.control_every:
            return
        if self._truth.get_subscription_count():
            head, motion = messages.header(time), robot.motion
            self._truth.publish(messages.odometry(head, self._base_frame, motion[:3], motion[3:]))
        measured, of_pose, of_velocity = sensors.odometer.state()
        head = messages.header(time, self._odom_frame)
        message = messages.odometry(head, self._base_frame, measured[:3], measured[3:])
        message.pose.covariance = over_six_axes(of_pose)
        message.twist.covariance = over_six_axes(of_velocity)
        self._odometry.publish(message)


def _laser_scan(scanner: "Scanner", frame: str, time: float) -> LaserScan:
    scan = scanner.latest()
    message = LaserScan(header=messages.header(time, frame))
    message.angle_min, message.angle_max = float(scan.angles[0]), float(scan.angles[-1])
    message.angle_increment, message.scan_time = scanner.step, scanner.period
    message.range_min, message.range_max = scanner.config.min_range, scanner.config.range
    message.ranges = array("f", scan.ranges.tobytes())
    return message
