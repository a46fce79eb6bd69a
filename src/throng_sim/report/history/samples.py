"""Evenly spaced ticks of a run of any length, in bounded memory, to draw it from."""

from dataclasses import dataclass, replace

import numpy as np

from throng_sim.models.stage import Snapshot
from throng_sim.report.history.packed_grid import PackedGrid
from throng_sim.world.agents import Agents, copied
from throng_sim.world.grid import Grid

MOST_AGENTS = 20_000
"""Of one actor in one sample. Of a larger actor, every 2nd, 4th, 8th... id is kept."""
MOST_ROWS = 1_200_000
"""Agent records in all samples (43 MB). Each takes at most 10 bytes of the page, mostly 2 to 5."""
FEWEST_SAMPLES, MOST_SAMPLES = 200, 2400
"""Up to the first number they are kept whatever their size, so that an animation stays smooth."""

MOST_DRAWN_AGENTS, _MOST_DRAWN_ROWS = 4096, 500_000
"""The same limits for a picture, as matplotlib is slow to draw more."""


@dataclass(frozen=True)
class Sample:
    time: float
    map: PackedGrid
    """The same object until the map changes."""
    agents: dict[str, Agents]
    counts: dict[str, int]
    """How many agents each actor really had."""


class Samples:
    """Whenever it is full it drops every second sample and halves its rate."""

    def __init__(self, stride: int = 1) -> None:
        """`stride` is the ticks between two samples, to begin with."""
        self._kept: list[Sample] = []
        self._rows = 0
        self._stride = stride
        self._peaks: dict[str, int] = {}
        """The most agents that each actor has had."""
        self._latest: Snapshot | None = None
        self._grid: Grid | None = None
        self._map: PackedGrid | None = None

    def add(self, now: Snapshot) -> None:
        self._latest = now
        if now.tick % self._stride:
            return
        self._kept.append(self._sample(now))
        self._rows += _rows(self._kept[-1])
        if len(self._kept) > (FEWEST_SAMPLES if self._rows > MOST_ROWS else MOST_SAMPLES):
            self._kept, self._stride = self._kept[::2], 2 * self._stride
            self._rows = sum(map(_rows, self._kept))

    def all(self) -> list[Sample]:
        """In order of time, from the first tick to the latest."""
        if self._latest and self._latest.tick % self._stride:
            return [*self._kept, self._sample(self._latest)]
        return self._kept

    def for_pictures(self) -> list[Sample]:
        """As many of the samples and their agents as matplotlib draws quickly."""
        samples = []
        for sample in self.all():
            agents = {n: self._thinned(n, a, MOST_DRAWN_AGENTS) for n, a in sample.agents.items()}
            samples.append(replace(sample, agents=agents))
        return halved_to(samples, _MOST_DRAWN_ROWS, FEWEST_SAMPLES + 1)

    def _sample(self, now: Snapshot) -> Sample:
        counts = {name: len(state.agents) for name, state in now.states.items()}
        self._peaks = {name: max(n, self._peaks.get(name, 1)) for name, n in counts.items()}
        kept = {n: self._thinned(n, state.agents, MOST_AGENTS) for n, state in now.states.items()}
        # A view, as a node's records are, would keep the whole message alive.
        agents = {name: a if a.base is None else copied(a) for name, a in kept.items()}
        if self._map is None or now.grid is not self._grid:
            self._grid, self._map = now.grid, PackedGrid(now.grid, self._map)
        return Sample(now.time, self._map, agents, counts)

    def _thinned(self, name: str, agents: Agents, most: int) -> Agents:
        """It goes by the actor's peak, so that nobody reappears when the actor shrinks."""
        stride = 2 ** ((self._peaks[name] - 1) // most).bit_length()
        if stride == 1:
            return agents
        return agents.take(np.flatnonzero(agents["id"] & (stride - 1) == 0))


def halved_to(samples: list[Sample], most_rows: int, fewest: int = 2) -> list[Sample]:
    """Drops every second sample until they fit, or `fewest` are left. The last is always kept."""
    while len(samples) > fewest and sum(map(_rows, samples)) > most_rows:
        samples = [*samples[:-1:2], samples[-1]]
    return samples


def interval(samples: list[Sample]) -> float:
    """Seconds from one to the next."""
    return samples[1].time - samples[0].time if len(samples) > 1 else 1.0


def _rows(sample: Sample) -> int:
    return sum(map(len, sample.agents.values()))
