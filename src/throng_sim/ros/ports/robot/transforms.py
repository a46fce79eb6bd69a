"""Publishes a robot's `Frames`."""

from functools import cache
from typing import TYPE_CHECKING

from rclpy.logging import get_logger

from throng_sim.models.robot.sensors.config import SensorsConfig
from throng_sim.models.robot.sensors.frames import Frames
from throng_sim.report import descriptions
from throng_sim.ros import messages, qos
from throng_sim.ros.messages import TFMessage
from throng_sim.ros.ports.port import PortHost

if TYPE_CHECKING:
    from throng_sim.models.robot.sensors.odometry import ExactOdometer


class Transforms:
    def __init__(self, host: PortHost, prefix: str, config: SensorsConfig) -> None:
        self._frames = Frames(prefix, config)
        if TFMessage is None:
            _log_that_tf_is_off()
        else:
            self._message = TFMessage()
            self._moving = host.node.create_publisher(TFMessage, "tf", qos.STREAM)
            self._static = host.node.create_publisher(TFMessage, "tf_static", qos.LATCHED)

    def publish_static(self) -> None:
        """Again after each reset, since listeners empty their buffers when time jumps back."""
        if TFMessage is not None and (links := self._frames.fixed()):
            self._static.publish(messages.to_message(descriptions.transforms(0.0, links)))

    def publish(self, time: float, odometer: "ExactOdometer") -> None:
        if TFMessage is not None and self._moving.get_subscription_count():
            links = descriptions.transforms(time, self._frames.moving(odometer))
            self._moving.publish(messages.fill(self._message, links.fields))


@cache  # once a process, however many robots it has
def _log_that_tf_is_off() -> None:
    get_logger("throng_sim").info("TF is off, as tf2_msgs is not installed; a full ROS 2 has it")
