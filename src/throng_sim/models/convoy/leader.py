"""The member that has the goal and decides every move of the convoy."""

import math
import warnings
from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.errors import InputError, InputWarning
from throng_sim.core.limits import COORDINATE
from throng_sim.models.actor import Incident, Sketch
from throng_sim.models.convoy.chain import Chain
from throng_sim.models.convoy.column import Column
from throng_sim.models.convoy.config import ConvoyConfig
from throng_sim.models.convoy.environment import Environment
from throng_sim.models.convoy.giving_way import ConvoyVehicle
from throng_sim.models.convoy.members import AT_REST, ConvoyActor, Members
from throng_sim.models.convoy.navigator import NO_PATH, NO_ROOM, WALL_ON_CONVOY, ConvoyNavigator
from throng_sim.models.convoy.placement import check_reach, line_up_on_route
from throng_sim.models.shared.traffic.claims import Precedence
from throng_sim.models.shared.traffic.drivers import Driver
from throng_sim.models.shared.traffic.states import WayState
from throng_sim.models.stage import Snapshot, Stage
from throng_sim.planning.free_space import check_point, nearest_free, written
from throng_sim.planning.route import PlanningError
from throng_sim.world.grid import Grid
from throng_sim.world.regions import Region
from throng_sim.world.schema import Point

_PARTING = 2.5  # metres that the front draws ahead of a held follower: room to leave, or go round


class Leader(ConvoyActor):
    def __init__(self, config: ConvoyConfig, stage: Stage) -> None:
        assert config.goal is not None
        self.goal_topic = config.goal_topic
        self._entry = stage.entry
        self._world = world = Environment(config, stage)
        chain, route = line_up_on_route(world, stage.opening)
        self._column = Column(chain, world)
        self._members = Members(chain, 0, 1, stage.first_id, world)
        if route.length and config.count == 1:
            self._members.face(float(route.headings()[0]))
        self._navigator = ConvoyNavigator(self._column, route, config.goal, world)
        vehicle = ConvoyVehicle(self._column, self._navigator, world)
        self._driver = Driver(vehicle, stage, Precedence.CONVOY, config.patience)
        self._first_route = np.vstack((chain.track[::-1], route.points))
        self._warned: str | None = None
        self.agents = self._members.agents
        self._announce(stage.opening, chain)

    def step(self, now: Snapshot) -> None:
        column, members = self._column, self._members
        before = column.whole_chain()
        column.step(self.signal, now)
        self.agents = members.move(column.whole_chain(), backing=column.backing)
        members.count_wait(now.time, self.signal["waiting"])
        self._announce(now, before)
        self.finished = self._navigator.arrived and members.standing
        members.metrics.note_arrival(now.time, arrived=self.finished)
        self._warn_if_stranded(now.time)

    def _announce(self, now: Snapshot, before: Chain) -> None:
        navigator, column, driver = self._navigator, self._column, self._driver
        navigator.moved(self._members.yaw())
        driver.update(now)
        parts = driver.state.has_claim and self._world.config.patience is not None
        navigator.parting = math.inf if driver.state is WayState.INSISTING else _PARTING * parts
        path = navigator.next_move()
        self.signal = {
            "path": path,
            "backing": navigator.backing,
            "trail_only": navigator.trail_only,
            "relinked": navigator.relinked and navigator.relinked.as_signal(),
            "waiting": navigator.waiting,
            **driver.signal,
            **self._world.gaps_signal(column.whole_chain(), before, column.discs),
        }

    def _warn_if_stranded(self, time: float) -> None:
        reason, recovery = self._navigator.waiting, self._column.recovery
        if recovery and not recovery.failed and self._column.chain.speeds.max() > AT_REST:
            return
        if reason != self._warned and reason in (NO_PATH, NO_ROOM, WALL_ON_CONVOY):
            message = (
                f"{self._entry}: at {time:g} s, on the way to {written(self._navigator.goal, 3)}, "
                f"{reason}; the convoy waits for a change of map or goal"
            )
            warnings.warn(message, InputWarning, stacklevel=2)
        self._warned = reason

    def redirect(self, goal: Point) -> None:
        goal, world = (float(goal[0]), float(goal[1])), self._world
        if not all(abs(value) <= COORDINATE for value in goal):
            raise InputError(f"{goal} is no point within {COORDINATE:g} m of the origin")
        check_point(world.grid, goal, world.config.radius)
        check_reach(world, self._place(), goal)
        try:
            world.plan(nearest_free(world.grid, self._place(), world.config.radius) or goal, goal)
        except PlanningError as error:
            raise InputError(str(error)) from None
        self._navigator.replan(goal)
        self.finished, self._members.metrics.arrival_time, self._warned = False, None, None

    def map_changed(self, grid: Grid) -> None:
        self._column.map_changed(grid)
        if not self._navigator.arrived or self._column.recovery:
            self._navigator.replan(self._navigator.goal)

    def _place(self) -> list[float]:
        return list(self._column.facing(backward=False).track[0].tolist())

    def summary(self) -> dict[str, Any]:
        return self._members.metrics.summary() | {
            "distance_to_goal": round(math.dist(self._place(), self._navigator.goal), 6),
            "route_length": float(np.hypot(*np.diff(self._first_route, axis=0).T).sum()),
            "replans": self._navigator.replans,
            "detours": self._navigator.detours,
            **self._driver.standstills.summary(),
        }

    def incidents(self) -> dict[str, list[Incident]]:
        return self._driver.standstills.incidents(super().incidents(), "arrived", "arrival_time")

    def plan(self) -> Floats:
        navigator = self._navigator
        return (
            navigator.route.points if navigator.replans or navigator.detours else self._first_route
        )

    def sketch(self) -> Sketch:
        routes = [self.plan()] if len(self.plan()) > 1 else []
        return Sketch(routes, {"goal": Region(points=[self._navigator.goal])})
