"""Carries the actors' `Capture`s to a recorder that writes files.

The recorder's heartbeat says what it wants, and the clock repeats that in every frame. The
recorder answers no frame before it has the captures of the one before, so none is lost.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from throng_sim.report.bag import BagMessage
from throng_sim.report.captures import Capture
from throng_sim.ros.nodes.member import MemberNode
from throng_sim.ros.sync.packets import Frame, Packet, sketch_from_data, sketch_to_data
from throng_sim.ros.sync.transport import packet_sender, subscribe_to_packets

FOR_PAGE, FOR_BAG = "page", "bag"

_KEPT = 4  # reports that a sender keeps; it is never more than two ahead of the recorder


@dataclass
class CaptureReport(Packet):
    topic = "sim/captures"
    clock: str
    sequence: int
    actor: str
    sketch: dict[str, Any] | None
    messages: list[tuple[str, str, bool, float, int]]
    """Each with its length in place of its data."""
    payload: np.ndarray
    """The messages' data, and then the points that the sketch has sensed."""

    @classmethod
    def of(cls, frame: Frame, actor: str, capture: Capture) -> "CaptureReport":
        sketch, messages = capture.sketch, capture.messages
        sensed = np.asarray(sketch.sensed if sketch else (), np.float64).tobytes()
        payload = np.frombuffer(b"".join((*(m.data for m in messages), sensed)), np.uint8)
        heads = [(m.topic, m.type, m.latched, m.time, len(m.data)) for m in messages]
        drawn = sketch_to_data(sketch) if sketch else None
        return cls(frame.clock, frame.sequence, actor, drawn, heads, payload)

    def capture(self) -> Capture:
        data, at, messages = self.payload.tobytes(), 0, []
        for topic, kind, latched, time, size in self.messages:
            messages.append(BagMessage(topic, kind, latched, time, data[at : at + size]))
            at += size
        if self.sketch is None:
            return Capture(None, messages)
        sensed = np.frombuffer(data[at:], np.float64).reshape(-1, 2)
        return Capture(replace(sketch_from_data(self.sketch), sensed=sensed), messages)


def capture_sender(node: MemberNode) -> Callable[[CaptureReport], None]:
    return packet_sender(node, CaptureReport, _KEPT)


class CaptureInbox:
    def __init__(self, node: MemberNode) -> None:
        self._node = node
        self._reports: dict[int, dict[str, CaptureReport]] = {}
        subscribe_to_packets(node, CaptureReport, self._on_report)

    def _on_report(self, report: CaptureReport) -> None:
        if self._node.admitted_by(report.clock):
            with self._node.changed:
                self._reports.setdefault(report.sequence, {})[report.actor] = report
                self._node.changed.notify_all()

    def take(self, frame: Frame, give_up: Callable[[], object]) -> dict[str, Capture]:
        """Wait for every actor's capture of a frame, or until `give_up`."""
        with self._node.changed:
            found = self._reports.setdefault(frame.sequence, {})
            self._node.changed.wait_for(lambda: found.keys() >= frame.states.keys() or give_up())
            self._reports = {n: later for n, later in self._reports.items() if n > frame.sequence}
        return {name: found[name].capture() for name in frame.states if name in found}
