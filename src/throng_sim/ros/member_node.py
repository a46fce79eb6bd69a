"""A node that the clock leads: it joins, beats, and ends when the run does."""

import threading
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from throng_sim.ros.base_node import BaseNode
from throng_sim.ros.protocol import (
    BEAT_SECONDS,
    SILENT_BEATS,
    Beat,
    Control,
    Ending,
    listen,
    sender,
)
from throng_sim.ros.worker import Abandoned, Worker
from throng_sim.sim.scenario import Scenario


class MemberNode(BaseNode):
    """Callbacks only take note; all real work is posted to `worker`."""

    def __init__(self, name: str, scenario: Scenario | None = None, **options: Any) -> None:
        super().__init__(name, scenario, **options)
        self.role = name
        """What the clock knows it by, whatever the node has been renamed to."""
        self.control: Control | None = None
        """The latest word of the clock that admitted it."""
        self.news = threading.Condition()
        """Notified by whatever a job may be waiting for."""
        self.worker = Worker(name, self.fail)
        self._silence = 0
        self._beat_lock = threading.Lock()
        self._send_beat = sender(self, Beat)
        listen(self, Control, self._on_control)
        self.every(BEAT_SECONDS, self._watch_clock)

    def join(self) -> None:
        """Start beating: on a thread of its own, so that no slow compile looks like a death."""

        def keep_beating() -> None:
            while not self.stopped.is_set():
                self._beat()
                self.stopped.wait(BEAT_SECONDS)

        threading.Thread(target=keep_beating, daemon=True).start()

    def led_by(self, clock: str) -> bool:
        return self.control is not None and self.control.clock == clock

    def on_control(self, control: Control) -> None:
        """Called in the executor's thread."""

    def last_job(self, ending: Ending) -> None:
        """Called in the worker's thread, after all other jobs."""

    def notify(self) -> None:
        with self.news:
            self.news.notify_all()

    def wait_for(self, ready: Callable[[], object], timeout: float | None = None) -> bool:
        """In a job, wait until `ready`; False after `timeout`. The node's end abandons the job."""
        with self.news:
            self.news.wait_for(lambda: ready() or self.ending, timeout)
        if not ready() and self.ending:
            raise Abandoned
        return bool(ready())

    def wind_up(self, ending: Ending) -> None:
        self._beat()
        self.notify()
        self.worker.post(self._finish, ending)

    def _finish(self, ending: Ending) -> None:
        try:
            self.last_job(ending)
        except Abandoned:
            pass
        except Exception as error:
            self.ending = self.ending_for(error)
        self.stopped.set()

    def _beat(self) -> None:
        with self._beat_lock:  # the topic keeps one beat, which must be the newest
            joined = self.control.clock if self.control else ""
            leaving = asdict(self.ending) if self.ending else None
            if not self.stopped.is_set():
                self._send_beat(Beat(self.role, self.uid, self.fingerprint, joined, leaving))

    def _on_control(self, control: Control) -> None:
        admitted = control.members.get(self.role)
        if self.control is None and admitted == self.uid:
            self.control = control
            self._beat()
        if not self.led_by(control.clock):
            if self.control is None and admitted and not control.ending:
                reason = f"another '{self.role}' is in this simulation already"
                self.stop(Ending(1, f"{reason}; use another namespace or ROS_DOMAIN_ID"))
            return
        self.control, self._silence = control, 0
        if control.ending:
            ending = Ending(**control.ending)
            self.stop(Ending() if ending.verdict else ending)
        else:
            self.on_control(control)

    def _watch_clock(self) -> None:
        self._silence += self.control is not None
        if self._silence > SILENT_BEATS:
            self.stop(Ending(1, "lost the node 'clock': it has fallen silent"))
