"""Where the other actors' bodies are, by entry, for finding who is in the way."""

from collections.abc import Iterator

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.compiled import inlined_leaf, kernel
from throng_sim.core.vectors import length
from throng_sim.models.shared.others import as_discs, other_states
from throng_sim.models.shared.traffic.claims import KEY
from throng_sim.models.stage import Snapshot
from throng_sim.world.agents import discs

STANDING_SPEED = 0.1
"""Metres a second; a slower agent will not soon clear the way."""


class Traffic:
    """The other actors at one tick, as (n, 3) discs."""

    def __init__(self, now: Snapshot, own: list[str], height: float = 0.0) -> None:
        self._states = other_states(now, own, height)

    def _parts(self, *, standing: bool = False) -> Iterator[tuple[str, Floats]]:
        """Each actor's entry and discs."""
        held = {
            claim["entry"]
            for state in (self._states.values() if standing else ())
            if (claim := state.signal.get(KEY)) and not (claim["moving"] or claim["on_foot"])
        }
        for name, state in self._states.items():
            records, entry = as_discs(state), name.partition("/")[0]
            found = discs(records)
            if standing and entry not in held:
                found = found[np.hypot(records["vx"], records["vy"]) < STANDING_SPEED]
            yield entry, found

    def standing(self) -> Floats:
        """The slow discs, and every disc of a vehicle that is held up, even if it jostles."""
        return _stacked([found for _, found in self._parts(standing=True)])

    def of(self, entries: set[str]) -> Floats:
        return _stacked([found for entry, found in self._parts() if entry in entries])

    def first_in(self, lane: Floats, margin: float, *, standing: bool = False) -> str | None:
        """The entry that reaches deepest into a lane, or within `margin` metres of it."""
        least, first = margin, None
        for entry, found in self._parts(standing=standing):
            if (gap := _least_gap(found, lane, least)) < least:
                least, first = gap, entry
        return first


@kernel
def _least_gap(discs: Floats, lane: Floats, most: float) -> float:
    """Metres between the nearest rims of the two, if that is less than `most`."""
    spread = 0.0  # of the lane round its first point
    for point in range(len(lane)):
        spread = max(spread, _apart(lane, point, lane, 0) + lane[point, 2])
    for disc in range(len(discs) if len(lane) else 0):
        if _apart(discs, disc, lane, 0) - discs[disc, 2] - spread < most:
            for point in range(len(lane)):
                most = min(most, _apart(discs, disc, lane, point) - lane[point, 2] - discs[disc, 2])
    return most


@inlined_leaf
def _apart(discs: Floats, row: int, others: Floats, other: int) -> float:
    return length(complex(discs[row, 0] - others[other, 0], discs[row, 1] - others[other, 1]))


def _stacked(parts: list[Floats]) -> Floats:
    return np.concatenate([np.zeros((0, 3)), *parts])
