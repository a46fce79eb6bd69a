"""What a robot's sensors tell: `odom`, `ground_truth`, each scan, and the detections."""

from array import array
from typing import TYPE_CHECKING

import numpy as np
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan

from throng_sim.models.robot.sensors.frames import MAP_FRAME, Frames, over_six_axes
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
        frames, self._clock_time = Frames(prefix, config), host.clock_time
        self._scans, scanners = [], robot.sensors.scanners
        for (topic, frame), scanner in zip(frames.scanners.items(), scanners, strict=True):
            blank = messages.to_message(descriptions.laser_scan(0.0, frame, scanner, np.zeros(0)))
            self._scans.append((publisher(LaserScan, topic, qos.STREAM), blank))
        self._true, self._measured = (
            messages.to_message(descriptions.odometry(0.0, frame, frames.base, robot.motion))
            for frame in (MAP_FRAME, frames.odom)
        )
        self._covariances: object = None
        self._truth = publisher(Odometry, f"{prefix}ground_truth", qos.STREAM)
        self._odometry = publisher(Odometry, f"{prefix}odom", qos.STREAM)
        publishers = [self._odometry, self._truth, *(scan for scan, _ in self._scans)]
        self._detections = None
        if config.detector:
            odom = None if config.map_to_odom else frames.odom
            self._detections = DetectionPublishers(host, prefix, config.detector.noise, odom)
            publishers += self._detections.publishers
        self.topics: list[str] = [each.topic_name for each in publishers]

    def publish(self, robot: "Robot", tick: int, time: float) -> None:
        """The odometry goes last: the rest is then there when it asks for a command."""
        sensors, time = robot.sensors, self._clock_time(time)
        for (publisher, scan), scanner in zip(self._scans, sensors.scanners, strict=True):
            if scanner.due(tick) and publisher.get_subscription_count():
                messages.set_stamp(scan.header.stamp, time)
                scan.ranges = array("f", scanner.latest().ranges.tobytes())
                publisher.publish(scan)
        if self._detections and (detector := sensors.detector) and detector.fresh:
            assert detector.latest
            self._detections.publish(detector.latest)
        if tick % robot.config.control_every:
            return
        if self._truth.get_subscription_count():
            self._truth.publish(messages.set_motion(self._true, time, robot.motion))
        motion, of_pose, of_velocity = sensors.odometer.state()
        message = messages.set_motion(self._measured, time, motion)
        if (of_pose, of_velocity) != self._covariances:
            self._covariances = of_pose, of_velocity
            message.pose.covariance = over_six_axes(of_pose)
            message.twist.covariance = over_six_axes(of_velocity)
        self._odometry.publish(message)
