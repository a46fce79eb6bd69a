"""Evenly spaced ticks of a run of any length, in bounded memory, to draw it from."""

from dataclasses import dataclass

import numpy as np

from throng_sim.models.stage import Snapshot
from throng_sim.report.packed_grid import PackedGrid
from throng_sim.world.agents import Agents
from throng_sim.world.grid import Grid

MOST_AGENTS = 4096
"""Of one actor in one sample. A larger actor is thinned to every 2nd, 4th, 8th... id."""
MOST_ROWS = 500_000
"""Agent records in all samples (18 MB). Beyond it, only `FEWEST_SAMPLES` are kept."""
FEWEST_SAMPLES, MOST_SAMPLES = 200, 2400


@dataclass(frozen=True)
class Sample:
    time: float
    map: PackedGrid
    """The same object for as long as the map stands."""
    agents: dict[str, Agents]
    counts: dict[str, int]
    """How many agents each actor really had."""


class Samples:
    """Whenever it is full it drops every second sample and halves its rate."""

    def __init__(
        self,
        stride: int = 1,
        most_agents: int = MOST_AGENTS,
        most_rows: int = MOST_ROWS,
        fewest: int = FEWEST_SAMPLES,
    ) -> None:
        """`stride` is the ticks between two samples, to begin with."""
        self._most_agents, self._most_rows, self._fewest = most_agents, most_rows, fewest
        self._kept: list[Sample] = []
        self._rows = 0
        self._stride = stride
        self._strides: dict[str, int] = {}
        self._latest: Snapshot | None = None
        self._grid: Grid | None = None
        self._map: PackedGrid | None = None

    def add(self, now: Snapshot) -> None:
        self._latest = now
        if now.tick % self._stride:
            return
        self._kept.append(self._sample(now))
        self._rows += _rows(self._kept[-1])
        if len(self._kept) > (self._fewest if self._rows > self._most_rows else MOST_SAMPLES):
            self._kept, self._stride = self._kept[::2], 2 * self._stride
            self._rows = sum(map(_rows, self._kept))

    def all(self) -> list[Sample]:
        """In order of time, from the first tick to the latest."""
        if self._latest and self._latest.tick % self._stride:
            return [*self._kept, self._sample(self._latest)]
        return self._kept

    def _sample(self, now: Snapshot) -> Sample:
        agents = {name: self._thinned(name, state.agents) for name, state in now.states.items()}
        counts = {name: len(state.agents) for name, state in now.states.items()}
        if self._map is None or now.grid is not self._grid:
            self._grid, self._map = now.grid, PackedGrid(now.grid, self._map)
        return Sample(now.time, self._map, agents, counts)

    def _thinned(self, name: str, agents: Agents) -> Agents:
        stride = self._strides.get(name, 1)
        while len(agents) > stride * self._most_agents:
            stride = self._strides[name] = 2 * stride
        if stride > 1:
            return agents.take(np.flatnonzero(agents["id"] & (stride - 1) == 0))
        # A view, as a node's records are, would keep the whole message alive.
        return agents if agents.base is None else agents.view(np.uint8).copy().view(agents.dtype)


def interval(samples: list[Sample]) -> float:
    """Seconds from one to the next."""
    return samples[1].time - samples[0].time if len(samples) > 1 else 1.0


def _rows(sample: Sample) -> int:
    return sum(map(len, sample.agents.values()))
