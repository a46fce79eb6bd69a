"""The tick loop in one process, without ROS."""

import warnings
from collections.abc import Iterator
from typing import Any

from throng_sim.core.errors import InputWarning, Problems
from throng_sim.models.actor import Actor
from throng_sim.models.stage import Snapshot, State
from throng_sim.sim.plugins import find_callable, import_callable
from throng_sim.sim.role import Outcome, Role
from throng_sim.sim.router import Router
from throng_sim.sim.scenario import Scenario
from throng_sim.sim.timeline import Timeline
from throng_sim.world.agents import Agents, copied

ENDLESS_SECONDS = 60.0
"""How long a scenario without `duration` runs when none of its actors ever finishes."""
PATIENCE_SECONDS = 3600.0
"""How long a scenario without `duration` waits for its actors to finish."""


class Simulation:
    """Every actor computes tick k + 1 from the snapshot of tick k, so their order is no matter."""

    def __init__(self, scenario: Scenario, *, defer_imports: bool = False) -> None:
        """With `defer_imports`, a controller's module is only read, until the first step."""
        self.scenario = scenario
        self._timeline = Timeline(scenario, scenario.grid)
        router, problems = Router(), Problems()
        placed: dict[str, Role] = {}
        at_fault, load = set(), find_callable if defer_imports else import_callable
        for name in scenario.placing_order:
            entry = name.partition("/")[0]
            if entry not in at_fault:
                states = {n: placed[n].state() for n in scenario.cast if n in placed}
                opening = Snapshot(0, 0.0, self._timeline.after(0), states)
                with problems.under():
                    placed[name] = Role(scenario, name, opening, router.route, load)
            if name not in placed:
                at_fault.add(entry)
        problems.raise_any()
        self._roles = {name: placed[name] for name in scenario.cast}
        awaited = [name for name, config in scenario.cast.items() if not config.endless()]
        limit = PATIENCE_SECONDS if awaited else ENDLESS_SECONDS
        self._last_tick = scenario.tick_at(scenario.settings.duration or limit)
        self._awaited = awaited if awaited and not scenario.settings.duration else list(placed)
        self._arrive_at(0)

    def _arrive_at(self, tick: int) -> None:
        states: dict[str, State] = {}
        for name, role in self._roles.items():
            states[name] = role.state()
        self.now = now = Snapshot(
            tick, self.scenario.time_at(tick), self._timeline.at(tick), states
        )
        for role in self._roles.values():
            role.see(now)

    def step(self) -> None:
        """Advance one tick."""
        now = self.now
        for role in self._roles.values():
            role.actor.step(now)
        self._arrive_at(now.tick + 1)

    @property
    def tick(self) -> int:
        return self.now.tick

    @property
    def time(self) -> float:
        """Simulated seconds."""
        return self.now.time

    @property
    def agents(self) -> Agents:
        """The records of all actors; the caller's own copy."""
        return copied(self.now.agents())

    @property
    def actors(self) -> dict[str, Actor]:
        return {name: role.actor for name, role in self._roles.items()}

    @property
    def last_tick(self) -> int:
        """The tick at which `run` stops at the latest."""
        return self._last_tick

    @property
    def done(self) -> bool:
        """Time is up or all have finished. Without a duration, endless actors are not awaited."""
        for name in self._awaited:
            if not self.now.states[name].finished:
                return self.now.tick >= self._last_tick
        return True

    def snapshots(self) -> Iterator[Snapshot]:
        """The current tick, then each one to the end of the run."""
        yield self.now
        while not self.done:
            self.step()
            yield self.now
        if self.scenario.settings.duration is None and self.tick >= self.last_tick:
            message = f"stopped after {self.time:g} s with actors still going; set a duration"
            warnings.warn(message, InputWarning, stacklevel=2)

    def run(self) -> dict[str, dict[str, Any]]:
        """Step to the end, and return the summary."""
        for _ in self.snapshots():
            pass
        return self.summary()

    def outcomes(self, *, sketched: bool = True) -> dict[str, Outcome]:
        """Where nothing is drawn, a robot is spared the scan that its sketch shows."""
        return {name: role.outcome(sketched=sketched) for name, role in self._roles.items()}

    def summary(self) -> dict[str, dict[str, Any]]:
        """Each actor's metrics so far."""
        return {name: role.summary() for name, role in self._roles.items()}
