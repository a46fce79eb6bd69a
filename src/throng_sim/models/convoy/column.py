"""The convoy's motion, which the leader and the followers both work out.

They may be in different processes, and each sees the other a tick late. So the leader announces
the head's next move a tick ahead, in its signal, and both apply it to the same snapshot by the same
rules. The followers then move in the very tick that the leader does, which holds the gap, and if an
agent has stepped in the way both know that the move is off.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from throng_sim.models.convoy.chain import Chain
from throng_sim.models.convoy.mending import Mending
from throng_sim.models.convoy.rope import Rules
from throng_sim.models.convoy.shaping import is_clear
from throng_sim.models.convoy.surroundings import Surroundings
from throng_sim.models.stage import Snapshot
from throng_sim.world.grid import Grid


class Column:
    def __init__(self, chain: Chain, world: Surroundings) -> None:
        self.chain = chain
        self.backing = False
        """The last member goes first."""
        self.mending: Mending | None = None
        self.discs = np.zeros((0, 5))
        """The agents that were near at the last step."""
        self._world = world
        self._new_map = False

    def facing(self, *, backward: bool) -> Chain:
        """The chain with the last member, or else the leader, for its head."""
        return self.chain if backward == self.backing else self.chain.flipped()

    def map_changed(self, grid: Grid) -> None:
        world = self._world
        before = self.mending.before if self.mending else world.walls
        world.change_map(grid)
        forward = self.facing(backward=False)
        self._new_map, self.mending = True, Mending.if_needed(forward, world, before)
        if self.mending:
            self.chain, self.backing = forward, False

    def obey(self, signal: Mapping[str, Any], now: Snapshot) -> None:
        """Go one tick on. `path` is the head's move, and `backing` says which end the head is."""
        world = self._world
        self.discs = world.discs(now, self.chain.rope)
        if self.mending:
            self.chain, whole = self.mending.step(self.chain, self.discs)
            self.mending = None if whole else self.mending
            return
        self.chain, self.backing = self.facing(backward=signal["backing"]), signal["backing"]
        path = np.array(signal["path"]) if signal["path"] else self.chain.rope[:1]
        if self._new_map and not is_clear(path, world.walls, world.config.radius):
            path = path[:1]
        self._new_map = False
        rules = backing_rules(world.rules) if self.backing else world.rules
        self.chain = self.chain.pulled(path, self.discs, world.walls, rules)


def backing_rules(rules: Rules) -> Rules:
    """A convoy backs by the `trail` law, so that the leader comes along the planned line."""
    return rules._replace(sight=-1.0)
