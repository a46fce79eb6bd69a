"""What the clock tells its user, in the log and on `diagnostics`."""

from collections.abc import Iterable

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.utilities import get_rmw_implementation_identifier

from throng_sim.ros import messages, qos
from throng_sim.ros.nodes.base import BaseNode, quoted
from throng_sim.ros.sync.discovery import crowding_hint
from throng_sim.ros.sync.membership import Membership, diagnostic, reminder_due
from throng_sim.ros.sync.sequencer import FrameSequencer

_SHARED_CLOCK = "/clock"  # where `use_sim_time` listens, whatever a node's namespace


class ClockStatus:
    def __init__(
        self, node: BaseNode, sequencer: FrameSequencer, members: Membership, topic: str
    ) -> None:
        """`topic` is the whole name under which the time is published."""
        self._node, self._sequencer, self._members, self._topic = node, sequencer, members, topic
        self._publisher = node.create_publisher(DiagnosticArray, "diagnostics", qos.latched(4))
        self._conflicts: list[str] = []
        self._wait, self._logged, self._heartbeats_waited = "", "", 0
        self._progress = -1
        self._told: set[str] = set()
        if topic != _SHARED_CLOCK:
            node.get_logger().info(
                f"simulated time is on {topic}; a node with use_sim_time needs {self._remap}"
            )

    @property
    def _remap(self) -> str:
        return f"--ros-args -r {_SHARED_CLOCK}:={self._topic}"

    def warn_once(self, message: str) -> None:
        if message not in self._told:
            self._told.add(message)
            self._node.get_logger().warning(message)

    def note_conflicts(self, conflicts: Iterable[str]) -> None:
        """All that stand now; each is logged when it begins."""
        before, self._conflicts = self._conflicts, list(filter(None, conflicts))
        for conflict in self._conflicts:
            if conflict not in before:
                self._node.get_logger().error(conflict)

    def count_period(self, missing: set[str]) -> None:
        """Call once a heartbeat period. It says for whom the run waits, if that lasts or
        then changes.
        """
        wait = self._wait_for(missing)
        stuck = wait and (self._progress == self._sequencer.sequence or self._sequencer.unready)
        self._heartbeats_waited = self._heartbeats_waited + 1 if stuck else 0
        self._progress = self._sequencer.sequence
        self._wait = wait if missing or self._heartbeats_waited > 1 else ""
        self._logged = self._logged if stuck else ""
        if reminder_due(self._heartbeats_waited) or self._logged not in ("", wait):
            self._logged = wait
            self._node.get_logger().info(wait)
        if self._topic != _SHARED_CLOCK:
            self._warn_of_deaf_nodes()

    def _wait_for(self, missing: set[str]) -> str:
        sequencer = self._sequencer
        if missing:
            hint = crowding_hint(get_rmw_implementation_identifier())
            return f"waiting for {quoted(missing)}{hint}"
        if sequencer.over or self._node.ending:
            return "waiting for 'recorder' to finish"
        if unready := sequencer.unready:
            return "; ".join(f"'{name}' is waiting for {what}" for name, what in unready.items())
        if not sequencer.awaited:
            return ""
        task = "take its place" if sequencer.tick < 0 else f"answer t = {sequencer.time:g} s"
        return f"waiting for {quoted(sequencer.awaited)} to {task}"

    def _warn_of_deaf_nodes(self) -> None:
        ours = self._node.get_namespace().rstrip("/") + "/"
        for listener in self._node.get_subscriptions_info_by_topic(_SHARED_CLOCK):
            name = f"{listener.node_namespace.rstrip('/')}/{listener.node_name}"
            if name.startswith(ours):
                self.warn_once(f"'{name}' listens to {_SHARED_CLOCK}; give it {self._remap}")

    def publish(self, paused: bool) -> None:
        ending = self._node.ending
        if ending and ending.status:
            level, text = DiagnosticStatus.ERROR, ending.reason or "the run failed"
        elif self._conflicts:
            level, text = DiagnosticStatus.ERROR, "; ".join(self._conflicts)
        elif self._wait and not ending:
            level, text = DiagnosticStatus.WARN, self._wait
        else:
            level = DiagnosticStatus.OK
            text = "ended" if ending else "paused" if paused else "running"
        own = diagnostic("clock", level, text)
        own.values = [KeyValue(key="tick", value=str(self._sequencer.tick))]
        report = DiagnosticArray(status=[own, *self._members.statuses()])
        report.header.stamp = messages.stamp(self._sequencer.clock_time)
        self._publisher.publish(report)
