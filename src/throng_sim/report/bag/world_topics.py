"""The bag's topics that follow from the scenario and the records alone."""

from collections.abc import Iterator

from throng_sim.models.robot.config import RobotConfig
from throng_sim.models.robot.sensors.frames import ORIGIN_LINK, Frames
from throng_sim.models.stage import Snapshot
from throng_sim.report import descriptions
from throng_sim.report.bag import BagMessage
from throng_sim.report.bag.encoding import encoded
from throng_sim.report.descriptions import Description
from throng_sim.report.markers import scene
from throng_sim.report.markers.figures import cloud_points
from throng_sim.report.markers.marker import Deletions
from throng_sim.report.markers.view import View
from throng_sim.report.scene import colours
from throng_sim.sim.scenario import Scenario

MARKER_PERIOD = 0.1
"""Simulated seconds between two pictures of the scene. They are most of a bag's size and cost."""


def markers_due(scenario: Scenario, tick: int) -> bool:
    return tick % max(1, scenario.tick_at(MARKER_PERIOD)) == 0


class WorldTopics:
    def __init__(self, scenario: Scenario, every: int) -> None:
        self._scenario, self._every = scenario, every
        self._before: Snapshot | None = None
        self._caption, self._ground = Deletions(), Deletions()
        self._cloud_shows = False

    def messages(self, now: Snapshot, last: bool) -> Iterator[BagMessage]:
        """The clock comes first, so that nothing is stamped in a listener's future."""
        clock = Description("rosgraph_msgs/Clock", {"clock": descriptions.stamp(now.time)})
        yield encoded("clock", now.time, clock)
        for topic, description in self._latched(now, last):
            yield encoded(topic, now.time, description, latched=True)

    def _latched(self, now: Snapshot, last: bool) -> Iterator[tuple[str, Description]]:
        scenario, time, before, self._before = self._scenario, now.time, self._before, now
        if before is None:
            yield "tf_static", self._fixed_frames()
        if before is None or now.mapped is not before.mapped:
            self._view = View.of(scenario, now.mapped)
            if now.mapped:
                yield "map", descriptions.occupancy_grid(time, now.mapped)
        if before is None or now.grid is not before.grid:
            ground = self._ground.added_to(scene.ground(scenario, now.grid))
            yield "sim/ground", descriptions.marker_array(time, ground)
        if now.tick % self._every == 0:
            for name, state in now.states.items():
                yield f"{name}/agents", descriptions.point_cloud(time, state.agents)
        if last or markers_due(scenario, now.tick):
            caption = self._caption.added_to(scene.caption(scenario, self._view, now, ended=last))
            yield "sim/caption", descriptions.marker_array(time, caption)
            inks = colours(scenario.cast)
            points = cloud_points((state.agents, inks[name]) for name, state in now.states.items())
            if len(points) or self._cloud_shows:
                yield "sim/cloud", descriptions.point_cloud(time, points)
            self._cloud_shows = bool(len(points))

    def _fixed_frames(self) -> Description:
        """All in one message, as a player latches only a topic's last few."""
        robots = {n: c for n, c in self._scenario.cast.items() if isinstance(c, RobotConfig)}
        links = [
            link
            for name, config in robots.items()
            for link in Frames(f"{name}/" if config.prefixed else "", config).fixed()
        ]
        if not any(config.map_to_odom for config in robots.values()):
            links.append(ORIGIN_LINK)
        return descriptions.transforms(0.0, links)
