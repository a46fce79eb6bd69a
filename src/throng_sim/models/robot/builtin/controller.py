"""One turn of the baseline controller: look, plan, choose a manoeuvre, and check the brakes."""

import math
from collections.abc import Callable

from throng_sim.models.robot.builtin.braking import WALL
from throng_sim.models.robot.builtin.closeness import HORIZON
from throng_sim.models.robot.builtin.following import Body, to_leg_end
from throng_sim.models.robot.builtin.manoeuvres import PLAIN, repertoire
from throng_sim.models.robot.builtin.memory import KnownMap, Memory
from throng_sim.models.robot.builtin.path import Path
from throng_sim.models.robot.builtin.pilot import Pilot, steer
from throng_sim.models.robot.builtin.replanner import Replanner
from throng_sim.models.robot.config import RobotConfig
from throng_sim.models.robot.drive import STOP, Motion, Twist
from throng_sim.models.robot.mission import Goal, Tolerance
from throng_sim.models.robot.routes import Routes
from throng_sim.models.robot.sensors.rig import Sensors
from throng_sim.models.stage import Snapshot
from throng_sim.world.grid import Grid
from throng_sim.world.shapes import facing

_LOOK_PERIOD = 0.3  # seconds between two looks for obstacles, as each new one costs a plan
_OBSTACLE_RANGE = 5.0  # metres, besides the stopping distance: room enough to steer round one
_BRISK_WALK = 1.5  # m/s; whoever cannot reach the robot at this within the horizon is ignored
_NOISE_MARGIN = 2.0  # standard deviations of the detector's noise that are added to a person
_CRAWL = 0.03  # m/s or rad/s, below which a command is as good as a stop
_OFF_PATH = 0.05  # metres, besides the path's gap to walls, at which the path is planned anew


class Builtin:
    """It gives only commands after which it could still stop short of all that it knows of."""

    def __init__(
        self, config: RobotConfig, body: Body, routes: Routes, warn: Callable[[str], None]
    ) -> None:
        self._body, self._any_heading, chassis = body, routes.any_heading, body.chassis
        self._tolerance = Tolerance(config.goal_tolerance, config.goal_yaw_tolerance)
        self.replanner = Replanner(body, routes, warn)
        self.wait_at: Goal | None = None
        """While this is set, the robot goes there in place of its goal, and stands."""
        stopping = chassis.stopping_distance(chassis.speed) + body.shape.reach
        self.sight = stopping + (min(chassis.speed, _BRISK_WALK) + _BRISK_WALK) * HORIZON * 0.75
        """Metres within which agents matter."""
        self._obstacle_range = min(config.scan.range, stopping + _OBSTACLE_RANGE)
        detector = config.detector
        doubt = (detector.delay, _NOISE_MARGIN * detector.noise) if detector else (0.0, 0.0)
        self._memory = Memory(config.control_every * chassis.dt, *doubt)
        self._known = KnownMap()
        self._world: Grid | None = None
        self._mapped: Grid | None = None
        self._next_look = -math.inf
        plans = repertoire(chassis.speed, chassis.reverse_speed, chassis.acceleration)
        self._pilot = Pilot(
            self.replanner.course, self._memory, config.control_every, plans, plans.copy()
        )

    @property
    def reach_of_a_stop(self) -> float:
        """Metres from a point that it is sent to, within which all of its body then stands."""
        return self._body.shape.reach + self._tolerance.metres

    def remaining(self, motion: Motion, goal: Goal | None) -> float | None:
        """Metres of its path, or None if it stands of its own accord."""
        goal = self.wait_at or goal
        if goal is None or self._tolerance.met(goal, motion) or self.replanner.path is None:
            return None
        return self.replanner.left()

    def look(self, now: Snapshot, motion: Motion, goal: Goal | None) -> None:
        """Bring the known map and the path up to date."""
        if now.grid is not self._world or now.time >= self._next_look:
            self._world, self._next_look = now.grid, now.time + _LOOK_PERIOD - 1e-9
            self._known.look(now.grid, complex(motion.x, motion.y), self._obstacle_range)
            self._mapped = now.mapped
        if goal := self.wait_at or goal:
            self.replanner.update(now.time, motion, goal, self._known.grid, self._mapped)

    def control(
        self, now: Snapshot, motion: Motion, goal: Goal | None, sensors: Sensors, has_way: bool
    ) -> Twist:
        """`motion` is that at which this command will reach the wheels."""
        time, replanner, goal = now.time, self.replanner, self.wait_at or goal
        if goal is None or self._tolerance.met(goal, motion):
            replanner.course.progress.since = time
            return STOP
        self._memory.take_in(sensors.discs_in_sight(self.sight), time)
        self.look(now, motion, goal)
        if replanner.path is None:
            return STOP
        replanner.go_round(time, motion, self._memory)
        askew = math.nan if goal.yaw is None else self._askew(motion, goal)
        twist, cause = steer(self._pilot, motion, time, askew, has_way)
        stuck = cause == WALL and max(map(abs, twist)) < _CRAWL
        if stuck or (not self._any_heading and self._lost(motion, replanner.path)):
            replanner.replan(time, motion)
        return twist

    def _askew(self, motion: Motion, goal: Goal) -> float:
        """Radians to turn on the spot, if that is all that is left to do; or else NaN."""
        if goal.yaw is None or not self._any_heading:
            return math.nan
        there = math.dist(motion[:2], goal.point) <= self._tolerance.metres
        return math.remainder(goal.yaw - motion.yaw, math.tau) if there else math.nan

    def _lost(self, motion: Motion, path: Path) -> bool:
        """Whether a body whose heading matters has strayed, or has come to the end but not home."""
        if self._pilot.chosen != PLAIN:
            return False
        at = self.replanner.course.at
        pose = path[at]
        if pose["last"] == len(path) - 1 and to_leg_end(path, at, motion) < 0.01:
            return max(map(abs, motion[3:])) < _CRAWL
        aside = (complex(motion.x, motion.y) - pose["place"]) * facing(-pose["yaw"])
        error = abs((aside * pose["gear"].conjugate()).imag) if pose["gear"] else abs(aside)
        return bool(error > _OFF_PATH + path["gap"][at : at + 20].min())
