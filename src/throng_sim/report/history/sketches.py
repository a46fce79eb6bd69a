"""Each actor's routes, goals and scans through a run."""

from dataclasses import replace

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.actor import Sketch
from throng_sim.report.captures import SKETCH_PERIOD

MOST_SKETCHES = 1500
"""Of all actors together, besides the first and last of each."""
MOST_POINTS = 360
"""Of a scan or a route."""


class Sketches:
    """When it is full, it keeps only the latest of each span of time, and doubles the span."""

    def __init__(self) -> None:
        self.by_actor: dict[str, list[tuple[float, Sketch]]] = {}
        self._span, self._count = SKETCH_PERIOD / 2, 0

    def add(self, name: str, time: float, sketch: Sketch) -> None:
        routes = [_thinned(route) for route in sketch.routes]
        self._keep(name, time, replace(sketch, routes=routes, sensed=_thinned(sketch.sensed)))
        while self._count > MOST_SKETCHES + 2 * len(self.by_actor):
            everything, self.by_actor = self.by_actor, {}
            self._span, self._count = 2 * self._span, 0
            for actor, history in everything.items():
                for earlier in history:
                    self._keep(actor, *earlier)

    def _keep(self, name: str, time: float, sketch: Sketch) -> None:
        history = self.by_actor.setdefault(name, [])
        if len(history) > 1 and history[-1][0] // self._span == time // self._span:
            history[-1] = time, sketch
        else:
            history.append((time, sketch))
            self._count += 1


def _thinned(points: Floats) -> Floats:
    points = np.array(points, np.float64).reshape(-1, 2)
    if len(points) <= MOST_POINTS:
        return points
    return points[np.linspace(0, len(points) - 1, MOST_POINTS).astype(int)]
