"""`sim/cloud`: the actors too large for markers, in one cloud, as RViz shows one at a time."""

from sensor_msgs.msg import PointCloud2

from throng_sim.report.scene import colours
from throng_sim.ros import qos
from throng_sim.ros.base_node import BaseNode
from throng_sim.ros.markers import MOST_AGENTS, coloured_cloud
from throng_sim.ros.protocol import Frame
from throng_sim.ros.throttle import Throttle


class CrowdCloud:
    def __init__(self, node: BaseNode) -> None:
        self._scenario = node.scenario
        self._colours = colours(node.scenario.cast)
        self._publisher = node.create_publisher(PointCloud2, "sim/cloud", qos.LATCHED)
        self._throttle = Throttle(0.1)
        self._unshown: Frame | None = None
        self._blank = False

    def offer(self, frame: Frame | None = None) -> None:
        """Show the latest frame, if anyone looks and it is time."""
        frame = self._unshown = frame or self._unshown
        if not (frame and self._throttle.due):
            return
        with self._throttle.working():
            if self._publisher.get_subscription_count():
                large = [
                    (state.agents, self._colours[name])
                    for name, state in frame.states.items()
                    if len(state.agents) > MOST_AGENTS
                ]
                if large or not self._blank:
                    time = self._scenario.time_at(frame.tick)
                    self._publisher.publish(coloured_cloud(time, large))
                self._unshown, self._blank = None, not large
