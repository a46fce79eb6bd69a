"""Frames and reports, whose receivers are known. One in the sender's process is called directly.

It gets the packet itself, in the sender's thread, as a headless run shares its records. Encoding,
decoding and waking an executor would cost more than a small actor's step. The packet goes on its
topic too if anyone outside the process needs it, or listens.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from rclpy.node import Node

from throng_sim.ros.sync.packets import Frame, Report
from throng_sim.ros.sync.transport import packet_publisher, publish_packet, subscribe_to_packets

Addressed = TypeVar("Addressed", Frame, Report)

_RECEIVERS: dict[type, dict[str, Callable[[Any], None]]] = {Frame: {}, Report: {}}
"""Those of this process, by the kind of packet and the node's uid."""


def addressed_sender(
    node: Node, kind: type[Addressed]
) -> Callable[[Addressed, Sequence[str]], None]:
    """It takes a packet, and the uids of the nodes that need it."""
    publisher, here = packet_publisher(node, kind), _RECEIVERS[kind]

    def send(packet: Addressed, uids: Sequence[str]) -> None:
        handles = [here[uid] for uid in uids if uid in here]
        if len(handles) < len(uids) or publisher.get_subscription_count() > len(here):
            publish_packet(publisher, packet)
        for handle in handles:
            handle(packet)

    return send


def receive_addressed(
    node: Node, uid: str, kind: type[Addressed], handle: Callable[[Addressed], None]
) -> None:
    """`handle` is called from any thread, and must not block.

    Whoever sends one kind receives the other, which is how a sender of this process is known.
    """

    def take(packet: Addressed) -> None:
        if not any(packet.sender in here for here in _RECEIVERS.values()):
            handle(packet)

    subscribe_to_packets(node, kind, take)
    _RECEIVERS[kind][uid] = handle
