"""One turn of the baseline controller: look, plan, choose a manoeuvre, and check the brakes."""

import math
from collections.abc import Callable

import numpy as np

from throng_sim.models.robot.builtin.braking import WALL, made_safe
from throng_sim.models.robot.builtin.following import Body, approach_rate, to_leg_end
from throng_sim.models.robot.builtin.manoeuvres import (
    HORIZON,
    KEPT,
    PLAIN,
    Care,
    choose,
    command_of,
    repertoire,
)
from throng_sim.models.robot.builtin.memory import TRACK, KnownMap, tracked
from throng_sim.models.robot.builtin.navigator import Navigator
from throng_sim.models.robot.builtin.path import Path
from throng_sim.models.robot.builtin.prediction import with_turns
from throng_sim.models.robot.config import RobotConfig
from throng_sim.models.robot.drive import STOP, Motion, Twist
from throng_sim.models.robot.mission import Goal, Tolerance
from throng_sim.models.robot.routes import Routes
from throng_sim.models.stage import Snapshot
from throng_sim.world.agents import Agents
from throng_sim.world.grid import Grid
from throng_sim.world.shapes import facing

_CHOICE_PERIOD = 0.2  # seconds between two choices of manoeuvre; the brakes are checked every turn
_LOOK_PERIOD = 0.3  # seconds between two looks for obstacles, as each new one costs a plan
_OBSTACLE_RANGE = 5.0  # metres, besides the stopping distance: room enough to steer round one
_BRISK_WALK = 1.5  # m/s; whoever cannot reach the robot at this within the horizon is ignored
_NOISE_MARGIN = 2.0  # standard deviations of the detector's noise that are added to a person
_CRAWL = 0.03  # m/s or rad/s, below which a command is as good as a stop
_FEW, _CROWD_RANGE = 5, 2.5  # more agents than this within so many metres are a crowd
_PATIENCE = 15.0  # seconds without progress, after which it accepts smaller gaps
_OFF_PATH = 0.05  # metres, besides the path's gap to walls, at which the path is planned anew


class Builtin:
    """It gives only commands after which it could still stop short of all that it knows of."""

    def __init__(
        self, config: RobotConfig, body: Body, routes: Routes, warn: Callable[[str], None]
    ) -> None:
        self._body, self._any_heading, chassis = body, routes.any_heading, body.chassis
        self._tolerance = Tolerance(config.goal_tolerance, config.goal_yaw_tolerance)
        self._ticks, self._period = config.control_every, config.control_every * chassis.dt
        self.navigator = Navigator(body, routes, warn)
        self.wait_at: Goal | None = None
        """While this is set, the robot goes there in place of its goal, and stands."""
        self.tracks = np.zeros(0, TRACK)
        """The agents that it knows of."""
        stopping = chassis.stopping_distance(chassis.speed) + body.shape.reach
        self.sight = stopping + (min(chassis.speed, _BRISK_WALK) + _BRISK_WALK) * HORIZON * 0.75
        """Metres within which agents matter."""
        self._obstacle_range = min(config.scan.range, stopping + _OBSTACLE_RANGE)
        detector = config.detector
        self._doubt = (detector.delay, _NOISE_MARGIN * detector.noise) if detector else (0.0, 0.0)
        self._known = KnownMap()
        self._world: Grid | None = None
        self._repertoire = repertoire(chassis)
        self._plans, self._chosen = self._repertoire.copy(), PLAIN
        self._chosen_at = self._looked_at = -math.inf

    @property
    def reach_of_a_stop(self) -> float:
        """Metres from a point that it is sent to, within which all of its body then stands."""
        return self._body.shape.reach + self._tolerance.metres

    def remaining(self, motion: Motion, goal: Goal | None) -> float | None:
        """Metres of its path, or None if it stands of its own accord."""
        goal = self.wait_at or goal
        if goal is None or self._tolerance.met(goal, motion) or self.navigator.path is None:
            return None
        return self.navigator.left()

    def look(self, now: Snapshot, motion: Motion, goal: Goal | None) -> None:
        """Bring the known map and the path up to date."""
        if now.grid is not self._world or now.time >= self._looked_at + _LOOK_PERIOD - 1e-9:
            self._world, self._looked_at = now.grid, now.time
            self._known.look(now.grid, complex(motion.x, motion.y), self._obstacle_range)
        if goal := self.wait_at or goal:
            self.navigator.update(now.time, motion, goal, self._known.grid, now.mapped)

    def control(self, now: Snapshot, motion: Motion, goal: Goal | None, seen: Agents) -> Twist:
        """`motion` is that at which this command will reach the wheels; `seen` are discs."""
        time, navigator, goal = now.time, self.navigator, self.wait_at or goal
        self.tracks = tracked(self.tracks, seen, time, self._period, *self._doubt)
        if goal is None or self._tolerance.met(goal, motion):
            navigator.waiting_since = time
            return STOP
        self.look(now, motion, goal)
        if navigator.path is None:
            return STOP
        navigator.go_round(time, motion, self.tracks)
        wanted = self._wanted(time, motion, goal, navigator.path)
        twist, cause = made_safe(
            navigator.walls, self.tracks, self._body, motion, wanted, self._ticks
        )
        stuck = cause == WALL and max(map(abs, twist)) < _CRAWL
        if stuck or (self._chosen == PLAIN and self._lost(motion, navigator.path)):
            navigator.replan(time, motion)
        return twist

    def _wanted(self, time: float, motion: Motion, goal: Goal, path: Path) -> Twist:
        walls, at = self.navigator.walls, self.navigator.at
        there = math.dist(motion[:2], goal.point) <= self._tolerance.metres
        if self._any_heading and there and goal.yaw is not None:
            error = math.remainder(goal.yaw - motion.yaw, math.tau)
            return (
                0.0,
                0.0,
                approach_rate(error, self._body.chassis.turn_acceleration, self._period),
            )
        if not len(self.tracks):
            self._chosen = PLAIN
        elif time >= self._chosen_at + _CHOICE_PERIOD - 1e-9:
            self._choose(time, motion, path)
        plan, elapsed = self._plans[self._chosen], max(time - self._chosen_at, 0.0)
        return command_of(walls, self._body, path, at, motion, plan, elapsed, self._period)

    def _choose(self, time: float, motion: Motion, path: Path) -> None:
        plans = self._repertoire.copy()
        plans["dash"] *= facing(motion.yaw)
        if self._chosen != PLAIN:
            plans[KEPT] = self._plans[self._chosen]
            for key in ("dash_until", "slow_until"):
                plans[key][KEPT] -= time - self._chosen_at
        walls, at = self.navigator.walls, self.navigator.at
        tracks = with_turns(walls, self.tracks, path, at)
        self._chosen = choose(
            walls, tracks, self._body, path, at, motion, plans, self._care(time, motion)
        )
        self._plans, self._chosen_at = plans, time

    def _care(self, time: float, motion: Motion) -> Care:
        """Less in a crowd and after a wait, or it would freeze; the brakes are checked as ever.

        Trautman and Krause, "Unfreezing the robot", IROS 2010, name the problem. A crowd excuses
        only passing close: not all in it look up, so being in their way costs as much as ever.
        """
        apart = np.abs(self.tracks["place"] - complex(motion.x, motion.y)) - self._body.shape.reach
        crowd = max(np.count_nonzero(apart < _CROWD_RANGE) / _FEW, 1.0)
        waited = max((time - self.navigator.waiting_since) / _PATIENCE, 1.0)
        return Care(comfort=float(1 / crowd**2 / waited), safety=1 / waited)

    def _lost(self, motion: Motion, path: Path) -> bool:
        """Whether a body whose heading matters has strayed, or has come to the end but not home."""
        if self._any_heading:
            return False
        at = self.navigator.at
        pose = path[at]
        if pose["last"] == len(path) - 1 and to_leg_end(path, at, motion) < 0.01:
            return max(map(abs, motion[3:])) < _CRAWL
        aside = (complex(motion.x, motion.y) - pose["place"]) * facing(-pose["yaw"])
        error = abs((aside * pose["gear"].conjugate()).imag) if pose["gear"] else abs(aside)
        return bool(error > _OFF_PATH + path["gap"][at : at + 20].min())
