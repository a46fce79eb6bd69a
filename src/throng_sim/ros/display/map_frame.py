"""A `map` frame in TF for a scenario in which no robot makes one. RViz warns without it."""

from rclpy.node import Node

from throng_sim.models.robot.config import RobotConfig
from throng_sim.models.robot.sensors.frames import ORIGIN_LINK
from throng_sim.report import descriptions
from throng_sim.ros import messages, qos
from throng_sim.sim.scenario import Scenario


def announce_map_frame(node: Node, scenario: Scenario) -> None:
    if any(isinstance(c, RobotConfig) and c.map_to_odom for c in scenario.actors.values()):
        return
    if messages.TFMessage:  # without TF the displays still work, as all is in the fixed frame
        link = messages.to_message(descriptions.transforms(0.0, [ORIGIN_LINK]))
        node.create_publisher(messages.TFMessage, "tf_static", qos.LATCHED).publish(link)
