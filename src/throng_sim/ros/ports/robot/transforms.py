"""Publishes a robot's `Frames`."""

from functools import cache
from typing import TYPE_CHECKING

from geometry_msgs.msg import TransformStamped
from rclpy.logging import get_logger

from throng_sim.models.robot.sensors.config import SensorsConfig
from throng_sim.models.robot.sensors.frames import Frames
from throng_sim.ros import messages, qos
from throng_sim.ros.ports.port import PortHost

if TYPE_CHECKING:
    from throng_sim.models.robot.sensors.odometry import ExactOdometer

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None


class Transforms:
    def __init__(self, host: PortHost, prefix: str, config: SensorsConfig) -> None:
        self._frames = Frames(prefix, config)
        self._fixed = [_link(0.0, *link) for link in self._frames.fixed()]
        if TFMessage is None:
            _log_that_tf_is_off()
        else:
            self._moving = host.node.create_publisher(TFMessage, "tf", qos.STREAM)
            self._static = host.node.create_publisher(TFMessage, "tf_static", qos.LATCHED)

    def publish_static(self) -> None:
        """Again after each reset, since listeners empty their buffers when time jumps back."""
        if TFMessage is not None and self._fixed:
            self._static.publish(TFMessage(transforms=self._fixed))

    def publish(self, time: float, odometer: "ExactOdometer") -> None:
        if TFMessage is not None and self._moving.get_subscription_count():
            links = [_link(time, *link) for link in self._frames.moving(odometer)]
            self._moving.publish(TFMessage(transforms=links))


def _link(
    time: float, parent: str, child: str, pose: tuple[float, float, float]
) -> TransformStamped:
    link = TransformStamped(header=messages.header(time, parent), child_frame_id=child)
    link.transform.translation.x, link.transform.translation.y, yaw = map(float, pose)
    messages.set_yaw(link.transform.rotation, yaw)
    return link


@cache  # once a process, however many robots it has
def _log_that_tf_is_off() -> None:
    get_logger("throng_sim").info("TF is off, as tf2_msgs is not installed; a full ROS 2 has it")
