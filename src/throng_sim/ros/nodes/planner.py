"""The `planner` node: routes for the actors, and `GetPlan` for anyone."""

import math
import threading
from contextlib import suppress
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid, Path
from nav_msgs.srv import GetPlan

from throng_sim.core.arrays import Floats
from throng_sim.core.errors import InputError, Problem, Problems
from throng_sim.formats.schema_errors import validated
from throng_sim.models.stage import RouteOptions
from throng_sim.planning.route import PlanningError
from throng_sim.ros import messages, qos
from throng_sim.ros.display.resending import ResendingPublisher
from throng_sim.ros.nodes.map_feed import MapFeed
from throng_sim.ros.nodes.member import MemberNode
from throng_sim.ros.sync.membership import HEARTBEAT_PERIOD
from throng_sim.ros.sync.packets import Control, RouteReply, RouteRequest
from throng_sim.ros.sync.transport import packet_sender, subscribe_to_packets
from throng_sim.ros.topics import plan_topic
from throng_sim.sim.router import Router
from throng_sim.sim.scenario import Scenario
from throng_sim.world.grid import FREE, OCCUPIED, Grid
from throng_sim.world.schema import Point


class PlannerNode(MemberNode):
    def __init__(self, scenario: Scenario | None = None, **options: Any) -> None:
        super().__init__("planner", scenario, **options)
        self._radius = self.read_parameter(
            "radius", 0.0, "Of the robot that get_plan plans for, metres"
        )
        choices = {
            "mode": self.read_parameter("mode", "corridor", "corridor, shortest or wavefront"),
            "straighten": self.read_parameter(
                "straighten", True, "False keeps the raw centre line"
            ),
            "histogram_correction": self.read_parameter(
                "histogram_correction", False, "Run along the sides of wide areas"
            ),
        }
        problems = Problems(self.get_name())
        with problems.under():
            self._options = validated(RouteOptions, choices)
        if not 0 <= self._radius < math.inf:
            problems.found.append(Problem(f"{self._radius} should be 0 or more", "radius"))
        problems.raise_any()

        self._router, self._maps = Router(), MapFeed(self)
        self._router_lock = threading.Lock()  # `get_plan` must not queue behind a job that waits
        self._in_use = (self._radius, self._options)  # those of the latest route
        self._shown: object = None
        self._plan = self.create_publisher(Path, plan_topic(self.scenario), qos.LATCHED)
        self._corridors = ResendingPublisher(self, OccupancyGrid, "~/corridors", self.stopping)
        self._reply = packet_sender(self, RouteReply, depth=len(self.scenario.cast))
        subscribe_to_packets(
            self, RouteRequest, lambda request: self.worker.post(self._answer, request)
        )
        self.create_service(GetPlan, "~/get_plan", self._get_plan)
        self.steady_timer(HEARTBEAT_PERIOD, self._offer_corridors)

    @property
    def _time(self) -> float:
        return self.control.time if self.control else 0.0

    def on_control(self, control: Control) -> None:
        self._corridors.note_run(control.run)

    def _answer(self, request: RouteRequest) -> None:
        if not self.admitted_by(request.clock):
            return
        grid = self._maps.timeline(request.map).after(request.events)
        if grid and grid.digest != request.grid:
            grid = grid.mapped
        options = RouteOptions(**request.options)
        (x0, y0), (x1, y1) = request.start, request.goal
        try:
            with self._router_lock:
                points = self._router.route(grid, (x0, y0), (x1, y1), request.radius, options)
        except PlanningError as error:
            self._reply(RouteReply(request.request_id, [], error.reason.name, str(error)))
        else:
            self._reply(RouteReply(request.request_id, points.tolist()))
            self._in_use = (request.radius, options)

    def _get_plan(self, request: GetPlan.Request, response: GetPlan.Response) -> GetPlan.Response:
        """A failure is an empty path, as the service has it; the log says why."""
        start, goal = request.start.pose.position, request.goal.pose.position
        response.plan.header = messages.header(self._time)
        try:
            for pose in (request.start, request.goal):
                messages.check_frame(pose.header)
            if (grid := self._maps.mapped()) is None:
                raise InputError("there is no map yet")
            ends = (start.x, start.y), (goal.x, goal.y)
            with self._router_lock:
                points = self._route_within(request.tolerance, grid, *ends)
        except (PlanningError, InputError) as error:
            self.get_logger().warning(f"no plan: {error}")
        else:
            response.plan = messages.path(self._time, points)
            response.plan.poses[-1].pose.orientation = request.goal.pose.orientation
            self._plan.publish(response.plan)
        return response

    def _route_within(self, tolerance: float, grid: Grid, start: Point, goal: Point) -> Floats:
        """To the goal; failing that, to the nearest point within `tolerance` metres of it."""
        from throng_sim.planning.near_goal import stand_ins

        try:
            return self._router.route(grid, start, goal, self._radius, self._options)
        except PlanningError as error:
            is_point = all(map(math.isfinite, goal))
            if tolerance > 0 and is_point and not error.reason.name.startswith("START"):
                for point in stand_ins(grid, start, goal, self._radius, tolerance):
                    with suppress(PlanningError):
                        return self._router.route(grid, start, point, self._radius, self._options)
            raise

    def _offer_corridors(self) -> None:
        """They are costly to build, so only for a subscriber."""
        if not self._corridors.get_subscription_count():
            return
        grid, (radius, options) = self._maps.mapped(), self._in_use
        wanted = (grid.digest, radius, options.histogram_correction) if grid else None
        if grid and wanted != self._shown:
            self._shown = wanted

            def publish() -> None:
                with self._router_lock:
                    lines = self._router.planner(grid, radius, options).corridors
                layer = grid.with_data(np.where(lines, OCCUPIED, FREE))
                self._corridors.publish(messages.occupancy_grid(self._time, layer))

            self.worker.post(publish)
