"""The robot's part in the rule of way. Only `builtin` takes detours and makes room."""

import math
from contextlib import suppress
from typing import TYPE_CHECKING, Protocol

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.robot.drive import Chassis, Motion
from throng_sim.models.robot.mission import Goal, Mission
from throng_sim.models.robot.routes import Routes
from throng_sim.models.shared.others import as_discs
from throng_sim.models.shared.traffic.claims import LONGEST_LANE
from throng_sim.models.shared.traffic.passing_places import SEARCH_RANGE, way_to_passing_place
from throng_sim.models.stage import Snapshot
from throng_sim.planning.furnishing import excerpt, furnished
from throng_sim.planning.polyline import Polyline
from throng_sim.planning.route import PlanningError
from throng_sim.world.agents import discs

if TYPE_CHECKING:
    from throng_sim.models.robot.builtin.controller import Builtin

PATIENCE = 7.0
"""Seconds of waiting before it insists: time for any controller to find a way round by itself."""

_SAME_PLACE = 0.3  # metres within which the lane that was planned for a user's robot still serves


class Body(Protocol):
    name: str
    chassis: Chassis
    motion: Motion
    mission: Mission
    now: Snapshot


class UsersRobot:
    """Nobody knows where its controller means to go, so its lane is the route on the map."""

    finds_own_detours = True

    def __init__(self, robot: Body, half_width: float, routes: Routes) -> None:
        self.half_width, self.speed = half_width, robot.chassis.speed
        self._robot, self._routes = robot, routes
        self._place, self._driven = robot.motion[:2], 0.0
        self._lane: Floats = np.zeros((1, 2))
        self._lane_for: object = None

    def remaining(self) -> float | None:
        """Whatever it drives counts as progress."""
        before, self._place = self._place, self._robot.motion[:2]
        self._driven += math.dist(before, self._place)
        return -self._driven if self._robot.mission.goal else None

    def lane(self) -> tuple[Floats, float]:
        motion, goal, grid = self._robot.motion, self._robot.mission.goal, self._robot.now.mapped
        if (goal, grid) != self._lane_for or math.dist(self._lane[0], motion[:2]) > _SAME_PLACE:
            self._lane, self._lane_for = np.array([motion[:2]]), (goal, grid)
            with suppress(PlanningError):
                assert goal
                route = Polyline(self._routes.to_drive(grid, motion, goal).points)
                self._lane = route.head(LONGEST_LANE)
        return self._lane, 0.0

    def go_round(self, standing: Floats, extra: float) -> bool:
        return False

    def pull_aside(self, standing: Floats, lanes: Floats) -> bool:
        return False

    def resume(self) -> None:
        """Do nothing, as it never makes room."""


class BuiltinRobot:
    finds_own_detours = True

    def __init__(self, robot: Body, half_width: float, builtin: "Builtin") -> None:
        self.half_width, self.speed = half_width, robot.chassis.speed
        self._robot, self._builtin = robot, builtin

    def remaining(self) -> float | None:
        return self._builtin.remaining(self._robot.motion, self._robot.mission.goal)

    def lane(self) -> tuple[Floats, float]:
        replanner = self._builtin.replanner
        if replanner.points is None:
            return np.array([self._robot.motion[:2]]), 0.0
        ahead = replanner.points[min(replanner.course.at, len(replanner.points) - 1) :].copy()
        off_path = math.dist(ahead[0].tolist(), self._robot.motion[:2])
        ahead[0] = self._robot.motion[:2]
        short = off_path + replanner.left() < LONGEST_LANE
        return ahead if short else Polyline(ahead).head(LONGEST_LANE), 0.0

    def go_round(self, standing: Floats, extra: float) -> bool:
        return self._builtin.replanner.avoid(self._robot.motion, standing, extra)

    def pull_aside(self, standing: Floats, lanes: Floats) -> bool:
        builtin, motion, now = self._builtin, self._robot.motion, self._robot.now
        here = np.array([motion[:2]])
        own = discs(as_discs(now.states[self._robot.name]))
        ground = furnished(excerpt(now.grid, here, SEARCH_RANGE), standing, own)
        wide = lanes + np.array((0.0, 0.0, builtin.reach_of_a_stop - self.half_width))
        if (way := way_to_passing_place(ground, here, self.half_width, wide)) is None:
            return False
        before, builtin.wait_at = builtin.wait_at, Goal(*way[-1].tolist())
        builtin.look(now, motion, None)
        if not (found := builtin.replanner.avoid(motion, standing)):
            builtin.wait_at = before
            builtin.look(now, motion, self._robot.mission.goal)
        return found

    def resume(self) -> None:
        self._builtin.wait_at = None
