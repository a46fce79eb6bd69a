"""What the nodes say to each other, on the topics under `sim/`. It is no public interface.

The clock is the hub. It sends every actor a `Frame` that holds all records of tick k; each answers
with a `Report` that holds its own for tick k + 1; when all have, and the time has come, it sends
the next. Every topic is latched, so it does not matter who starts first.

A packet is a `UInt8MultiArray`, so that nothing has to be built: its fields travel as JSON in the
label of the layout, and agent records as the data.
"""

import json
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeVar

import numpy as np
from rclpy.node import Node
from std_msgs.msg import MultiArrayDimension, UInt8MultiArray

from throng_sim.models.actor import Incident, Sketch
from throng_sim.models.stage import State
from throng_sim.ros import messages, qos
from throng_sim.sim.role import Outcome
from throng_sim.world.agents import AGENT
from throng_sim.world.regions import Region

_RETRIES = 5

BEAT_SECONDS = 0.5
SILENT_BEATS = 12
"""Missed in a row before a node counts as dead. Counted in the watcher's own beats, not by the
wall clock, so that a watcher which was itself held up accuses nobody."""


@dataclass
class Packet:
    topic: ClassVar[str]


@dataclass
class Ending:
    """Why a run or a node ends."""

    status: int = 0
    reason: str = ""
    interrupted: bool = False
    verdict: bool = False
    """The run was whole, so a status is the clock's and the recorder's alone."""


@dataclass
class Beat(Packet):
    """From each node to the clock: it is alive, or why it is leaving."""

    topic = "sim/beats"
    name: str
    uid: str
    scenario: str
    """A fingerprint, so that nodes which were given different scenarios are found out."""
    joined: str
    """The clock that it has heard admit it."""
    leaving: dict[str, Any] | None


@dataclass
class Control(Packet):
    """From the clock to all, each beat and on every change."""

    topic = "sim/control"
    clock: str
    born: float
    members: dict[str, str]
    """The uid admitted under each name."""
    time: float
    map: str | None
    """The digest of the map before events."""
    events: int
    ending: dict[str, Any] | None


@dataclass
class Frame(Packet):
    """All records of one tick; or, while `placing`, of the actors placed so far."""

    topic = "sim/frames"
    clock: str
    serial: int
    run: int
    """Counts resets."""
    tick: int
    map: str | None
    lockstep: bool
    placing: str | None = None
    last: bool = False
    states: Mapping[str, State] = field(default_factory=dict)


@dataclass
class Report(Packet):
    """The answer to a frame: an actor's next state, or the recorder's receipt."""

    topic = "sim/reports"
    clock: str
    serial: int
    name: str
    states: Mapping[str, State] = field(default_factory=dict)


@dataclass
class Account(Packet):
    """An actor's `Outcome`, for the recorder."""

    topic = "sim/accounts"
    clock: str
    run: int
    actor: str
    summary: dict[str, Any]
    incidents: dict[str, list[Any]]
    sketch: dict[str, Any]

    def outcome(self) -> Outcome:
        incidents = {key: [Incident(*i) for i in found] for key, found in self.incidents.items()}
        return Outcome(self.summary, incidents, sketch_from(self.sketch))


@dataclass
class RouteRequest(Packet):
    """`GetPlan` has no room for a radius, a mode, the tick's own map or a reason for failing."""

    topic = "sim/route_requests"
    clock: str
    ticket: str
    map: str
    events: int
    start: list[float]
    goal: list[float]
    radius: float
    options: dict[str, Any]


@dataclass
class RouteReply(Packet):
    topic = "sim/route_replies"
    ticket: str
    points: list[list[float]]
    failure: str | None = None
    message: str = ""


def sketch_data(sketch: Sketch) -> dict[str, Any]:
    return {
        "routes": [np.asarray(route).tolist() for route in sketch.routes],
        "places": {label: r.model_dump(exclude_none=True) for label, r in sketch.places.items()},
    }


def sketch_from(data: Mapping[str, Any]) -> Sketch:
    places = {label: Region(**shape) for label, shape in data["places"].items()}
    return Sketch([np.array(route) for route in data["routes"]], places)


P = TypeVar("P", bound=Packet)


def encode(packet: Packet) -> UInt8MultiArray:
    message, head = UInt8MultiArray(), dict(vars(packet))
    if states := head.get("states"):
        head["states"] = {n: (len(s.agents), s.finished, s.signal) for n, s in states.items()}
        message.data = messages.as_bytes(*(state.agents for state in states.values()))
    label = json.dumps(head, default=lambda value: value.tolist())  # numpy's numbers
    message.layout.dim = [MultiArrayDimension(label=label)]
    return message


def decode(kind: type[P], message: UInt8MultiArray) -> P:
    head = json.loads(message.layout.dim[0].label)
    if states := head.get("states"):
        agents, first = np.frombuffer(message.data, AGENT), 0
        for name, (count, finished, signal) in states.items():
            states[name] = State(agents[first : first + count], finished, signal)
            first += count
    return kind(**head)


def sender(node: Node, kind: type[P], depth: int = 1) -> Callable[[P], None]:
    publisher = node.create_publisher(UInt8MultiArray, kind.topic, qos.latched(depth))

    def send(packet: P) -> None:
        """On a busy machine Fast DDS has been seen to refuse a write, and no packet may be lost."""
        message = encode(packet)
        for _ in range(_RETRIES):
            with suppress(RuntimeError):  # rclpy's RCLError, which it does not export
                publisher.publish(message)
                return
            time.sleep(0.02)
        publisher.publish(message)

    return send


def listen(node: Node, kind: type[P], handle: Callable[[P], None]) -> None:
    profile = qos.latched(4) if kind is Frame else qos.GATHER
    node.create_subscription(
        UInt8MultiArray, kind.topic, lambda message: handle(decode(kind, message)), profile
    )


def names(nodes: Iterable[str]) -> str:
    return ", ".join(f"'{name}'" for name in sorted(nodes))
