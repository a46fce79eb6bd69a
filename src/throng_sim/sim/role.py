"""One actor as the tick loop drives it, headless and in a node alike."""

import copy
import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.errors import InputError, RunError
from throng_sim.models.actor import Actor, Incident, Sketch
from throng_sim.models.shared.lifting import Landings
from throng_sim.models.stage import RouteOptions, Snapshot, Stage, State
from throng_sim.sim.plugins import import_callable
from throng_sim.sim.scenario import Scenario
from throng_sim.sim.twin import DELAY, Twin
from throng_sim.world.agents import AGENT, IDS_PER_ACTOR
from throng_sim.world.grid import Grid
from throng_sim.world.schema import Point

RouteSource = Callable[[Grid | None, Point, Point, float, RouteOptions], Floats]


@dataclass(frozen=True)
class Outcome:
    """What an actor has to say of a run."""

    summary: dict[str, Any]
    incidents: dict[str, list[Incident]] = field(default_factory=dict)
    sketch: Sketch = field(default_factory=Sketch)


class Role:
    def __init__(
        self,
        scenario: Scenario,
        name: str,
        opening: Snapshot,
        routes: RouteSource,
        load: Callable[..., Any] = import_callable,
    ) -> None:
        """Build the actor; an `InputError` names the file and the whole key."""
        self.name = name
        self._grid = opening.grid
        self._routes = routes
        salt = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "little")
        events = scenario.settings.events
        self._stage = stage = Stage(
            name=name,
            dt=scenario.settings.dt,
            rng=np.random.default_rng([scenario.settings.seed, salt]),
            first_id=list(scenario.cast).index(name) * IDS_PER_ACTOR,
            opening=opening,
            terrain=scenario.terrain,
            last_unblock=max((e.at for e in events if e.unblock or e.remove), default=0.0),
            cast=scenario.cast,
            plan_route=self._plan_route,
            import_callable=partial(load, folder=scenario.modules),
            read_tracks=partial(scenario.tracks, name),
        )
        same_draws = copy.deepcopy(stage.rng) if name in scenario.settings.twins else None
        try:
            self.actor = scenario.cast[name].build(stage)
        except InputError as error:
            located = (p.under(f"actors.{stage.entry}", scenario.file) for p in error.problems)
            raise InputError(*located) from None
        self._twin: Twin | None = None
        if same_draws:
            twin = scenario.cast[name].build(replace(stage, rng=same_draws))
            self._twin = Twin(name, twin, stage.dt)

    def _plan_route(
        self, start: Point, goal: Point, radius: float, options: RouteOptions
    ) -> Floats:
        (x0, y0), (x1, y1) = map(float, start), map(float, goal)
        return self._routes(self._grid, (x0, y0), (x1, y1), float(radius), options)

    def see(self, now: Snapshot) -> None:
        if now.grid is not self._grid:
            self._change_map(now)
        self.actor.see(now)
        if self._twin:
            self._twin.follow(now)

    def _change_map(self, now: Snapshot) -> None:
        before, self._grid = self._grid, now.grid
        if now.grid and before and now.grid.digest != before.digest:
            self._land(self.actor, before, now)
            if self._twin:
                self._land(self._twin.actor, before, self._twin.world(now))

    def _land(self, actor: Actor, before: Grid, now: Snapshot) -> None:
        assert now.grid
        landings = Landings(before, now, self._stage.cast, self._stage.dt)
        actor.lift(landings.of(self.name), landings.taken(self.name))
        actor.map_changed(now.grid)

    def state(self) -> State:
        actor = self.actor
        # Kernels and messages take the records' bytes as they are.
        if (dtype := actor.agents.dtype) is not AGENT and dtype != AGENT:
            raise RunError(f"{self.name}: its agents must be records as new_agents makes them")
        return State(actor.agents, bool(actor.finished), actor.signal)

    def summary(self) -> dict[str, Any]:
        summary = self.actor.summary() | ({DELAY: self._twin.delay} if self._twin else {})
        return {key: _plain(value) for key, value in summary.items()}

    def outcome(self, *, sketched: bool = True) -> Outcome:
        sketch = self.actor.sketch() if sketched else Sketch()
        return Outcome(self.summary(), self.actor.incidents(), sketch)


def _plain(value: Any) -> Any:
    """Values that JSON can hold: no numpy scalars, and None for what is not finite."""
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return float(f"{value:.9g}") if math.isfinite(value) else None
    return value
