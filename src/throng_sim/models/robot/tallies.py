"""The ways in which a kernel gathers a metric, keeping when and where. Python adds the words."""

import math

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.structs import Struct, array_of
from throng_sim.models.actor import Incident
from throng_sim.models.shared.metrics import MOST_INCIDENTS


class Peak(Struct):
    """The least or the greatest value so far, and its moment."""

    value: float
    time: float = math.nan
    place: complex

    def incidents(self, note: str) -> list[Incident]:
        place = self.place
        return [] if math.isnan(self.time) else [Incident(self.time, place.real, place.imag, note)]


@inlined_leaf
def set_peak(peak: Peak, value: float, time: float, place: complex) -> None:
    peak.value, peak.time, peak.place = value, time, place


class Spells(Struct):
    """The time for which something held, and where each spell of it began."""

    dt: float
    starts: Floats = array_of(np.float64, 2)  # rows of time, x, y, and the ticks before it
    count: int
    ticks: int
    held: bool

    @classmethod
    def of_ticks(cls, dt: float) -> "Spells":
        return cls(dt, np.empty((MOST_INCIDENTS + 1, 4)))

    @property
    def seconds(self) -> float:
        return self.ticks * self.dt

    def incidents(self, what: str) -> list[Incident]:
        """The longest first."""
        starts = self.starts[: self.count].tolist()
        ends = [*(start[3] for start in starts[1:]), self.ticks]
        spells = zip(starts[:MOST_INCIDENTS], ends, strict=False)
        return [
            Incident(time, x, y, f"{what} for {(end - begin) * self.dt:.2f} s")
            for (time, x, y, begin), end in sorted(spells, key=lambda s: s[0][3] - s[1])
        ]


@inlined_leaf
def note_spell(spells: Spells, holds: bool, time: float, place: complex) -> None:
    """For the tick that ends at `time`."""
    if holds and not spells.held and spells.count < len(spells.starts):
        starts, row = spells.starts, spells.count
        starts[row, 0], starts[row, 1] = time - spells.dt, place.real
        starts[row, 2], starts[row, 3] = place.imag, spells.ticks
        spells.count += 1
    spells.ticks += holds
    spells.held = holds
