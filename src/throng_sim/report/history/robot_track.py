"""A robot's speed and gap at every tick, and those near it, even where frames are thinned."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats, Ints, Vectors
from throng_sim.models.shared.others import HEADROOM
from throng_sim.world.agents import AGENT, Agents, joined

NEAR, MOST_NEAR = 1.5, 12
"""Metres of gap within which others are kept, and how many of the nearest at each tick."""
MOST_TICKS = 4800
"""A longer run keeps, of every 2, 4, 8... ticks, the one with the least gap."""


class Rows(NamedTuple):
    """Records, each with its tick."""

    ticks: Ints
    agents: Agents

    def take(self, rows: Ints) -> "Rows":
        return Rows(self.ticks[rows], self.agents.take(rows))


NO_ROWS = Rows(np.zeros(0, np.int64), np.zeros(0, AGENT))


def joined_rows(parts: list[Rows]) -> Rows:
    parts = parts or [NO_ROWS]
    return Rows(np.concatenate([p.ticks for p in parts]), joined([p.agents for p in parts]))


class RobotTrack:
    def __init__(self, name: str, outlines: Mapping[str, Floats]) -> None:
        self.name = name
        self.own = self.near = NO_ROWS
        self.gaps: Floats = np.zeros(0)
        """Metres between its body and the nearest other, for each of `own`; infinite if alone."""
        self.stride = 1
        self._corners = {actor: xy[:, 0] + 1j * xy[:, 1] for actor, xy in outlines.items()}

    def add(self, batch: Mapping[str, Rows]) -> None:
        """`batch` has every actor's records over some ticks."""
        own = batch[self.name]
        gaps, found = np.full(len(own.ticks), np.inf), []
        found_gaps: list[Floats] = [np.zeros(0)]
        for name, others in batch.items():
            if name != self.name and len(others.ticks) and len(own.ticks):
                rows, their_gaps = self._nearest(own, name, others)
                np.minimum.at(gaps, own.ticks.searchsorted(rows.ticks), their_gaps)
                found.append(rows.take(np.flatnonzero(their_gaps < NEAR)))
                found_gaps.append(their_gaps[their_gaps < NEAR])
        near = joined_rows(found)
        near = near.take(np.lexsort((np.concatenate(found_gaps), near.ticks)))
        rank = np.arange(len(near.ticks)) - near.ticks.searchsorted(near.ticks)
        self.near = joined_rows([self.near, near.take(np.flatnonzero(rank < MOST_NEAR))])
        self.own, self.gaps = joined_rows([self.own, own]), np.append(self.gaps, gaps)
        while len(self.gaps) > MOST_TICKS:
            if self.own.ticks[-1] // self.stride >= MOST_TICKS // 2:
                self.stride *= 2
            self._thin()

    def _nearest(self, own: Rows, name: str, others: Rows) -> tuple[Rows, Floats]:
        """One actor's records that are near, or may be the nearest at their tick, with gaps."""
        moments = own.ticks.searchsorted(others.ticks).clip(max=len(own.ticks) - 1)
        me, them = own.agents, others.agents
        dx, dy = them["x"] - me["x"][moments], them["y"] - me["y"][moments]
        apart = np.sqrt(dx * dx + dy * dy)
        apart[np.abs(them["z"] - me["z"][0]) >= HEADROOM] = np.inf
        starts = np.flatnonzero(np.diff(moments, prepend=-1))
        reach = np.zeros(len(me), np.float32)
        reach[moments[starts]] = np.maximum(np.fmin.reduceat(apart, starts), NEAR)
        between_discs = apart - them["radius"] - me["radius"][0]
        rows = np.flatnonzero((between_discs <= reach[moments]) & np.isfinite(apart))
        me, others = me.take(moments[rows]), others.take(rows)
        mine, theirs = self._corners.get(self.name), self._corners.get(name)
        gaps = between_discs[rows].astype(np.float64)
        if mine is not None or theirs is not None:
            pairs = (me, mine, others.agents, theirs), (others.agents, theirs, me, mine)
            gaps = np.min([_gaps(a, rim, *b) for a, rim, *b in pairs if rim is not None], axis=0)  # type: ignore[arg-type]
        return others, np.maximum(gaps, 0.0)

    def _thin(self) -> None:
        spans = self.own.ticks // self.stride
        order = np.lexsort((self.gaps, spans))
        rows = order[np.flatnonzero(np.diff(spans[order], prepend=-1))]
        self.own, self.gaps = self.own.take(rows), self.gaps[rows]
        self.near = self.near.take(np.flatnonzero(np.isin(self.near.ticks, self.own.ticks)))


def _gaps(
    bodies: Agents, corners: Vectors, others: Agents, their_corners: Vectors | None
) -> Floats:
    """From each body's outline to the other's disc, or to the nearest of its corners."""
    points = _places(others)[:, None]
    if their_corners is not None:
        points = points + _facing(others)[:, None] * their_corners
    points = (points - _places(bodies)[:, None]) / _facing(bodies)[:, None]
    gaps, inside = np.full(points.shape, np.inf), np.zeros(points.shape, np.bool_)
    for start, end in zip(corners, np.roll(corners, -1), strict=True):
        if start != end:
            seen = (points - start) / (end - start)  # the edge runs from 0 to 1
            gaps = np.minimum(gaps, np.abs(seen - seen.real.clip(0, 1)) * abs(end - start))
            after = np.roll(seen, -1, axis=1)  # the far ends of their edges, which may cross ours
            sides = [((seen - tip).conj() * (after - tip)).imag for tip in (0, 1)]
            gaps[(seen.imag * after.imag < 0) & (sides[0] * sides[1] <= 0)] = 0.0
            spanned = (start.imag > points.imag) != (end.imag > points.imag)
            inside ^= spanned & ((seen.imag > 0) == (end.imag > start.imag))
    least: Floats = np.where(inside, 0.0, gaps).min(axis=1)
    return least - others["radius"] if their_corners is None else least


def _places(agents: Agents) -> Vectors:
    return agents["x"].astype(np.float64) + 1j * agents["y"].astype(np.float64)


def _facing(agents: Agents) -> Vectors:
    return np.exp(1j * agents["yaw"].astype(np.float64))
