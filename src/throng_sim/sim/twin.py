"""The delay that robots cause an actor's people, against the same seed without them."""

from dataclasses import replace

import numpy as np

from throng_sim.models.actor import Actor
from throng_sim.models.shared.others import HEADROOM
from throng_sim.models.stage import Snapshot, State, to_nanosecond
from throng_sim.world.agents import Kind, copied

DELAY = "delay_by_robot"
"""The metric of an actor that has a twin."""

_ALOFT = 100 * HEADROOM  # metres
_ROBOT = int(Kind.ROBOT)
# Twins who take twice as long as the real people, and this much more, are taken to be stuck.
_PATIENCE = 60.0  # seconds; a choice, as those of encounter_dense_crowd lag by up to 10 s


class Twin:
    """A second copy of an actor, in a world whose robots pass high over everyone's head.

    People who time themselves by a robot still do, as it keeps its track; but nobody sees or
    touches it. Taking it out altogether would leave them waiting for their cue.
    """

    def __init__(self, name: str, actor: Actor, dt: float) -> None:
        self._name, self.actor, self._dt = name, actor, dt
        self._extra = 0  # ticks that the real people have been present beyond their twins, in all
        self._last_id = -1
        self._people = 0
        self._ran_on = self._stuck = False

    def world(self, now: Snapshot) -> Snapshot:
        """A tick of the real run, as the twins have it."""
        actor = self.actor
        own, states = State(actor.agents, bool(actor.finished), actor.signal), {}
        for name, state in now.states.items():
            is_robot = len(state.agents) and state.agents["kind"].item(0) == _ROBOT
            states[name] = own if name == self._name else _aloft(state) if is_robot else state
        return Snapshot(now.tick, now.time, now.grid, states)

    def follow(self, now: Snapshot) -> None:
        """Once for each tick of the real run."""
        if self._ran_on:
            return
        real = now.states[self._name]
        if len(real.agents) and (last := real.agents["id"].item(-1)) > self._last_id:
            ids = real.agents["id"].astype(np.int64)
            self._people += int(np.count_nonzero(ids > self._last_id))
            self._last_id = last
        if real.finished and not self.actor.finished:
            self._run_on(now)
        else:
            self._step(now)

    def _step(self, now: Snapshot) -> None:
        actor, real, world = self.actor, now.states[self._name], self.world(now)
        if not (real.finished and actor.finished):
            self._extra += len(real.agents) - len(actor.agents)
        actor.see(world)
        actor.step(world)

    def _run_on(self, now: Snapshot) -> None:
        """The run may end with the real people, so twins who lag finish at once, and alone."""
        others = {name: replace(_aloft(state), finished=True) for name, state in now.states.items()}
        for tick in range(now.tick, 2 * now.tick + round(_PATIENCE / self._dt)):
            if not self.actor.finished:
                self._step(Snapshot(tick, to_nanosecond(tick * self._dt), now.grid, others))
        self._ran_on, self._stuck = True, not self.actor.finished

    @property
    def delay(self) -> float | None:
        """Seconds by which people have left later than their twins, on average."""
        return self._extra * self._dt / self._people if self._people and not self._stuck else None


def _aloft(state: State) -> State:
    agents = copied(state.agents)
    agents["z"] = _ALOFT
    return State(agents, state.finished, state.signal)
