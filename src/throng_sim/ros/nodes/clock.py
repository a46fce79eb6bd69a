"""The `clock` node: admits the others, paces the ticks, and ends the run."""

import threading
import time
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from throng_sim.models.robot.config import UNTRUSTED
from throng_sim.ros import messages, qos
from throng_sim.ros.display.cloud import CloudPublisher
from throng_sim.ros.graph import speed_factor
from throng_sim.ros.nodes.base import FILES_TIMEOUT, BaseNode, quoted
from throng_sim.ros.nodes.clock_status import ClockStatus
from throng_sim.ros.nodes.world_choice import WorldChoice
from throng_sim.ros.sync.addressed import addressed_sender, receive_addressed
from throng_sim.ros.sync.agreement import Agreement, fingerprints_of
from throng_sim.ros.sync.membership import HEARTBEAT_PERIOD, Membership
from throng_sim.ros.sync.packets import Control, Ending, Frame, Heartbeat, Report
from throng_sim.ros.sync.sequencer import FrameSequencer
from throng_sim.ros.sync.transport import packet_sender, subscribe_to_packets
from throng_sim.ros.topics import has_nav2
from throng_sim.sim.scenario import Scenario

_MAX_CATCH_UP = 0.25  # wall seconds of lag that are caught up; a longer stall is not raced through
_TIMER_LATENCY = 2e-4  # wall seconds; a timer cannot fire sooner, so a shorter wait is skipped
_SECOND_CLOCK = "a second clock node is in the graph"

Method = TypeVar("Method", bound=Callable[..., Any])


def _in_turn(method: Method) -> Method:
    """For each way into the clock: one thread at a time is let in."""

    @wraps(method)
    def locked(clock: "ClockNode", *args: Any) -> Any:
        with clock._turn:
            return method(clock, *args)

    return cast(Method, locked)


class ClockNode(BaseNode):
    """All its work is quick. The executor's thread does it, or that of a report's sender."""

    gives_verdict = True

    def __init__(self, scenario: Scenario | None = None, **options: Any) -> None:
        super().__init__("clock", scenario, **options)
        speed = self.read_parameter("speed", 1.0, "A multiple of real time, or max", any_type=True)
        self._paused = self.read_parameter(
            "paused", False, "Wait at tick 0 for sim/resume or sim/step"
        )
        lockstep = self.read_parameter(
            "lockstep", False, "Each tick waits for the robots' commands"
        )
        settings = self.scenario.settings
        self._period = settings.dt / speed_factor(speed)
        self._due = 0.0
        self._steps_left = 0
        self._started = time.time()
        self._map_stands_in = False
        self._leaving = self._awaits_verdict = False
        self._control: Control | None = None
        self._turn = threading.RLock()
        self.sequencer = FrameSequencer(self.scenario, self.uid, lockstep)
        self._addressees = [*self.scenario.cast, "recorder"]
        required = [*self._addressees, *(["planner"] if settings.map else [])]
        self._members = Membership(self.uid, required)
        self._agreement = Agreement(fingerprints_of(self.scenario))

        self._time = self.create_publisher(Clock, "clock", qos.latched(10))
        self._reading = Clock()
        self._status = ClockStatus(self, self.sequencer, self._members, self._time.topic_name)
        self._send_frame = addressed_sender(self, Frame)
        self._send_control = packet_sender(self, Control)
        if has_nav2(self.scenario) and speed_factor(speed) > 1:
            self._status.warn_once(f"Nav2's loops run on wall time, so above speed 1 {UNTRUSTED}")
        self._run = 0
        self._cloud = CloudPublisher(self, self.scenario)
        self._tick_timer = self.steady_timer(1.0, self._on_time)  # `_advance` sets the period
        self.steady_timer(HEARTBEAT_PERIOD, self._each_heartbeat)
        self._world = WorldChoice(self, lambda: self._members.uid_of("map_server"), self._on_map)
        receive_addressed(self, self.uid, Report, self._on_report)
        subscribe_to_packets(self, Heartbeat, self._on_heartbeat)
        subscribe_to_packets(self, Control, self._on_control)
        for action in (self._pause, self.resume, self._step, self._reset):
            self._add_trigger(action)

    def _add_trigger(self, action: Callable[[], str]) -> None:
        def serve(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
            with self._turn:
                response.success = not (self.sequencer.over or self.ending)
                response.message = action() if response.success else "the run is over"
            return response

        self.create_service(Trigger, f"sim/{action.__name__.lstrip('_')}", serve)

    def _pause(self) -> str:
        self._paused = True
        return f"paused at t = {self.sequencer.time:g} s"

    @_in_turn
    def resume(self) -> str:
        self._paused, self._steps_left, self._due = False, 0, time.monotonic()
        self._advance()
        return "running"

    def _step(self) -> str:
        self._paused = True
        self._steps_left += 1
        target = max(self.sequencer.tick, 0) + self._steps_left
        self._advance()
        return f"stepping to t = {self.scenario.time_at(target):g} s, and pausing there"

    def _reset(self) -> str:
        self.sequencer.reset()
        self._steps_left = 0
        self._advance()
        return "starting again from t = 0"

    @_in_turn
    def _on_time(self) -> None:
        self._tick_timer.cancel()
        self._advance()

    def _advance(self) -> None:
        """Send the next frame if all have answered the last and its time has come."""
        sequencer = self.sequencer
        if sequencer.awaited or sequencer.over or self.ending:
            return
        now = time.monotonic()
        if sequencer.tick < 0 and not sequencer.holding:
            if self._missing():
                return
            self._due = now
        elif self._paused and not sequencer.holding:
            if not self._steps_left:
                return
            self._steps_left -= 1
        elif self._due - now > _TIMER_LATENCY:
            self._tick_timer.timer_period_ns = round((self._due - now) * 1e9)
            self._tick_timer.reset()
            if executor := self.executor:  # it may be waiting for the timer as that was
                executor.wake()
            return
        frame = sequencer.next_frame(hold=self._paused and not self._steps_left)
        # A stack starts by the wall clock, and its time limits must not run out meanwhile.
        period = max(self._period, self.scenario.settings.dt * frame.holding)
        self._due = max(self._due, now - _MAX_CATCH_UP) + period
        if not frame.placing:
            messages.set_stamp(self._reading.clock, sequencer.clock_time)
            self._time.publish(self._reading)
        self._send_frame(frame, [self._members.uid_of(name) or "" for name in self._addressees])
        if not frame.placing:
            self._run = frame.run
            self._cloud.offer(frame)
        if self._control and self._control.events != sequencer.events:
            self._publish_control()

    def _missing(self) -> set[str]:
        no_map = self.scenario.settings.map and not self.sequencer.map
        return self._members.missing() | ({"map_server"} if no_map else set())

    @_in_turn
    def _on_report(self, report: Report) -> None:
        self.sequencer.add_report(report)
        if not self.sequencer.awaited:
            self._advance()

    @_in_turn
    def _on_map(self) -> None:
        if (digest := self._world.digest) is None:
            return
        stood_in, self._map_stands_in = self._map_stands_in, not self._members.uid_of("map_server")
        if digest == self.sequencer.map:
            return
        if stood_in and not self._map_stands_in and self.sequencer.sequence:
            self._status.warn_once("'map_server' has joined, so the run starts again on its map")
            self.sequencer.reset()
        self.sequencer.map = digest
        self._publish_control()
        self._advance()

    @_in_turn
    def _on_heartbeat(self, heartbeat: Heartbeat) -> None:
        disagreement = self._disagreement(heartbeat)
        if disagreement and self.sequencer.sequence:
            self._status.warn_once(f"{disagreement}; the run goes on without it")
            return
        if not self._members.receive(heartbeat):
            return
        if heartbeat.name == "recorder":
            self.sequencer.captures = heartbeat.captures
        if disagreement:
            self.stop(Ending(2, disagreement))
        if ending := heartbeat.ending:  # the recorder's verdict, or any node's failure
            self.stop(ending)
            if self._awaits_verdict and heartbeat.name == "recorder" and heartbeat.done:
                self.ending = ending
        if not self._control or self._control.members != self._members.uids():
            self._publish_control()
        self._stop_if_last()
        self._on_map()
        if self.sequencer.tick < 0:
            self._advance()

    def _disagreement(self, heartbeat: Heartbeat) -> str:
        if not (keys := self._agreement.differences(heartbeat.fingerprint)):
            return ""
        return (
            f"node '{heartbeat.name}' has another scenario, seed or --set than the clock: "
            f"they differ in {', '.join(keys)}"
        )

    @_in_turn
    def _on_control(self, control: Control) -> None:
        """Of two clocks, the one that started later ends."""
        if control.clock != self.uid and not control.ending:
            self._status.warn_once(_SECOND_CLOCK)
            if (control.started, control.clock) < (self._started, self.uid):
                self.stop(Ending(1, f"{_SECOND_CLOCK}; use another namespace or ROS_DOMAIN_ID"))

    @_in_turn
    def _each_heartbeat(self) -> None:
        self._members.count_period()
        if lost := self._members.lost():
            when = f"at t = {self.sequencer.time:g} s"
            self.stop(Ending(1, f"lost the node {quoted(lost)} {when}: it has fallen silent"))
        if not self._members.missing():
            self._world.count_period()
        topic = self._time.topic_name
        rival = f"a second clock publishes {topic}" if self.count_publishers(topic) > 1 else ""
        self._status.note_conflicts([rival, self._world.conflict()])
        self._status.count_period(self._missing())
        self._status.publish(self._paused)
        self._publish_control()
        self._cloud.offer()
        self._stop_if_last()

    def _publish_control(self) -> None:
        self._control = Control(
            clock=self.uid,
            started=self._started,
            members=self._members.uids(),
            time=self.sequencer.clock_time,
            map=self.sequencer.map,
            events=self.sequencer.events,
            ending=self.ending,
            run=self._run,
        )
        self._send_control(self._control)

    @_in_turn
    def begin_shutdown(self, ending: Ending) -> None:
        """An interrupted run may have failed all the same, which the recorder will tell."""
        if ending.interrupted and self.scenario.settings.expect:
            self._awaits_verdict, self.shutdown_timeout = True, FILES_TIMEOUT
        self._status.publish(self._paused)
        self._publish_control()
        self._leaving = True
        self._stop_if_last()

    def _stop_if_last(self) -> None:
        pending = self._awaits_verdict and self._members.is_at_work("recorder")
        if self._leaving and self._members.all_left() and not pending:
            self.stopped.set()
