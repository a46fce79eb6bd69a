"""The actor: it joins drive, sensors, controller and metrics."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.errors import InputWarning, Problems
from throng_sim.models.actor import Actor, Incident, Sketch
from throng_sim.models.robot.chassis import chassis_of
from throng_sim.models.robot.config import BUILTIN, CMD_VEL, RobotConfig
from throng_sim.models.robot.drive import (
    STOP,
    DelayLine,
    Motion,
    Twist,
    Wheels,
    roll,
    roll_to_wall,
)
from throng_sim.models.robot.giving_way import PATIENCE, BuiltinRobot, UsersRobot
from throng_sim.models.robot.goal_checks import checked_leg
from throng_sim.models.robot.handouts import Handouts, LazyRoute
from throng_sim.models.robot.interface import Command, Observation
from throng_sim.models.robot.mission import Goal, Mission, Tolerance, finite_goal
from throng_sim.models.robot.observed import Constants, Observed
from throng_sim.models.robot.placement import check_fit, check_pose, out_of_wall
from throng_sim.models.robot.routes import Routes
from throng_sim.models.robot.safety import SafetyMetrics
from throng_sim.models.robot.sensors.rig import Sensors
from throng_sim.models.robot.sensors.view import View
from throng_sim.models.robot.stack import StackRecord
from throng_sim.models.robot.trip import Trip, end_step, write_record
from throng_sim.models.robot.user_function import UserFunction
from throng_sim.models.shared.others import outline_signal
from throng_sim.models.shared.traffic.claims import Precedence
from throng_sim.models.shared.traffic.drivers import Driver
from throng_sim.models.stage import Snapshot, Stage, to_nanosecond
from throng_sim.planning.free_space import written
from throng_sim.planning.route import PlanningError
from throng_sim.world.agents import Agents, blank_agents, blank_pages
from throng_sim.world.grid import Grid
from throng_sim.world.regions import Region
from throng_sim.world.shapes import shape_of

if TYPE_CHECKING:
    from throng_sim.models.robot.builtin.controller import Builtin

_STILL = (0.0, 0.0, 0.0)
_GOAL_METRICS = ("reached_goal", "goals_reached", "time_to_goal", "distance_to_goal", "spl")


class Robot(Actor):
    """With `controller: cmd_vel`, whoever holds it calls `command`: a ROS port, or a script."""

    def __init__(self, config: RobotConfig, stage: Stage) -> None:
        self.config, self.name, self._dt = config, stage.name, stage.dt
        self.prefix = f"{stage.name}/" if config.prefixed else ""
        """What the names of its topics and frames begin with."""
        self.control_every = config.control_every
        self.goal_topic = config.goal_topic or f"{self.prefix}goal_pose"
        self.connected = config.controller != CMD_VEL
        """Whether anything is there to give it commands."""
        x, y, yaw = config.start
        self.motion = Motion(x, y, math.remainder(yaw, math.tau))
        self.sensors = Sensors(config, stage, config.control_every)
        self.scanner = self.sensors.scanner
        self.shape, self.chassis = (
            shape_of(config.outline(), config.radius),
            chassis_of(config, stage.dt),
        )
        self._tolerance = Tolerance(config.goal_tolerance, config.goal_yaw_tolerance)
        self.mission = self._first_mission = Mission((), 0.0, self._tolerance)
        self.builtin: Builtin | None = None
        self._function: UserFunction | None = None
        self._outline, self._delay_line = config.outline(), DelayLine(config.latency, stage.dt)
        self._routes = Routes(self.shape, self.chassis, self._tolerance)
        period, handouts = stage.dt * config.control_every, Handouts()
        self._constants = Constants(self.name, period, self.shape.reach, self._outline, handouts)
        self._wheels = Wheels(stage.opening.walls, self.chassis, self.shape, self.motion)
        self.safety = SafetyMetrics(self._wheels, stage.cast)
        self._trip = Trip.of(
            stage.first_id, self._wheels, self.mission.compiled, config.give_up_after
        )
        self._progress = self._trip.progress
        self.stack = StackRecord(config, stage.dt)
        self._twist, self._ticks_left = STOP, 0
        self.commanded = STOP
        """What the last step sent toward the wheels."""
        self._timeout_ticks = max(
            math.ceil(config.cmd_timeout / stage.dt - 1e-6), config.control_every
        )
        self._step = _STILL
        self._pages: list[Agents] = []
        self._way: LazyRoute | None = None
        self.now, self._last_unblock, self._map_is_new = stage.opening, stage.last_unblock, False
        self._landing: complex | None = None
        self._taken: Floats = np.zeros((0, 3))
        self._configure(stage)
        if self.builtin:
            self.builtin.look(stage.opening, self.motion, self.mission.goal)
        self._driver = self._new_driver(stage)
        self._record()

    def _new_driver(self, stage: Stage) -> Driver:
        outline = self._outline
        width = self.shape.reach if outline is None else float(np.abs(outline[:, 1]).max())
        if self.builtin:
            robot = BuiltinRobot(self, width, self.builtin)
            return Driver(robot, stage, Precedence.ROBOT, PATIENCE)
        users_robot = UsersRobot(self, width, self._routes)
        return Driver(users_robot, stage, Precedence.USERS_ROBOT, PATIENCE)

    def _configure(self, stage: Stage) -> None:
        config, problems = self.config, Problems()
        with problems.under("start"):
            check_pose(self.shape, Goal(*config.start), stage.opening)
        goals = {f"goals.{n}": Goal(*goal) for n, goal in enumerate(config.goals)}
        self._set_goals({"goal": Goal(*config.goal)} if config.goal else goals, problems)
        self._first_mission = self.mission
        if config.controller == BUILTIN:
            from throng_sim.models.robot.builtin.controller import Body, Builtin

            self.builtin = Builtin(config, Body(self.chassis, self.shape), self._routes, self._warn)
        elif config.controller != CMD_VEL:
            with problems.under("controller"):
                function = stage.import_callable(config.controller)
                self._function = UserFunction(function, config.controller, self.name)
        unprefixed = [
            n for n, c in stage.cast.items() if isinstance(c, RobotConfig) and not c.prefixed
        ]
        if self.name in unprefixed[1:]:
            problems.add(
                "prefixed", f"false would share the topics of '{unprefixed[0]}'; make it true"
            )
        problems.raise_any()

    def command(self, command: Command) -> None:
        """Obey this from the next step on, for `cmd_timeout` or until another comes."""
        self.connected = True
        if command.finite:
            self._twist = float(command.forward), float(command.left), float(command.turn)
            self._ticks_left = self._timeout_ticks
        else:
            self._warn("ignoring a command that is not finite")

    def observe(self) -> Observation:
        """The current tick, as a controller is given it."""
        way, goal, grid = self._way, self.mission.goal, self.now.mapped
        if way is None or way.goal is not goal or way.grid is not grid:
            way = self._way = LazyRoute(goal, grid, self._plan_route)
        return Observed.of(self._constants, self.sensors.held(), way, self.motion)

    def see(self, now: Snapshot) -> None:
        if now.grid is not self.now.grid:
            self._wheels.walls = now.walls
        self.now, view = now, View(now, self.motion, self.name)
        self.sensors.see(view)
        self.safety.see_agents(view, self._step)

    def step(self, now: Snapshot) -> None:
        if self._map_is_new:
            self._leave_wall(now)
        self._driver.update(now)
        due = now.tick % self.control_every == 0
        if self.builtin and due:
            motion = self._delay_line.foreseen(self.motion, self.chassis)
            goal, has_way = self.mission.goal, self._driver.has_way
            self._twist = self.builtin.control(now, motion, goal, self.sensors, has_way)
            self._ticks_left = self._timeout_ticks
        elif self._function and due:
            self.command(self._function(self.observe()))
        elif not self.connected:
            self.connected = True
            self._warn(
                "it stands still, as cmd_vel needs ROS; use `throng up`, or another controller: "
                f"--set actors.{self.name}.controller=builtin"
            )
        self.commanded = twist = self._twist if self._ticks_left > 0 else STOP
        self._ticks_left -= 1
        self._move(to_nanosecond(now.time + self._dt), twist)

    def _move(self, time: float, twist: Twist) -> None:
        """For the tick that ends at `time`."""
        for obeyed, seconds in self._delay_line.pass_on(twist):
            if not roll(self._wheels, obeyed, seconds) and (
                speed := roll_to_wall(self._wheels, obeyed, seconds)
            ):
                self.safety.hit_wall(time, self._wheels.motion, speed)
        self._pages = self._pages or blank_pages(1)
        self.agents, before = self._pages.pop(), self.motion
        motion, self._step, arrived = end_step(self._trip, self.agents, before.x, before.y, time)
        self.motion = tuple.__new__(Motion, motion)
        if arrived:
            self.mission.arrive(time)
        self.safety.see_walls(self.motion)
        self.stack.move(self.motion)
        self._signal()

    def _record(self) -> None:
        self.agents = blank_agents(1)
        write_record(self._trip, self.agents)
        self._signal()

    def _signal(self) -> None:
        self.signal = self._driver.signal
        self.finished = self.stack.lets_finish(self.mission.done) or self._progress.gave_up
        if self._outline is not None:
            self.signal = outline_signal(self._outline, self.motion.turn) | self.signal

    def lift(self, places: Mapping[int, complex], taken: Floats) -> None:
        self._landing, self._taken = places.get(0), taken

    def map_changed(self, grid: Grid) -> None:
        self._map_is_new = True

    def _leave_wall(self, now: Snapshot) -> None:
        self._map_is_new = False
        assert now.grid
        if moved := out_of_wall(now.grid, self.shape, self.motion, self._landing, self._taken):
            free = moved[:2]
            self._warn(f"at {now.time:g} s a wall came down on it; moved to {written(free, 3)}")
            self._jump(moved)

    def set_pose(self, x: float, y: float, yaw: float) -> None:
        """Put the robot there, at rest. An `InputError` refuses a pose at which it does not fit."""
        pose = finite_goal((x, y, yaw))
        check_pose(self.shape, pose, self.now, (self.name,))
        self._jump(Motion(pose.x, pose.y, math.remainder(yaw, math.tau)))
        self._twist = STOP
        self._delay_line.clear()
        self._record()

    def _jump(self, motion: Motion) -> None:
        self.sensors.jump(self.motion, motion)
        self._trip.metrics.jump()
        self.motion = self._wheels.motion = motion
        self._step, self._way = _STILL, None
        if self.builtin:
            self.builtin.replanner.forget()

    def redirect(self, goal: Sequence[float]) -> None:
        """The goal is x and y, and a yaw if one is wanted. It takes the place of all others."""
        problems = Problems()
        self._set_goals({"": finite_goal(goal)}, problems)
        problems.raise_any()
        self.finished = self._progress.gave_up = False

    def _set_goals(self, goals: dict[str, Goal], problems: Problems) -> None:
        """`goals` are by their keys. With any mistake so far, nothing changes."""
        now, start, shortest = self.now, self.motion, 0.0
        grid = now.mapped if now.time < self._last_unblock else now.grid  # an obstacle may yet go
        for key, goal in goals.items():
            with problems.under(key):
                check_fit(self.shape, goal, grid)
                if not problems.found:
                    sure = self.config.controller == BUILTIN
                    start, metres = checked_leg(
                        self._routes, grid, start, goal, self._warn, sure=sure
                    )
                    shortest += metres
        if not problems.found:
            self.mission = Mission(list(goals.values()), shortest, self._tolerance)
            self._trip.goals = self.mission.compiled

    def _plan_route(
        self, grid: Grid | None, start: Motion, goal: Goal, time: float
    ) -> Floats | None:
        """On the map alone, as a user's own planner would have it."""
        try:
            return self._routes.to_drive(grid, start, goal).points
        except PlanningError:
            self._warn(f"at {time:g} s there is no way to {written(goal.point, 3)}")
            return None

    def _warn(self, message: str) -> None:
        warnings.warn(f"{self.name}: {message}", InputWarning, stacklevel=2)

    def summary(self) -> dict[str, Any]:
        times = self._first_mission.times
        values = {
            **self.mission.summary(self.motion),
            **{f"time_to_goal_{number}": time for number, time in enumerate(times, 1)},
            **self._trip.metrics.summary(),
            **self._driver.standstills.summary(),
            **self.stack.summary(),
            "failure_to_progress": self._progress.longest.value,
            **self.safety.summary(),
        }
        return {key: values.get(key) for key in self.config.metrics("")}

    def incidents(self) -> dict[str, list[Incident]]:
        found = self._trip.metrics.incidents() | self.stack.incidents(self.motion)
        shortfall = self.mission.shortfall(self.motion)
        ending = [Incident(self.now.time, *self.motion[:2], shortfall)] if shortfall else []
        found["failure_to_progress"] = self._progress.incidents()
        unmet = [key for key in self.config.metrics("") if key.startswith(_GOAL_METRICS)]
        found |= dict.fromkeys(unmet, ending + found["time_stalled"])
        found = self._driver.standstills.incidents(found, *unmet)
        given_up = self.stack.shortfalls + found["failure_to_progress"] * self._progress.gave_up
        found |= {key: given_up + found[key] for key in unmet}
        return found | self.safety.incidents()

    def plan(self) -> Floats | None:
        if self.builtin:
            return self.builtin.replanner.points
        return self._way.points if self._way else None

    def sketch(self) -> Sketch:
        route, points = self.plan(), [goal.point for goal in self.mission.goals]
        routes = [route] if route is not None and len(route) > 1 else []
        return Sketch(
            routes, {"goal": Region(points=points)} if points else {}, self.sensors.hits()
        )
