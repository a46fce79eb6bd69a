"""What the simulation hands to an actor: a `Stage` at the start, and a `Snapshot` every tick."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.errors import InputError, suggestion
from throng_sim.world.agents import AGENT, Agents, joined
from throng_sim.world.grid import Grid
from throng_sim.world.schema import ANY_CASE, Point, Section
from throng_sim.world.tracks import Tracks

if TYPE_CHECKING:
    from throng_sim.world.walls import Walls


def to_nanosecond(seconds: float) -> float:
    """Rounded as a ROS stamp is; several times quicker than `round(seconds, 9)`."""
    return round(seconds * 1e9) / 1e9


@dataclass(slots=True)
class State:
    """What one actor publishes at one tick. Do not change it."""

    agents: Agents
    finished: bool = False
    signal: Mapping[str, Any] = field(default_factory=dict)


@dataclass(slots=True)
class Snapshot:
    """The world at one tick. It is the same to the bit in every process. Do not change it."""

    tick: int
    time: float
    grid: Grid | None
    states: Mapping[str, State]

    @property
    def walls(self) -> "Walls":
        return self.grid.walls if self.grid else _open_plane()

    @property
    def mapped(self) -> Grid | None:
        """The map as a robot is given it: `grid` without the scenario's `obstacles`."""
        return self.grid.mapped if self.grid else None

    def agents(self, *, without: Collection[str] = ()) -> Agents:
        """The records of all actors but those named. Do not write to them."""
        parts = [state.agents for name, state in self.states.items() if name not in without]
        return joined(parts) if parts else np.zeros(0, AGENT)


@cache
def _open_plane() -> "Walls":
    from throng_sim.world.walls import OPEN_PLANE

    return OPEN_PLANE


class RouteOptions(Section):
    """How the planner is to find a route."""

    mode: Annotated[Literal["corridor", "shortest", "wavefront"], ANY_CASE] = "corridor"
    straighten: bool = True
    """False keeps the corridors' raw centre line."""
    histogram_correction: bool = False
    """Run along the sides of wide areas, not through their middle."""


@dataclass(frozen=True)
class Stage:
    """All that an actor is built from."""

    name: str
    """The actor's whole name, such as `carts/leader`."""
    dt: float
    rng: np.random.Generator
    """Seeded from the scenario's seed and the name; the only randomness an actor may use."""
    first_id: int
    """The actor numbers its agents upward from here."""
    opening: Snapshot
    """The map and its obstacles before any event, and the actors placed before this one."""
    terrain: Grid | None
    """The scenario's `terrain` map."""
    last_unblock: float
    """When the last `unblock` or `remove` event falls, or 0: until then a way may yet open."""
    cast: Mapping[str, "Any"]
    """Every actor's `ActorConfig`, by whole name."""
    plan_route: Callable[[Point, Point, float, RouteOptions], Floats]
    """(start, goal, radius, options) to (n, 2) points on the current map, or `PlanningError`."""
    import_callable: Callable[[str], Callable[..., Any]]
    """A user's `module:function`, freshly loaded, or `InputError`."""
    read_tracks: Callable[[], Tracks] | None = None
    """For an entry that is a `TrackFile`: its recording, or `InputError`."""

    @property
    def entry(self) -> str:
        """The key under `actors`: `carts` for `carts/leader`."""
        return self.name.partition("/")[0]

    @property
    def part(self) -> str:
        return self.name.partition("/")[2]

    def actors_called(self, name: str) -> list[str]:
        """The whole names that a scenario means by `name`: a convoy's is both of its actors."""
        found = [whole for whole in self.cast if name in (whole, whole.partition("/")[0])]
        if not found:
            raise InputError(f"there is no actor '{name}'; {suggestion(name, self.cast)}")
        return found
