"""What a kind of actor implements: an `ActorConfig` that builds an `Actor`."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from fnmatch import fnmatchcase
from pkgutil import resolve_name
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import AfterValidator, Field

from throng_sim.core.arrays import Floats
from throng_sim.models.stage import Snapshot, Stage
from throng_sim.world.agents import Agents
from throng_sim.world.grid import Grid
from throng_sim.world.regions import Region
from throng_sim.world.schema import Point, Section

_TOPIC = r"^/?[A-Za-z][A-Za-z0-9_]*(/[A-Za-z][A-Za-z0-9_]*)*$"


def _topic(name: str) -> str:
    if not re.fullmatch(_TOPIC, name):
        raise ValueError("should be a ROS topic of letters, digits and _, as in /robot_1/odom")
    return name


Topic = Annotated[str, Field(json_schema_extra={"pattern": _TOPIC}), AfterValidator(_topic)]
"""A ROS topic; without a leading slash it is under the simulation's namespace."""


class Cause(str, Enum):
    """What an incident was, where its metric leaves that open."""

    UNSTATED = ""
    HIT_WALL = "hit a wall"
    DROVE_INTO = "drove into"
    CUT_OFF = "cut off"
    WALKED_INTO = "walked into"
    SURPRISED = "surprised"
    OVERTAKEN = "overtaken"
    APPEARED = "appeared"
    GAVE_UP = "gave up"
    STANDSTILL = "standstill"


class Incident(NamedTuple):
    """When and where something happened that a metric counts."""

    time: float
    x: float
    y: float
    note: str
    """For people to read. Nothing is decided by it."""
    cause: Cause = Cause.UNSTATED
    other: int | None = None
    """The id of the other party to a contact."""

    @classmethod
    def of(cls, row: Sequence[Any]) -> "Incident":
        """From the list that JSON makes of one."""
        incident = cls(*row)
        return incident._replace(cause=Cause(incident.cause))


class Trend(Enum):
    """How a metric can change as a run goes on. It tells when a bound is broken for good."""

    RISES = auto()
    """As a count or a maximum."""
    FALLS = auto()
    MOMENT = auto()
    """The time at which something happened. Until then it has no value."""


@dataclass(frozen=True)
class Sketch:
    """What to draw of an actor besides its agents."""

    routes: list[Floats] = field(default_factory=list)
    """Each (n, 2) x, y."""
    places: Mapping[str, Region] = field(default_factory=dict)
    """Goals and exits, by label."""
    sensed: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    """(n, 2) x, y of what a sensor sees now."""

    def named_places(self) -> dict[str, Region]:
        """Those whose label is worth drawing: a goal's is not."""
        return {name: place for name, place in self.places.items() if not name.startswith("goal")}


class Actor(ABC):
    """One named population. Every tick: `lift` and `map_changed` if the map has, `see`, `step`.

    It may use its own state, its generator and the snapshot, and nothing else: then it gives the
    same bytes whichever process it runs in.
    """

    agents: Agents
    """Records of the current tick, by rising id. Assign a new array each step: others hold this."""
    finished: bool = False
    """The run may end once every actor says so. A finished actor is still stepped."""
    signal: Mapping[str, Any] = {}
    """A few JSON values for the other parts of the same entry; they arrive with the records."""

    goal_topic: str | None = None
    """Under ROS, poses on this topic go to `redirect`."""
    odometry_topic: str | None = None
    """Under ROS, odometry on this topic goes to `follow`."""

    @abstractmethod
    def step(self, now: Snapshot) -> None:
        """Go from `now.tick` to the next tick."""

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """Metrics so far: plain numbers, flags, None for "has not happened", or dicts of them."""

    def see(self, now: Snapshot) -> None:  # noqa: B027
        """Take note of a tick. Unlike `step`, this is called for a run's last tick too."""

    def lift(self, places: Mapping[int, complex], taken: Floats) -> None:  # noqa: B027
        """By row, where those go whom a new wall covers, if its config has a `landing_gap`.

        An actor that finds its own places keeps off the (n, 3) discs `taken` by the others.
        """

    def map_changed(self, grid: Grid) -> None:  # noqa: B027
        """An event or another map, perhaps of another size. A wall may now stand on an agent."""

    def incidents(self) -> dict[str, list[Incident]]:
        """By metric, the moments behind it; shown when an expectation on it fails."""
        return {}

    def sketch(self) -> Sketch:
        return Sketch()

    def plan(self) -> Floats | None:
        """(n, 2) the route that it follows, if it is one to; the same array until that changes."""
        return None

    def fields(self) -> dict[str, Grid]:
        """Inner fields scaled to 0..100, by name. Asked for only while someone is looking."""
        return {}

    def set_points(self) -> Mapping[int, int]:
        """The agents that real robots may track: for each id, the I of `ENTRY/agent_I/pose`."""
        return {}

    def redirect(self, goal: Point) -> None:
        """Head for a new goal from the next step on. An `InputError` refuses it."""
        raise NotImplementedError

    def follow(self, x: float, y: float, yaw: float, vx: float, vy: float) -> None:
        """The latest pose and velocity, in the map frame, of an outside robot."""
        raise NotImplementedError


class ActorConfig(Section):
    """One entry under `actors`. Its module must import quickly, so it holds no kernels."""

    built_by: ClassVar[str | None] = None
    """`module:name` of what makes the actor from (config, stage). A run imports it; a launch
    file, which only reads the keys, does not."""
    compiled_meanwhile: ClassVar[tuple[str, ...]] = ()
    """`module:name` of its `direct` kernels that a second core is to compile in a first run."""
    recorded: ClassVar[bool] = False
    """Whether its agents follow a recording, and so cannot react to anyone."""
    trends: ClassVar[Mapping[Trend, Sequence[str]]] = {}
    """The metrics that change only one way; `*` in a name stands for any text."""

    @property
    def parts(self) -> tuple[str, ...]:
        """An entry `carts` with parts `leader` and `followers` is two actors, `carts/leader`..."""
        return ("",)

    def build(self, stage: Stage) -> Actor:
        """The actor at tick 0. An `InputError` lists every mistake, with keys below this entry."""
        if self.built_by is None:
            raise NotImplementedError(f"{type(self).__name__} needs `built_by`, or its own `build`")
        actor: Actor = resolve_name(self.built_by)(self, stage)
        return actor

    @abstractmethod
    def metrics(self, part: str) -> Iterable[str]:
        """The keys of the summary, nested ones with dots: all that `expect` may name."""

    @abstractmethod
    def population(self) -> int:
        """Agents at the start, over all parts."""

    def trend_of(self, metric: str) -> Trend | None:
        for trend, names in self.trends.items():
            if any(fnmatchcase(metric, name) for name in names):
                return trend
        return None

    def expectations(self) -> dict[str, dict[str, Any]]:
        """By metric, bounds that its keys imply. A scenario's own `expect` comes before them."""
        return {}

    def placing_rank(self, part: str) -> int:
        """Actors are placed by rising rank, each clear of those before it.

        0 stands at a given point, 1 lines up behind something, 2 is scattered over a region.
        """
        return 2

    def outline(self) -> Floats | None:
        """(n, 2) corners of each agent's body, with x ahead; None for the disc of its record."""
        return None

    def landing_gap(self) -> float | None:
        """Metres between its agents' rims, if they take the places that `lift` gives them."""
        return None

    def makes_room(self) -> bool:
        """Whether it clears a lane by the rule of way, so that asking may save a long way round."""
        return False

    def endless(self) -> bool:
        """Whether this entry goes on for ever, as a flock does."""
        return False

    def callables(self) -> list[str]:
        """Each `module:function` that it will import; a sweep sends these to its workers."""
        return []
