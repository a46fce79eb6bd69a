"""Sends and receives packets.

A packet is a `UInt8MultiArray`, so that no message package has to be built: its fields travel as
JSON in the label of the layout, and agent records or a `payload` as the data. Every topic is
latched, so it does not matter who starts first.
"""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, make_dataclass
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np
from pydantic import TypeAdapter
from rclpy.node import Node
from rclpy.publisher import Publisher
from std_msgs.msg import MultiArrayDimension, UInt8MultiArray

from throng_sim.models.stage import State
from throng_sim.ros import messages, qos
from throng_sim.ros.sync.packets import Ending, Frame, Packet, ServedMap
from throng_sim.world.agents import AGENT

_RETRIES = 5
_RETRY_DELAY = 0.02  # wall seconds; chosen so that all retries take a fraction of a heartbeat
_LARGE_KEPT = 4  # of frames and maps; only a reset sends a frame before the last is answered
_IN_THE_LABEL: dict[str, Any] = {"states": dict[str, tuple[int, Any, Any]], "payload": None}

P = TypeVar("P", bound=Packet)


def encode(packet: Packet) -> UInt8MultiArray:
    message, head = UInt8MultiArray(), dict(vars(packet))
    if states := head.get("states"):
        head["states"] = {n: (len(s.agents), s.finished, s.signal) for n, s in states.items()}
        message.data = messages.as_array("B", *(state.agents for state in states.values()))
    if "payload" in head:
        message.data, head["payload"] = messages.as_array("B", head["payload"]), None
    label = json.dumps(head, default=_plain)
    message.layout.dim = [MultiArrayDimension(label=label)]
    return message


def decode(kind: type[P], message: UInt8MultiArray) -> P:
    """It raises `ValueError` for whatever `encode` did not make."""
    try:
        label = json.loads(message.layout.dim[0].label)
    except (IndexError, RecursionError) as error:
        raise ValueError("it has no fields") from error
    packet_type: type = kind
    head = dict(vars(_head_of(packet_type).validate_python(label)))
    if states := head.get("states"):
        agents, first = np.frombuffer(message.data, AGENT), 0
        for name, (count, finished, signal) in states.items():
            states[name] = State(agents[first : first + count], finished, signal)
            first += count
        if first != len(agents):
            raise ValueError(f"it has {len(agents)} records, and counts {first}")
    if "payload" in head:
        head["payload"] = np.frombuffer(message.data, np.uint8)
    return kind(**head)


@cache
def _head_of(kind: type[Packet]) -> TypeAdapter[Any]:
    """Checks the fields that travel in the label, by the types that the packet declares."""
    types = [(field.name, _IN_THE_LABEL.get(field.name, field.type)) for field in fields(kind)]
    return TypeAdapter(make_dataclass(kind.__name__, types))


def _plain(value: Any) -> Any:
    """For JSON: an `Ending`, or numpy's numbers."""
    return vars(value) if isinstance(value, Ending) else value.tolist()


def packet_sender(node: Node, kind: type[P], depth: int = 1) -> Callable[[P], None]:
    return partial(publish_packet, packet_publisher(node, kind, depth))


def packet_publisher(node: Node, kind: type[Packet], depth: int = 1) -> Publisher:
    return node.create_publisher(UInt8MultiArray, kind.topic, qos.latched(depth))


def publish_packet(publisher: Publisher, packet: Packet) -> None:
    """On a busy machine Fast DDS has been seen to refuse a write, and no packet may be lost."""
    message = encode(packet)
    for _ in range(_RETRIES):
        with suppress(RuntimeError):  # rclpy's RCLError, which it does not export
            publisher.publish(message)
            return
        time.sleep(_RETRY_DELAY)
    publisher.publish(message)


def subscribe_to_packets(node: Node, kind: type[P], handle: Callable[[P], None]) -> None:
    """Anyone can publish on the topic, so what is no packet is passed over."""
    warned = False

    def take(message: UInt8MultiArray) -> None:
        nonlocal warned
        try:
            packet = decode(kind, message)
        except ValueError:
            if not warned:
                node.get_logger().warning(
                    f"ignoring a message on {node.resolve_topic_name(kind.topic)} that is from "
                    "no node of this version of throng_sim"
                )
            warned = True
        else:
            handle(packet)

    profile = qos.latched(_LARGE_KEPT) if kind in (Frame, ServedMap) else qos.FAN_IN
    node.create_subscription(UInt8MultiArray, kind.topic, take, profile)
