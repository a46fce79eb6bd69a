"""Packets for known nodes. Where all of those are in the sender's process, DDS is left out.

The packet itself is then handed over, in the sender's thread, as a headless run shares its records.
That saves encoding it, decoding it and waking an executor, which cost more than a small actor's step.
"""

from collections.abc import Callable, Sequence
from typing import Any

from rclpy.node import Node

from throng_sim.ros.sync.packets import Packet
from throng_sim.ros.sync.transport import P, packet_sender, subscribe_to_packets

_IN_THIS_PROCESS: dict[tuple[type[Packet], str], Callable[[Any], None]] = {}


def addressed_sender(node: Node, kind: type[P]) -> Callable[[P, Sequence[str]], None]:
    """It takes a packet, and the uids of the nodes that need it."""
    publish = packet_sender(node, kind)

    def send(packet: P, uids: Sequence[str]) -> None:
        if all((kind, uid) in _IN_THIS_PROCESS for uid in uids):
            for uid in uids:
                _IN_THIS_PROCESS[kind, uid](packet)
        else:
            publish(packet)

    return send


def receive_addressed(node: Node, uid: str, kind: type[P], handle: Callable[[P], None]) -> None:
    """`handle` is called from any thread, and must not block."""
    subscribe_to_packets(node, kind, handle)
    _IN_THIS_PROCESS[kind, uid] = handle
