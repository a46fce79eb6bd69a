"""The `map_server` node, with the topic and services that Nav2's has."""

from contextlib import suppress
from typing import Any

from nav_msgs.msg import OccupancyGrid
from nav_msgs.srv import GetMap, LoadMap

from throng_sim.core.errors import InputError
from throng_sim.formats.bundled import locate
from throng_sim.formats.map_files import load_map
from throng_sim.ros import messages
from throng_sim.ros.display.resending import ResendingPublisher
from throng_sim.ros.graph import checked_topic
from throng_sim.ros.nodes.base import quoted
from throng_sim.ros.nodes.map_feed import MAP_TOPIC, MAPS_KEPT, publishers_of
from throng_sim.ros.nodes.member import MemberNode
from throng_sim.ros.sync.membership import HEARTBEAT_PERIOD
from throng_sim.ros.sync.packets import Control, ServedMap
from throng_sim.ros.sync.transport import packet_sender
from throng_sim.ros.topics import has_nav2
from throng_sim.sim.scenario import Scenario
from throng_sim.sim.timeline import Timeline
from throng_sim.world.grid import Grid


def _load_map_type(scenario: Scenario) -> Any:
    """Nav2 has its own, with the same fields. A process can serve a name under one type only."""
    if has_nav2(scenario):
        with suppress(ImportError):
            from nav2_msgs.srv import LoadMap as Nav2LoadMap

            return Nav2LoadMap
    return LoadMap


class MapServerNode(MemberNode):
    """It publishes the map as the scenario's events have left it, without the obstacles."""

    def __init__(self, scenario: Scenario | None = None, **options: Any) -> None:
        super().__init__("map_server", scenario, **options)
        name = self.read_parameter("yaml_filename", "", "The map; by default the scenario's")
        topic = self.read_parameter("topic_name", MAP_TOPIC, "Where the map is published")
        self._topic = checked_topic(topic, "topic_name")
        if name:
            grid = load_map(name)
        elif self.scenario.settings.map:
            path = locate(self.scenario.settings.map, "maps", self.scenario.folder)
            grid = self.scenario.grid or load_map(path)
        else:
            raise InputError(f"{self.scenario.file}: there is no map to serve")
        self._publisher = ResendingPublisher(self, OccupancyGrid, self._topic, self.stopping)
        self._send_map = packet_sender(self, ServedMap, depth=MAPS_KEPT)
        self._serve(grid)
        self.create_service(GetMap, "~/map", self._get_map)
        self.create_service(_load_map_type(self.scenario), "~/load_map", self._load_map)
        self.steady_timer(HEARTBEAT_PERIOD, self._look_for_rivals)

    def on_control(self, control: Control) -> None:
        self._publisher.note_run(control.run)
        base = self._timeline.base
        if base and control.map == base.digest:
            self._show((self._timeline.after(control.events) or base).mapped or base)

    def _look_for_rivals(self) -> None:
        rivals, warning = publishers_of(self, self._topic), ""
        if len(rivals) > 1:
            with suppress(ValueError):
                rivals.remove(self.get_fully_qualified_name())
            topic = self.resolve_topic_name(self._topic)
            warning = (
                f"a second publisher is on {topic}: {quoted(rivals)}. The "
                "world stays our map, and subscribers get both. Move ours with --map-topic or "
                "map_topic:=, or leave the world to the other with without:=map_server"
            )
        if warning and warning != self.warning:
            self.get_logger().warning(warning)
        self.warning = warning

    def _serve(self, grid: Grid) -> None:
        self._timeline, self._shown = Timeline(self.scenario, grid), ""
        self._send_map(ServedMap.of(grid, self.uid))
        self._show(grid)

    def _show(self, grid: Grid) -> None:
        if grid.digest != self._shown:
            self._shown = grid.digest
            self._message = messages.occupancy_grid(self.control.time if self.control else 0, grid)
            self._publisher.publish(self._message)

    def _get_map(self, _: GetMap.Request, response: GetMap.Response) -> GetMap.Response:
        response.map = self._message
        return response

    def _load_map(self, request: LoadMap.Request, response: LoadMap.Response) -> LoadMap.Response:
        response.result = response.RESULT_MAP_DOES_NOT_EXIST
        try:
            path = locate(request.map_url, "maps")
            response.result = response.RESULT_INVALID_MAP_METADATA
            self._serve(load_map(path))
        except InputError as error:
            self.get_logger().error(f"keeping the old map: {error}")
            if any(problem.key == "image" for problem in error.problems):
                response.result = response.RESULT_INVALID_MAP_DATA
        else:
            response.result, response.map = response.RESULT_SUCCESS, self._message
        return response
