"""`sim/cloud`: the actors too large for markers, in one cloud, as RViz shows one at a time."""

from rclpy.node import Node
from sensor_msgs.msg import PointCloud2

from throng_sim.report import descriptions
from throng_sim.report.markers.figures import cloud_points
from throng_sim.report.scene import colours
from throng_sim.ros import messages, qos
from throng_sim.ros.display.throttle import DRAW_PERIOD, Throttle
from throng_sim.ros.sync.packets import Frame
from throng_sim.sim.scenario import Scenario


class CloudPublisher:
    def __init__(self, node: Node, scenario: Scenario) -> None:
        self._scenario = scenario
        self._colours = colours(scenario.cast)
        self._publisher = node.create_publisher(PointCloud2, "sim/cloud", qos.LATCHED)
        self._throttle = Throttle(DRAW_PERIOD)
        self._frame: Frame | None = None
        self._blank = False

    def offer(self, frame: Frame | None = None) -> None:
        """Publish the latest frame, if there is a subscriber and the throttle allows.

        Without a new one the last goes again, as a reset may have cleared it from a paused view.
        """
        frame = self._frame = frame or self._frame
        if not (frame and (frame.last or self._throttle.due)):
            return
        with self._throttle.working():
            if self._publisher.get_subscription_count():
                points = cloud_points((s.agents, self._colours[n]) for n, s in frame.states.items())
                if len(points) or not self._blank:
                    time = self._scenario.time_at(frame.lead + frame.tick)
                    cloud = descriptions.point_cloud(time, points)
                    self._publisher.publish(messages.to_message(cloud))
                self._blank = not len(points)
