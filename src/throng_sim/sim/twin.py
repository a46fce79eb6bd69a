"""The delay that robots cause an actor's people, against the same seed without them."""

import numpy as np

from throng_sim.models.actor import Actor
from throng_sim.models.shared.others import HEADROOM
from throng_sim.models.stage import Snapshot, State
from throng_sim.world.agents import Kind, copied

DELAY = "delay_by_robot"
"""The metric of an actor that has a twin."""

_ALOFT = 100 * HEADROOM  # metres
_ROBOT = int(Kind.ROBOT)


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

    def follow(self, now: Snapshot) -> None:
        """Once for each tick of the real run."""
        actor, real = self.actor, now.states[self._name].agents
        self._extra += len(real) - len(actor.agents)
        if len(real) and (last := real["id"].item(-1)) > self._last_id:
            self._people += int(np.count_nonzero(real["id"].astype(np.int64) > self._last_id))
            self._last_id = last
        own, states = State(actor.agents, bool(actor.finished), actor.signal), {}
        for name, state in now.states.items():
            states[name] = own if name == self._name else _out_of_the_way(state)
        without = Snapshot(now.tick, now.time, now.grid, states)
        actor.see(without)
        actor.step(without)

    @property
    def delay(self) -> float | None:
        """Seconds by which people have left later than their twins, on average."""
        return self._extra * self._dt / self._people if self._people else None


def _out_of_the_way(state: State) -> State:
    if not len(state.agents) or state.agents["kind"].item(0) != _ROBOT:
        return state
    agents = copied(state.agents)
    agents["z"] = _ALOFT
    return State(agents, state.finished, state.signal)
