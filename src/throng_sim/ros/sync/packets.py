"""What the nodes say to each other, on the topics under `sim/`. It is not a public interface.

The clock is the hub. It sends every actor a `Frame` that holds all records of tick k, and each
answers with a `Report` that holds its own for tick k + 1. When all have answered and the next tick
is due, the clock sends the next frame.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from throng_sim.models.actor import Incident, Sketch
from throng_sim.models.stage import State
from throng_sim.sim.role import Outcome
from throng_sim.world.grid import Grid
from throng_sim.world.regions import Region


@dataclass
class Packet:
    topic: ClassVar[str]


@dataclass
class Ending:
    """Why a run or a node ends."""

    status: int = 0
    reason: str = ""
    interrupted: bool = False
    judged: bool = False
    """The run was complete and `status` is its verdict, which only the clock and recorder take."""
    signal: str = ""
    """The name of what interrupted it, unless that was the user's Ctrl-C."""
    never_came_up: bool = False
    """A robot's controller gave no first command."""


@dataclass
class Heartbeat(Packet):
    """From each node to the clock: it is alive, or why it is leaving."""

    topic = "sim/beats"
    name: str
    uid: str
    fingerprint: dict[str, str]
    """Of its scenario, until it is admitted: the clock detects a node that was given another."""
    admitted_by: str
    """The uid of the clock that admitted it; empty until it has heard so."""
    ending: Ending | None
    done: bool = False
    """Its last work is done, so `ending` is final."""
    warning: str = ""
    """What is amiss, for `diagnostics`."""
    captures: str = ""
    """From the recorder: whether it wants the actors' captures for the page or the bag."""


@dataclass
class ServedMap(Packet):
    """From our map server to all: the map before any event."""

    topic = "sim/map"
    server: str
    """Its uid."""
    width: int
    resolution: float
    origin: tuple[float, float, float]
    payload: np.ndarray
    """The cells' bytes."""

    def __post_init__(self) -> None:
        if not (0 < self.width <= len(self.payload) and len(self.payload) % self.width == 0):
            raise ValueError(f"{len(self.payload)} cells make no rows of {self.width}")

    @classmethod
    def of(cls, grid: Grid, server: str) -> "ServedMap":
        return cls(server, grid.width, grid.resolution, grid.origin, grid.data.ravel())

    def grid(self, allow_unknown: bool) -> Grid:
        cells = self.payload.view(np.int8).reshape(-1, self.width)
        return Grid(cells, self.resolution, self.origin, allow_unknown)


@dataclass
class Control(Packet):
    """From the clock to all, each heartbeat and on every change."""

    topic = "sim/control"
    clock: str
    started: float
    """Unix time. Of two clocks, the one that started later ends."""
    members: dict[str, str]
    """The uid admitted under each name."""
    time: float
    """As on `/clock`."""
    map: str | None
    """The digest of the map before events."""
    events: int
    """How many of the scenario's events have happened."""
    ending: Ending | None
    run: int = 0
    """That of the latest tick: it rises once a reset has put `/clock` back."""


@dataclass
class Frame(Packet):
    """All records of one tick; or, while `placing`, of the actors placed so far."""

    topic = "sim/frames"
    clock: str
    sequence: int
    """Counts frames, across resets."""
    run: int
    """Counts resets."""
    tick: int
    map: str | None
    lockstep: bool
    placing: str | None = None
    last: bool = False
    states: Mapping[str, State] = field(default_factory=dict)
    captures: str = ""
    """As the recorder's heartbeat has it."""
    holding: bool = False
    """Tick 0 is yet to come: all stand, while `/clock` runs for a robot's stack to start on."""
    lead: int = 0
    """Ticks by which `/clock` is ahead of the scenario."""

    @property
    def sender(self) -> str:
        return self.clock


@dataclass
class Report(Packet):
    """The answer to a frame: an actor's next state, or the recorder's acknowledgement."""

    topic = "sim/reports"
    clock: str
    sequence: int
    name: str
    sender: str
    """Its uid."""
    states: Mapping[str, State] = field(default_factory=dict)
    awaited: str = ""
    """While `holding`, what a robot is not ready without."""


@dataclass
class OutcomeReport(Packet):
    """An actor's `Outcome`, for the recorder."""

    topic = "sim/accounts"
    clock: str
    run: int
    actor: str
    summary: dict[str, Any]
    incidents: dict[str, list[Any]]
    sketch: dict[str, Any]

    def outcome(self) -> Outcome:
        incidents = {key: [*map(Incident.of, rows)] for key, rows in self.incidents.items()}
        return Outcome(self.summary, incidents, sketch_from_data(self.sketch))


@dataclass
class RouteRequest(Packet):
    """`GetPlan` has no room for a radius, a mode, the tick's own map or a reason for failing."""

    topic = "sim/route_requests"
    clock: str
    request_id: str
    map: str
    events: int
    grid: str
    """The digest of the grid to plan on: the world after those events, or what is mapped of it."""
    start: list[float]
    goal: list[float]
    radius: float
    options: dict[str, Any]


@dataclass
class RouteReply(Packet):
    topic = "sim/route_replies"
    request_id: str
    points: list[list[float]]
    failure: str | None = None
    message: str = ""


def sketch_to_data(sketch: Sketch) -> dict[str, Any]:
    return {
        "routes": [np.asarray(route).tolist() for route in sketch.routes],
        "places": {label: r.model_dump(exclude_none=True) for label, r in sketch.places.items()},
    }


def sketch_from_data(data: Mapping[str, Any]) -> Sketch:
    places = {label: Region(**shape) for label, shape in data["places"].items()}
    return Sketch([np.array(route) for route in data["routes"]], places)
