"""A robot's commands, readings and TF, and in which order they come within a tick."""

import math
import time
from typing import TYPE_CHECKING, Any, cast

from throng_sim.core.errors import InputError, Problem, RunError
from throng_sim.models.robot.config import CMD_VEL, NAV2
from throng_sim.models.robot.interface import Command
from throng_sim.models.robot.sensors.frames import Frames
from throng_sim.models.stage import Snapshot
from throng_sim.ros.ports.port import Port, PortHost
from throng_sim.ros.ports.robot.commands import CommandSubscriber
from throng_sim.ros.ports.robot.handshake import Handshake
from throng_sim.ros.ports.robot.lockstep import Lockstep
from throng_sim.ros.ports.robot.mission import is_robot
from throng_sim.ros.ports.robot.readings import ReadingPublishers
from throng_sim.ros.ports.robot.rivals import LocaliserWatch
from throng_sim.ros.ports.robot.transforms import Transforms

if TYPE_CHECKING:
    from throng_sim.models.robot.actor import Robot
    from throng_sim.ros.ports.robot.nav2_link import Nav2Link

_NO_LOCKSTEP = "nav2 runs on wall time and does not answer each tick; leave lock-step off"


class RobotPort(Port):
    suits = staticmethod(is_robot)

    def __init__(self, host: PortHost) -> None:
        super().__init__(host)
        config, prefix = self._robot.config, self._robot.prefix
        self.commands: CommandSubscriber | None = None
        self._lockstep: Lockstep | None = None
        if config.controller == CMD_VEL:
            self.commands = CommandSubscriber(host, f"{prefix}cmd_vel", config.cmd_type)
        self._readings = ReadingPublishers(host, self._robot)
        self._transforms = Transforms(host, prefix, config)
        if self.commands and host.lockstep:
            self._lockstep = Lockstep(host, self.commands, self._readings.topics, config.lockstep)
        if config.map_to_odom:
            LocaliserWatch(host, prefix, Frames(prefix, config))
        self._arrival: Handshake | None = None
        if self.commands and not self._lockstep:
            self._arrival = Handshake(host, self.commands, self._readings.topics, math.inf)
        self._nav2: Nav2Link | None = None
        if config.driven_by == NAV2:
            from throng_sim.ros.ports.robot import nav2_link

            if host.lockstep:
                raise InputError(Problem(_NO_LOCKSTEP, f"actors.{host.actor_name}.stack"))
            self._nav2 = nav2_link.Nav2Link(host)
        self._warned = False

    @property
    def awaited(self) -> str:
        if self._nav2:
            return self._nav2.awaited
        commands = self.commands
        if commands and self._robot.config.stack and not (self.host.lockstep or commands.inbox):
            return f"its stack's first command on {commands.topic}"
        return ""

    def absence(self) -> str:
        """Why its controller cannot be said to be up; empty once it can."""
        if self._lockstep:
            return self._lockstep.absence()
        if self._robot.config.driven_by:
            return self.awaited and f"'{self.host.actor_name}' waited in vain for {self.awaited}"
        if self.commands and self._arrival and not self._arrival.due():
            return f"nothing published {self.commands.topic}"
        return ""

    @property
    def was_tried(self) -> bool:
        """Whether its controller has sent a command, or Nav2 has ended a goal without one."""
        return bool(self.commands and (self.commands.has_received or self._robot.stack.shortfalls))

    @property
    def _robot(self) -> "Robot":
        return cast("Robot", self.host.actor)

    def begin(self) -> None:
        self._robot.connected = True
        self._transforms.publish_static()
        if self._lockstep:
            self._lockstep.begin()
        elif self.commands:
            self.commands.take_all()
        if self._nav2:
            self._nav2.begin()
        self._ticks_held, self._held_since = 0, time.monotonic()

    def publish(self, now: Snapshot) -> None:
        self._transforms.publish(self.host.clock_time(now.time), self._robot.sensors.odometer)
        if not (
            self._lockstep and self._is_control_tick(now) and self._lockstep.defers_sensors(now)
        ):
            self._publish_sensors(now)

    def hold(self, now: Snapshot) -> None:
        """The first readings go out again, at their rates and with new stamps."""
        self._ticks_held += 1
        self._transforms.publish(self.host.clock_time(now.time), self._robot.sensors.odometer)
        self._readings.publish(self._robot, self._ticks_held, now.time)
        limit = self._robot.config.stack_timeout or math.inf
        if time.monotonic() - self._held_since > limit and (absence := self.absence()):
            raise RunError(f"{absence} for the {limit:g} s of its stack_timeout")

    def before_step(self, now: Snapshot) -> None:
        if self._nav2:
            self._nav2.step(now.time)
        if self._lockstep and self._is_control_tick(now):
            if command := self._lockstep.answer(now, lambda: self._publish_sensors(now)):
                self._robot.command(command)
        elif self.commands and not self._lockstep:
            stale = self._nav2 and now.tick == 0  # from before it had this run's goal
            for received in self.commands.take_all():
                if not stale:
                    self._obey(received.command, now)

    def has_sent(self, message: Any) -> bool:
        return bool(self._nav2 and self._nav2.navigator.has_sent(message))

    def finish(self) -> None:
        """`/clock` is about to stop, and Nav2 would go on executing its goal for ever."""
        if self._nav2 and self._robot.stack.busy:
            self._nav2.navigator.cancel()

    def _obey(self, command: Command, now: Snapshot) -> None:
        self._robot.command(command)
        cadence = self._robot.stack.cadence
        cadence.note(now.time, moving=command != Command())
        if not self._warned and (complaint := cadence.complaint):
            self._warned = True
            self.host.warn(complaint)

    def _is_control_tick(self, now: Snapshot) -> bool:
        return now.tick % self._robot.config.control_every == 0

    def _publish_sensors(self, now: Snapshot) -> None:
        self._readings.publish(self._robot, now.tick, now.time)
