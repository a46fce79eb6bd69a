"""Whether the robot drives between people who are together."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from throng_sim.models.actor import Incident
from throng_sim.models.robot.metrics import STANDING_SPEED
from throng_sim.models.robot.outline_contacts import Stride
from throng_sim.models.shared.metrics import Count
from throng_sim.models.stage import State
from throng_sim.world.agents import motion_of

_TOGETHER = 2.5  # metres; members of a party who are further apart have left a way between them
_BETWEEN = 0.1  # metres from the line between two, within which the robot's centre is between them


class CourtesyMetrics:
    def __init__(self) -> None:
        self.crossings = Count()
        self._split: set[int] = set()  # the members of each party that has been crossed

    def see(self, time: float, own: Stride, gap: float, states: Mapping[str, State]) -> None:
        """`gap` is the metres to the nearest person."""
        if abs(own.velocity) <= STANDING_SPEED or gap > _TOGETHER:
            return
        for name, state in states.items():
            for ids in state.signal.get("parties", ()):
                if self._split.isdisjoint(ids) and _between(own, state, ids):
                    self._split.update(ids)
                    note = f"the robot drove through a party of {len(ids)} of '{name}'"
                    self.crossings.add(Incident(time, own.place.real, own.place.imag, note))


def _between(own: Stride, state: State, ids: list[int]) -> bool:
    places = motion_of(state.agents[np.searchsorted(state.agents["id"], ids)])[0] - own.place
    for one, other in combinations(places.tolist(), 2):
        if 0 < (apart := abs(other - one)) < _TOGETHER:
            seen = -one * apart / (other - one)  # the robot: along the line, and beside it
            if 0 < seen.real < apart and abs(seen.imag) < _BETWEEN + abs(own.step):
                return True
    return False
