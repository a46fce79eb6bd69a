"""The `viewer` node, which feeds the live window from the simulation's public topics alone."""

from functools import partial
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from sensor_msgs.msg import PointCloud2

from throng_sim.report.history.samples import MOST_DRAWN_AGENTS
from throng_sim.ros import messages, qos
from throng_sim.ros.nodes.base import BaseNode
from throng_sim.ros.nodes.map_feed import subscribe_to_map
from throng_sim.ros.topics import plan_topic
from throng_sim.sim.scenario import Scenario
from throng_sim.world.agents import AGENT
from throng_sim.world.grid import Grid

_MAX_DRAWN = 4 * MOST_DRAWN_AGENTS  # of one actor; a larger one is thinned, to keep drawing quick


class ViewerNode(BaseNode):
    """It is not a member of the run: the clock does not wait for it or watch its liveness."""

    def __init__(self, scenario: Scenario | None = None, **options: Any) -> None:
        super().__init__("viewer", scenario, **options)
        self.grid: Grid | None = None
        self.plan = np.zeros((0, 2))
        self.time = 0.0
        self.agents = dict.fromkeys(self.scenario.cast, np.zeros(0, AGENT))
        subscribe_to_map(self, partial(setattr, self, "grid"))
        self.create_subscription(Path, plan_topic(self.scenario), self._on_plan, qos.LATCHED)
        for name in self.scenario.cast:
            take = partial(self._on_agents, name)
            self.create_subscription(PointCloud2, f"{name}/agents", take, qos.LATCHED)
        self._goals = self.create_publisher(PoseStamped, "goal_pose", qos.STREAM)

    def _on_plan(self, plan: Path) -> None:
        places = [(pose.pose.position.x, pose.pose.position.y) for pose in plan.poses]
        self.plan = np.array(places).reshape(-1, 2)

    def _on_agents(self, name: str, cloud: PointCloud2) -> None:
        agents = np.frombuffer(cloud.data, AGENT)
        if (stride := -(-len(agents) // _MAX_DRAWN)) > 1:
            agents = agents[agents["id"] % stride == 0]
        self.agents, self.time = self.agents | {name: agents}, messages.seconds(cloud.header.stamp)

    def send_goal(self, x: float, y: float) -> None:
        self._goals.publish(messages.pose_stamped(messages.header(self.time), x, y, 0.0))
