"""The node of any actor. What it offers beyond its records comes from `ports`."""

from typing import Any

from rclpy.node import Node

from throng_sim.core.errors import InputError, Problem, suggestion
from throng_sim.models.actor import Actor
from throng_sim.models.stage import Snapshot
from throng_sim.report.captures import Capturer
from throng_sim.ros.nodes.capture_feed import FOR_BAG, CaptureReport, capture_sender
from throng_sim.ros.nodes.map_feed import MapFeed
from throng_sim.ros.nodes.member import MemberNode
from throng_sim.ros.nodes.route_client import RouteClient
from throng_sim.ros.ports import PORTS
from throng_sim.ros.ports.port import Port
from throng_sim.ros.sync.addressed import addressed_sender, receive_addressed
from throng_sim.ros.sync.packets import Ending, Frame, OutcomeReport, Report, sketch_to_data
from throng_sim.ros.sync.transport import packet_sender
from throng_sim.ros.sync.worker import JobCancelled
from throng_sim.sim.role import Role
from throng_sim.sim.scenario import Scenario


class ActorNode(MemberNode):
    """It is the `PortHost` of its ports."""

    def __init__(self, scenario: Scenario | None = None, **options: Any) -> None:
        super().__init__("actor", scenario, **options)
        self.member_name = self.read_parameter(
            "actor", "", "Which actor of the scenario, such as carts/leader"
        )
        if self.member_name not in self.scenario.cast:
            hint = suggestion(self.member_name, self.scenario.cast)
            raise InputError(
                Problem(f"'{self.member_name}' is no actor; {hint}", "actor", self.get_name())
            )
        self._lockstep = self.read_parameter(
            "lockstep", False, "Each tick waits for a robot's command"
        )
        self._role: Role | None = None
        self._frame: Frame | None = None
        self._latest_sequence, self._held = 0, False
        self.ports: list[Port] = []
        self._maps, self._routes = MapFeed(self), RouteClient(self)
        self._send_report = addressed_sender(self, Report)
        self._send_outcome = packet_sender(self, OutcomeReport)
        self._capturer: Capturer | None = None
        self._send_capture = capture_sender(self)
        receive_addressed(self, self.uid, Frame, self._on_frame)

    @property
    def node(self) -> Node:
        return self

    @property
    def actor_name(self) -> str:
        return self.member_name

    @property
    def actor(self) -> Actor:
        """Ports are made only after the actor has been placed."""
        assert self._role
        return self._role.actor

    @property
    def lockstep(self) -> bool:
        return bool(self._lockstep or (self._frame and self._frame.lockstep))

    def clock_time(self, time: float) -> float:
        lead = self._frame.lead if self._frame else 0
        return round(time + self.scenario.time_at(lead), 9) if lead else time

    def warn(self, message: str) -> None:
        self.get_logger().warning(message)
        self.warning = "; ".join(filter(None, (self.warning, message)))

    def cancel_if_reset(self) -> None:
        """In a job, give up a frame that a reset has made obsolete."""
        if self._frame and self._frame.sequence != self._latest_sequence:
            raise JobCancelled

    def _on_frame(self, frame: Frame) -> None:
        if self.admitted_by(frame.clock) and not self.ending:
            self._latest_sequence = frame.sequence
            self.notify()
            if frame.placing in (None, self.member_name):
                self.worker.post(self._process_frame, frame)

    def _process_frame(self, frame: Frame) -> None:
        timeline = self._maps.timeline(frame.map)
        events = 0 if frame.placing else timeline.events_due(frame.tick)
        self._frame = self._routes.frame = frame
        self._routes.events = events
        time = self.scenario.time_at(frame.tick)
        now = Snapshot(frame.tick, time, timeline.after(events), frame.states)
        awaited = ""
        if frame.placing:
            self._place(frame, now)
        elif not self._role:
            return
        elif frame.holding:
            awaited = self._hold(self._role, now)
        else:
            self._show(self._role, frame, now)
            if frame.last:
                self._report_outcome()
                return
            for port in self.ports:
                port.before_step(now)
            self.actor.step(now)
        assert self._role
        states = {self.member_name: self._role.state()}
        report = Report(frame.clock, frame.sequence, self.member_name, self.uid, states, awaited)
        self._send_report(report, [frame.clock])

    def _place(self, frame: Frame, now: Snapshot) -> None:
        self._role = Role(self.scenario, self.member_name, now, self._routes.route)
        self._held = False
        self.ports = self.ports or [port(self) for port in PORTS if port.suits(self.actor)]
        for port in self.ports:
            port.begin()
        if frame.captures:
            self._capturer = Capturer(self.scenario, bag=frame.captures == FOR_BAG)

    def _hold(self, role: Role, now: Snapshot) -> str:
        """The actor sees tick 0 once, however long it stands there. Returns what is awaited."""
        if not self._held:
            role.see(now)
        for port in self.ports:
            (port.hold if self._held else port.publish)(now)
        self._held = True
        return "".join(port.awaited for port in self.ports)

    def _show(self, role: Role, frame: Frame, now: Snapshot) -> None:
        if not self._held:
            role.see(now)
        self._held = False
        if self._capturer:
            own = {self.member_name: self.actor}
            for name, capture in self._capturer.of(now, own, last=frame.last).items():
                self._send_capture(CaptureReport.of(frame, name, capture))
        for port in self.ports:
            port.publish(now)

    def on_shutdown(self, ending: Ending) -> None:
        if self._frame and not self._frame.last:
            self._report_outcome()

    def _report_outcome(self) -> None:
        if self._role and self._frame:
            outcome = self._role.outcome()
            report = OutcomeReport(
                clock=self._frame.clock,
                run=self._frame.run,
                actor=self.member_name,
                summary=outcome.summary,
                incidents=outcome.incidents,
                sketch=sketch_to_data(outcome.sketch),
            )
            self._send_outcome(report)
            for port in self.ports:
                port.finish()
