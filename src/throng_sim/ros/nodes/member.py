"""A node that takes part in the run: the clock admits it and watches its heartbeat."""

import threading
from collections.abc import Callable
from typing import Any

from rclpy.utilities import get_rmw_implementation_identifier

from throng_sim.ros.nodes.base import BaseNode
from throng_sim.ros.sync.agreement import fingerprints_of
from throng_sim.ros.sync.discovery import crowding_hint
from throng_sim.ros.sync.membership import HEARTBEAT_PERIOD, MISSED_HEARTBEAT_LIMIT, reminder_due
from throng_sim.ros.sync.packets import Control, Ending, Heartbeat
from throng_sim.ros.sync.transport import packet_sender, subscribe_to_packets
from throng_sim.ros.sync.worker import JobCancelled, Worker
from throng_sim.sim.scenario import Scenario

_QUIET_AFTER = 20  # heartbeats without a clock; a planner or map server is of use with none


class MemberNode(BaseNode):
    """Callbacks only take note; all real work is posted to `worker`."""

    def __init__(self, name: str, scenario: Scenario | None = None, **options: Any) -> None:
        super().__init__(name, scenario, **options)
        self.member_name = name
        """What the clock knows it by, whatever the node has been renamed to."""
        self.control: Control | None = None
        """The latest packet from the clock that admitted it."""
        self.changed = threading.Condition()
        """Notified by whatever a job may be waiting for."""
        self.worker = Worker(name, self.fail)
        self.warning = ""
        """What is amiss, for the clock to show on `diagnostics`."""
        self.wanted_captures = ""
        self._fingerprint = fingerprints_of(self.scenario)
        self._done = False
        self._missed_heartbeats = 0
        self._heartbeat_lock = threading.Lock()
        self._publish_heartbeat = packet_sender(self, Heartbeat)
        subscribe_to_packets(self, Control, self._on_control)
        self.steady_timer(HEARTBEAT_PERIOD, self._watch_clock)

    def start_heartbeat(self) -> None:
        """On a thread of its own, so that a node busy compiling is not taken for dead."""

        def repeat() -> None:
            while not self.stopped.is_set():
                self._send_heartbeat()
                self.stopped.wait(HEARTBEAT_PERIOD)

        threading.Thread(target=repeat, daemon=True).start()

    def admitted_by(self, clock: str) -> bool:
        return self.control is not None and self.control.clock == clock

    def on_control(self, control: Control) -> None:
        """Called in the executor's thread."""

    def on_shutdown(self, ending: Ending) -> None:
        """Called in the worker's thread, after all other jobs."""

    def notify(self) -> None:
        with self.changed:
            self.changed.notify_all()

    def wait_for(self, ready: Callable[[], object], timeout: float | None = None) -> bool:
        """In a job, wait until `ready`; False after `timeout`. The node's end cancels the job."""
        with self.changed:
            self.changed.wait_for(lambda: ready() or self.ending, timeout)
        if not ready() and self.ending:
            raise JobCancelled
        return bool(ready())

    def begin_shutdown(self, ending: Ending) -> None:
        self._send_heartbeat()
        self.notify()
        self.worker.post(self._finish, ending)

    def _finish(self, ending: Ending) -> None:
        try:
            self.on_shutdown(ending)
        except JobCancelled:
            pass
        except Exception as error:
            self.ending = self.ending_for(error)
        self._done = True
        self._send_heartbeat()
        self.stopped.set()

    def _send_heartbeat(self) -> None:
        with self._heartbeat_lock:  # the topic keeps one heartbeat, which must be the newest
            heartbeat = Heartbeat(
                name=self.member_name,
                uid=self.uid,
                fingerprint={} if self.control else self._fingerprint,
                admitted_by=self.control.clock if self.control else "",
                ending=self.ending,
                done=self._done,
                warning=self.warning,
                captures=self.wanted_captures,
            )
            if not self.stopped.is_set():
                self._publish_heartbeat(heartbeat)

    def _on_control(self, control: Control) -> None:
        admitted = control.members.get(self.member_name)
        if self.control is None and admitted == self.uid:
            self.control = control
            self._send_heartbeat()
        if not self.admitted_by(control.clock):
            if self.control is None and admitted and not control.ending:
                reason = f"another '{self.member_name}' is in this simulation already"
                self.stop(Ending(1, f"{reason}; use another namespace or ROS_DOMAIN_ID"))
            return
        self.control, self._missed_heartbeats = control, 0
        if ending := control.ending:
            self.stop(Ending() if ending.judged else ending)
        else:
            self.on_control(control)

    def _watch_clock(self) -> None:
        self._missed_heartbeats += 1
        if self.control is None:
            if reminder_due(self._missed_heartbeats) and self._missed_heartbeats < _QUIET_AFTER:
                hint = crowding_hint(get_rmw_implementation_identifier())
                self.get_logger().info(f"waiting for 'clock'{hint}")
        elif self._missed_heartbeats > MISSED_HEARTBEAT_LIMIT:
            self.stop(Ending(1, "lost the node 'clock': it has fallen silent"))
