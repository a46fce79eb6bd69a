"""Holds a tick back until the controller has answered it.

Each request (the tick's odometry and scan) gets one command, so a plain `Twist` needs no stamp: the
next to arrive answers the latest request. `Handshake` makes sure that a run begins in that order.
"""

import math
import time
from collections.abc import Callable

from throng_sim.core.errors import NeverCameUp, RunError
from throng_sim.models.robot.config import LockstepConfig
from throng_sim.models.robot.interface import Command
from throng_sim.models.stage import Snapshot
from throng_sim.ros.ports.port import PortHost
from throng_sim.ros.ports.robot.commands import CommandSubscriber
from throng_sim.ros.ports.robot.handshake import Handshake

_POLL = 0.05  # wall seconds between checks for a reset, while waiting for a command
_MAX_COUNTED_POLL = 4 * _POLL  # wall seconds; a longer poll means that this process was stalled
_STAMP_TOLERANCE = 1e-6  # seconds; far above a stamp's rounding, and far below any tick
_ANSWER_TIME_MARGIN = 3  # after a reset, wait this many times the slowest answer so far
_RESET_TIMEOUT = 2.0  # wall seconds, beyond what the controller has been seen to need
_REMIND_FIRST, _REMIND_AGAIN = 2.0, 10.0  # wall seconds of waiting before each log line


class Lockstep:
    def __init__(
        self,
        host: PortHost,
        commands: CommandSubscriber,
        sensor_topics: list[str],
        config: LockstepConfig,
    ) -> None:
        """`sensor_topics` are the topics that a controller may be answering."""
        self._host, self._commands, self._sensor_topics = host, commands, sensor_topics
        self._config = config
        self._by_timer = config.trigger == "timer"
        self._pending: float | None = None
        """The time of a request that has not been answered."""
        self._unmatched_stamp: float | None = None
        """The stamp of the last command that answered nothing."""
        self._controller = ""
        self._slowest = 0.0
        """Wall seconds that an answer has taken."""
        self._released = False
        """The controller fell silent at its goal, and is no longer waited for."""
        self._answered = False

    def begin(self) -> None:
        """After a reset, the answer to the old run's last request must not reach the new run."""
        if (pending := self._pending) is not None and self._commands.publishers():
            timeout = min(
                _RESET_TIMEOUT + _ANSWER_TIME_MARGIN * self._slowest, self._config.timeout
            )
            self._wait(lambda: self._take(pending), timeout)
        self._pending, self._released = None, False
        self._commands.take_all()

    def absence(self) -> str:
        """Why the first answer has not come; empty once it has, or has a limit of its own."""
        topic = self._commands.topic
        if self._answered:
            return ""
        if not self._commands.publishers():
            return f"nothing published {topic}"
        if self._config.start_timeout:
            return ""
        hint = self._hint(first=True).removeprefix("; ")
        return f"{self._publisher_names()} did not answer on {topic}{hint and f' ({hint})'}"

    def defers_sensors(self, now: Snapshot) -> bool:
        """Whether `answer` will publish this tick's request itself."""
        return now.tick == 0 or self._by_timer

    def answer(self, now: Snapshot, send_request: Callable[[], None]) -> Command | None:
        """The command for this tick, or `RunError` if the controller has fallen silent."""
        if now.tick == 0:
            return self._first_answer(send_request)
        command = None
        if not (self._released and self._host.actor.finished):
            self._pending, self._released = now.time, False
            requested = time.monotonic()
            command = self._wait(lambda: self._take(now.time), self._config.timeout)
            self._pending, self._slowest = None, max(self._slowest, time.monotonic() - requested)
            if command is None:
                self._give_up(now)
        if self._by_timer:
            # Had it gone out earlier, it would have raced /clock to the controller's timer.
            send_request()
        return command

    def _first_answer(self, send_request: Callable[[], None]) -> Command | None:
        config = self._config
        handshake = Handshake(self._host, self._commands, self._sensor_topics, config.timeout / 2)
        unsolicited: Command | None = None

        def answered() -> Command | None:
            nonlocal unsolicited
            command = self._take(0.0)
            if command and handshake.solicited() and not self._by_timer:
                return command
            unsolicited = command or unsolicited
            if not handshake.due():
                return None
            handshake.note_request()
            self._pending = 0.0
            send_request()
            if self._by_timer:  # a timer first fires a period after t = 0
                return Command() if handshake.has_publisher else None
            # If the controller subscribes, a command sent before the request is no answer to it.
            return None if handshake.controller_subscribes else unsolicited

        command = self._wait(answered, config.start_timeout or math.inf)
        if command is None:
            raise NeverCameUp(
                f"{self._host.actor_name}: no controller answered on {self._commands.topic} within "
                f"{config.start_timeout:g} s{self._hint(first=True)}"
            )
        self._answered = True
        self._pending, self._controller = None, self._publisher_names()
        if not self._by_timer and (repeats := handshake.requests_sent() - 1) > 0:
            self._drain(repeats, min(handshake.waited(), config.timeout))
        return command

    def _drain(self, repeats: int, timeout: float) -> None:
        """Drop the answers to repeated requests. None can take longer than the first one did."""
        self._host.node.get_logger().warning(
            "the first odometry had to be repeated; a controller that keeps state should answer "
            "a stamp that it has seen before with the same command again"
        )
        for _ in range(repeats):
            if not self._wait(lambda: self._take(0.0), timeout):
                return

    def _take(self, tick_time: float) -> Command | None:
        """The latest command that answers the tick at `tick_time`. Any others are stale."""
        answer = None
        while self._commands.inbox and not (answer and tick_time == 0.0):  # repeats go one by one
            command, stamp = self._commands.inbox.popleft()
            if stamp is None or abs(stamp - tick_time) < _STAMP_TOLERANCE:
                answer, self._unmatched_stamp = command, None
            else:
                self._unmatched_stamp = stamp
        return answer

    def _wait(self, take: Callable[[], Command | None], seconds: float) -> Command | None:
        """Time is counted in polls, so the controller is not blamed if this process stalls."""
        waited, remind = 0.0, _REMIND_FIRST
        while not (command := take()) and waited < seconds:
            began = time.monotonic()
            self._host.wait_for(lambda: self._commands.inbox, _POLL)
            self._host.cancel_if_reset()
            waited += min(time.monotonic() - began, _MAX_COUNTED_POLL)
            if waited >= remind:
                remind += _REMIND_AGAIN
                whom = self._publisher_names() or "a controller"
                self._host.node.get_logger().info(
                    f"waiting for {whom} to send a command on {self._commands.topic}"
                    f"{self._hint(first=not self._controller)}"
                )
        return command

    def _give_up(self, now: Snapshot) -> None:
        silent = (
            f"{self._host.actor_name}: the controller {self._controller} has fallen silent: "
            f"no command on {self._commands.topic} for t = {now.time:g} s "
            f"within {self._config.timeout:g} s"
        )
        if not self._host.actor.finished:
            raise RunError(silent + self._hint(first=False))
        self._released = True
        self._host.node.get_logger().info(f"{silent}; it has reached its goal, so the run goes on")

    def _publisher_names(self) -> str:
        found = {
            f"{s.node_namespace.rstrip('/')}/{s.node_name}" for s in self._commands.publishers()
        }
        return ", ".join(f"'{name}'" for name in sorted(found))

    def _hint(self, *, first: bool) -> str:
        if (stamp := self._unmatched_stamp) is not None:
            return f"; its last was stamped {stamp:g} s, and should have the odometry's stamp"
        unanswered = first and self._pending is not None
        if unanswered and not self._by_timer and self._commands.publishers():
            key = f"actors.{self._host.actor_name}.lockstep.trigger"
            return f"; if it runs on a timer, set {key} to timer"
        return ""
