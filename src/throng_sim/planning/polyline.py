"""A line of straight legs, measured by the distance along it."""

from bisect import bisect_left, bisect_right
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from throng_sim.core.arrays import Floats

_SAME = 1e-9  # metres; a shorter leg has no direction


class Polyline:
    """Repeated points are dropped, so it may be a single point of length 0."""

    def __init__(self, points: ArrayLike) -> None:
        self.points: Floats = np.array(points, np.float64, order="C")
        legs = _leg_lengths(self.points)
        if not legs.min(initial=1.0) > _SAME:
            self.points = self.points[np.append(True, legs > _SAME)]
            legs = _leg_lengths(self.points)
        self.arcs: list[float] = [0.0, *legs.cumsum().tolist()]
        """Metres from the first point to each."""
        self.length = self.arcs[-1]

    @cached_property
    def _rows(self) -> list[list[float]]:
        """Far quicker than the array, one at a time."""
        return list(self.points.tolist())

    def at(self, arc: float) -> list[float]:
        """x, y so far along; the nearer end for an `arc` beyond the ends."""
        if arc <= 0.0 or arc >= self.length:
            return list(self._rows[0 if arc <= 0.0 else -1])
        leg = bisect_right(self.arcs, arc) - 1
        share = (arc - self.arcs[leg]) / (self.arcs[leg + 1] - self.arcs[leg])
        (x0, y0), (x1, y1) = self._rows[leg : leg + 2]
        return [x0 + share * (x1 - x0), y0 + share * (y1 - y0)]

    def between(self, start: float, end: float) -> list[list[float]]:
        """The part from one arc to a later one: both ends, and every corner between them."""
        corners = self._rows[bisect_right(self.arcs, start) : bisect_left(self.arcs, end)]
        return [self.at(start), *corners, self.at(end)]

    def head(self, metres: float) -> Floats:
        """(n, 2) points of the first so many metres."""
        return self.points if self.length <= metres else np.array(self.between(0.0, metres))

    def headings(self) -> Floats:
        """Radians, one for each leg."""
        dx, dy = np.diff(self.points, axis=0).T
        return np.arctan2(dy, dx)

    def subdivided(self, spacing: float) -> "Polyline":
        """The same line, corners and all, with no leg longer than `spacing`."""
        pieces = np.ceil(np.diff(self.arcs) / spacing)
        marks = np.append(0.0, np.cumsum(pieces))
        every = np.arange(marks[-1] + 1)
        return Polyline(np.column_stack([np.interp(every, marks, axis) for axis in self.points.T]))


def _leg_lengths(points: Floats) -> Floats:
    legs = points[1:] - points[:-1]
    return np.hypot(legs[:, 0], legs[:, 1])
