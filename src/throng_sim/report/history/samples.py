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
        self._id_strides: dict[str, int] = {}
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

    def _sample(self, now: Snapshot) -> Sample:
        agents = {name: self._thinned(name, state.agents) for name, state in now.states.items()}
        counts = {name: len(state.agents) for name, state in now.states.items()}
        if self._map is None or now.grid is not self._grid:
            self._grid, self._map = now.grid, PackedGrid(now.grid, self._map)
        return Sample(now.time, self._map, agents, counts)

    def _thinned(self, name: str, agents: Agents) -> Agents:
        """An actor that shrinks keeps its stride, so that nobody appears from nowhere."""
        stride = max(self._id_strides.get(name, 1), _id_stride(len(agents), MOST_AGENTS))
        self._id_strides[name] = stride
        # A view, as a node's records are, would keep the whole message alive.
        return copied(agents) if stride == 1 and agents.base is not None else _every(stride, agents)


def for_pictures(samples: list[Sample]) -> list[Sample]:
    """As many of the samples and their agents as matplotlib draws quickly."""
    strides = {
        name: _id_stride(max(sample.counts[name] for sample in samples), MOST_DRAWN_AGENTS)
        for name in samples[0].counts
    }
    thinned = [
        replace(sample, agents={n: _every(strides[n], a) for n, a in sample.agents.items()})
        for sample in samples
    ]
    return halved_to(thinned, _MOST_DRAWN_ROWS, FEWEST_SAMPLES + 1)


def halved_to(samples: list[Sample], most_rows: int, fewest: int = 2) -> list[Sample]:
    """Drops every second sample until they fit, or `fewest` are left. The last is always kept."""
    while len(samples) > fewest and sum(map(_rows, samples)) > most_rows:
        samples = [*samples[:-1:2], samples[-1]]
    return samples


def interval(samples: list[Sample]) -> float:
    """Seconds from one to the next."""
    return samples[1].time - samples[0].time if len(samples) > 1 else 1.0


def _id_stride(count: int, most: int) -> int:
    """The least power of two that brings `count` agents down to `most`."""
    return 1 << (max(count - 1, 0) // most).bit_length()


def _every(stride: int, agents: Agents) -> Agents:
    return agents if stride == 1 else agents.take(np.flatnonzero(agents["id"] & (stride - 1) == 0))


def _rows(sample: Sample) -> int:
    return sum(map(len, sample.agents.values()))
