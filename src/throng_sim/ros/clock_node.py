"""The `clock` node: admits the others, paces the ticks, and ends the run."""

import os
import threading
import time
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from throng_sim.ros import messages, qos
from throng_sim.ros.base_node import BaseNode
from throng_sim.ros.conductor import Conductor
from throng_sim.ros.crowd_cloud import CrowdCloud
from throng_sim.ros.graph import speed_factor
from throng_sim.ros.map_feed import subscribe_to_map
from throng_sim.ros.protocol import (
    BEAT_SECONDS,
    Beat,
    Control,
    Ending,
    Frame,
    Report,
    listen,
    names,
    sender,
)
from throng_sim.ros.roll_call import RollCall, status
from throng_sim.sim.scenario import Scenario
from throng_sim.world.grid import Grid

_CATCH_UP = 0.25  # wall seconds of delay that are made good; more is let go, not raced through
_REMIND = 10  # beats between reminders of what is being waited for


class ClockNode(BaseNode):
    """All its work is quick, and is done in the executor's thread."""

    def __init__(self, scenario: Scenario | None = None, **options: Any) -> None:
        super().__init__("clock", scenario, **options)
        speed = self.setting("speed", 1.0, "A multiple of real time, or max", any_type=True)
        self._paused = self.setting("paused", False, "Wait at tick 0 for sim/resume or sim/step")
        lockstep = self.setting("lockstep", False, "Each tick waits for the robots' commands")
        settings = self.scenario.settings
        self._period = settings.dt / speed_factor(speed)
        self._due = 0.0
        self._steps = 0
        self._beats = 0
        self._born = time.time()
        self._rivals = ""
        self._told: Control | None = None
        self._control_lock = threading.Lock()
        self.conductor = Conductor(self.scenario, self.uid, lockstep)
        required = [*self.scenario.cast, "recorder", *(["planner"] if settings.map else [])]
        self._roll = RollCall(self.uid, required)

        self._time = self.create_publisher(Clock, "clock", qos.latched(10))
        self._diagnostics = self.create_publisher(DiagnosticArray, "diagnostics", qos.latched(4))
        self._send_frame, self._send_control = sender(self, Frame), sender(self, Control)
        self._cloud = CrowdCloud(self)
        self._pacer = self.every(1.0, self._advance)
        self.every(BEAT_SECONDS, self._each_beat)
        subscribe_to_map(self, self._on_map)
        listen(self, Report, self._on_report)
        listen(self, Beat, self._on_beat)
        listen(self, Control, self._on_control)
        for action in (self._pause, self._resume, self._step, self._reset):
            self._offer(action)
        if (reach := os.getenv("ROS_AUTOMATIC_DISCOVERY_RANGE")) not in ("LOCALHOST", "OFF"):
            self.get_logger().warning(
                f"ROS_AUTOMATIC_DISCOVERY_RANGE is {reach}, so this simulated clock can reach real "
                "robots on the network; set it to LOCALHOST unless you mean that"
            )

    def _offer(self, action: Callable[[], str]) -> None:
        def serve(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
            response.success = not (self.conductor.over or self.ending)
            response.message = action() if response.success else "the run is over"
            return response

        self.create_service(Trigger, f"sim/{action.__name__.lstrip('_')}", serve)

    def _pause(self) -> str:
        self._paused = True
        return f"paused at t = {self.conductor.time:g} s"

    def _resume(self) -> str:
        self._paused, self._steps, self._due = False, 0, time.monotonic()
        self._advance()
        return "running"

    def _step(self) -> str:
        self._paused = True
        self._steps += 1
        target = max(self.conductor.tick, 0) + self._steps
        self._advance()
        return f"stepping to t = {self.scenario.time_at(target):g} s, and pausing there"

    def _reset(self) -> str:
        self.conductor.reset()
        self._steps = 0
        self._advance()
        return "starting again from t = 0"

    def _advance(self) -> None:
        """Send the next frame if all have answered the last and its time has come."""
        conductor = self.conductor
        self._pacer.cancel()
        if conductor.awaited or conductor.over or self.ending:
            return
        now = time.monotonic()
        if conductor.tick < 0:
            if self._lacking():
                return
            self._due = now
        elif self._paused:
            if not self._steps:
                return
            self._steps -= 1
        elif self._due - now > 2e-4:  # any less is shorter than a timer takes to fire
            self._pacer.timer_period_ns = round((self._due - now) * 1e9)
            self._pacer.reset()
            return
        self._due = max(self._due, now - _CATCH_UP) + self._period
        frame = conductor.next_frame()
        if not frame.placing:
            self._time.publish(Clock(clock=messages.stamp(conductor.time)))
        self._send_frame(frame)
        if not frame.placing:
            self._cloud.offer(frame)
        if self._told and self._told.events != conductor.events:
            self._tell()

    def _lacking(self) -> set[str]:
        no_map = self.scenario.settings.map and not self.conductor.map
        return self._roll.missing() | ({"map_server"} if no_map else set())

    def _on_report(self, report: Report) -> None:
        self.conductor.take_report(report)
        if not self.conductor.awaited:
            self._advance()

    def _on_map(self, grid: Grid) -> None:
        self.conductor.take_map(grid)
        self._tell()
        self._advance()

    def _on_beat(self, beat: Beat) -> None:
        if not self._roll.hear(beat):
            return
        if beat.leaving:  # the recorder's verdict arrives so, and any node's failure
            self.stop(Ending(**beat.leaving))
        if not self._told or self._told.members != self._roll.uids():
            self._tell()
        if beat.scenario != self.fingerprint:
            reason = f"node '{beat.name}' has another scenario, seed or --set than the clock"
            self.stop(Ending(2, reason))
        if self.ending and self._roll.all_left():
            self.stopped.set()
        if self.conductor.tick < 0:
            self._advance()

    def _on_control(self, control: Control) -> None:
        """Of two clocks the younger gives way."""
        if control.clock != self.uid and not control.ending:
            self._report_rival("a second clock node is in the graph")
            if (control.born, control.clock) < (self._born, self.uid):
                self.stop(Ending(1, f"{self._rivals}; use another namespace or ROS_DOMAIN_ID"))

    def _report_rival(self, what: str) -> None:
        if what != self._rivals:
            self._rivals = what
            self.get_logger().error(what)
            self._diagnose()

    def _each_beat(self) -> None:
        self._beats += 1
        self._roll.count_beat()
        if lost := self._roll.lost():
            when = f"at t = {self.conductor.time:g} s"
            self.stop(Ending(1, f"lost the node {names(lost)} {when}: it has fallen silent"))
        if self.count_publishers(self._time.topic_name) <= 1:
            self._rivals = ""
        elif not self._rivals:
            self._report_rival(f"a second clock publishes {self._time.topic_name}")
        if self._beats % _REMIND == _REMIND // 2 and (lacking := self._lacking()):
            self.get_logger().info(f"waiting for {names(lacking)}")
        self._tell()
        self._cloud.offer()
        if self._beats % 2:
            self._diagnose()

    def _tell(self) -> None:
        with self._control_lock:  # the topic keeps one, which must be the newest
            self._told = Control(
                clock=self.uid,
                born=self._born,
                members=self._roll.uids(),
                time=self.conductor.time,
                map=self.conductor.map,
                events=self.conductor.shown_events(),
                ending=asdict(self.ending) if self.ending else None,
            )
            self._send_control(self._told)

    def _diagnose(self) -> None:
        if self.ending and self.ending.status:
            own = status("clock", DiagnosticStatus.ERROR, self.ending.reason or "the run failed")
        elif self._rivals:
            own = status("clock", DiagnosticStatus.ERROR, self._rivals)
        elif lacking := self._lacking():
            own = status("clock", DiagnosticStatus.WARN, f"waiting for {names(lacking)}")
        else:
            state = "ended" if self.ending else "paused" if self._paused else "running"
            own = status("clock", DiagnosticStatus.OK, state)
        own.values = [KeyValue(key="tick", value=str(self.conductor.tick))]
        report = DiagnosticArray(status=[own, *self._roll.statuses()])
        report.header.stamp = messages.stamp(self.conductor.time)
        self._diagnostics.publish(report)

    def wind_up(self, ending: Ending) -> None:
        self._diagnose()
        self._tell()
        if self._roll.all_left():
            self.stopped.set()
