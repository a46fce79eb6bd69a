"""Carries the actors' `Glimpse`s to a recorder that writes files.

The recorder's heartbeat says what it wants, and the clock repeats that in every frame. The
recorder answers no frame before it has the glimpses of the one before, so none is lost.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from throng_sim.report.bag import BagMessage
from throng_sim.report.glimpses import Glimpse
from throng_sim.ros.nodes.member import MemberNode
from throng_sim.ros.sync.packets import Frame, Packet, sketch_from_data, sketch_to_data
from throng_sim.ros.sync.transport import packet_sender, subscribe_to_packets

FOR_PAGE, FOR_BAG = "page", "bag"

_KEPT = 4  # by a sender; it is never more than two ahead of the recorder


@dataclass
class GlimpseReport(Packet):
    topic = "sim/glimpses"
    clock: str
    sequence: int
    actor: str
    sketch: dict[str, Any] | None
    messages: list[tuple[str, str, bool, float, int]]
    """Each with its length in place of its data."""
    payload: np.ndarray
    """The messages' data, and then the points that the sketch has sensed."""

    @classmethod
    def of(cls, frame: Frame, actor: str, glimpse: Glimpse) -> "GlimpseReport":
        sketch, messages = glimpse.sketch, glimpse.messages
        sensed = np.asarray(sketch.sensed if sketch else (), np.float64).tobytes()
        payload = np.frombuffer(b"".join((*(m.data for m in messages), sensed)), np.uint8)
        heads = [(m.topic, m.type, m.latched, m.time, len(m.data)) for m in messages]
        drawn = sketch_to_data(sketch) if sketch else None
        return cls(frame.clock, frame.sequence, actor, drawn, heads, payload)

    def glimpse(self) -> Glimpse:
        data, at, messages = self.payload.tobytes(), 0, []
        for topic, kind, latched, time, size in self.messages:
            messages.append(BagMessage(topic, kind, latched, time, data[at : at + size]))
            at += size
        if self.sketch is None:
            return Glimpse(None, messages)
        sensed = np.frombuffer(data[at:], np.float64).reshape(-1, 2)
        return Glimpse(replace(sketch_from_data(self.sketch), sensed=sensed), messages)


def glimpse_sender(node: MemberNode) -> Callable[[GlimpseReport], None]:
    return packet_sender(node, GlimpseReport, _KEPT)


class GlimpseInbox:
    def __init__(self, node: MemberNode) -> None:
        self._node = node
        self._reports: dict[int, dict[str, GlimpseReport]] = {}
        subscribe_to_packets(node, GlimpseReport, self._on_report)

    def _on_report(self, report: GlimpseReport) -> None:
        if self._node.admitted_by(report.clock):
            with self._node.changed:
                self._reports.setdefault(report.sequence, {})[report.actor] = report
                self._node.changed.notify_all()

    def take(self, frame: Frame, give_up: Callable[[], object]) -> dict[str, Glimpse]:
        """Wait for every actor's glimpse of a frame, or until `give_up`."""
        with self._node.changed:
            found = self._reports.setdefault(frame.sequence, {})
            self._node.changed.wait_for(lambda: found.keys() >= frame.states.keys() or give_up())
            self._reports = {n: later for n, later in self._reports.items() if n > frame.sequence}
        return {name: found[name].glimpse() for name in frame.states if name in found}
