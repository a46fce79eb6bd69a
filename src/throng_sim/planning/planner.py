"""Routes for a round robot on a grid.

Makoveichuk, Zinko and Golubenko, "Simulation of group motion in a discrete environment" (2026),
doi:10.31673/2412-9070.2026.017412.

>>> planner = Planner(load_map("labyrinth"), radius=0.25)
>>> planner.plan((3.1, 0.6), (16.9, 24.4)).points
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from throng_sim.planning import centre_lines
from throng_sim.planning.corridors import Graph, build_graph, corridor_cells
from throng_sim.planning.joining import Point, entry, nearest_in_sight
from throng_sim.planning.jump_points import shortest_cells
from throng_sim.planning.lattice import Lattice
from throng_sim.planning.placement import PointLike, misfit, written
from throng_sim.planning.route import MODES, Failure, PlanningError, Route
from throng_sim.planning.straighten import straightened
from throng_sim.planning.wavefront import walk_down, wave
from throng_sim.world.arrays import Floats, Ints, Mask
from throng_sim.world.errors import InputError, Problem, suggestion
from throng_sim.world.grid import Grid
from throng_sim.world.walls import segment_clear


class _Search(NamedTuple):
    cells: Ints  # empty if no way was found
    searched: int
    reached: Callable[[], Mask]  # the cells that it spread over
    last_resort: bool = False


class Planner:
    """Plans for a disc of `radius` metres. Keep it: what it prepares serves every later query."""

    def __init__(
        self, grid: Grid, radius: float = 0.0, *, histogram_correction: bool = False
    ) -> None:
        if not 0 <= radius < math.inf:
            raise InputError(Problem(f"should be 0 or more metres, not {radius}", "radius"))
        self.grid = grid
        self.radius = float(radius)
        self.histogram_correction = histogram_correction

    def prepare(self) -> None:
        """Build the corridors now, and not in the first query that needs them."""
        _ = self._graph, self.grid.walls

    @cached_property
    def corridors(self) -> Mask:
        """(height, width): the centre lines that `corridor` mode searches."""
        return self._lattice.unframed(self._graph.to_line) == 0

    def plan(
        self, start: PointLike, goal: PointLike, mode: str = "corridor", *, straighten: bool = True
    ) -> Route:
        """A route along which the disc clears every wall, or a `PlanningError` saying why not.

        `mode` is `corridor`, `shortest` or `wavefront`. Only a `corridor` route is straightened;
        with `straighten=False` it keeps to the centre lines.
        """
        start, goal = self._ends(start, goal, mode)
        walls, taut = self.grid.walls, straighten and mode == "corridor"
        if start == goal or (taut and segment_clear(walls, *start, *goal, self.radius)):
            return Route(np.array((start, goal)), grid=self.grid)
        search = self._join(start, goal, mode)
        points = self._lattice.turns(start, search.cells, goal)
        if taut:
            points = straightened(walls, points, self.radius)
        return Route(points, search.searched, search.last_resort, self.grid)

    def wave(self, start: PointLike, goal: PointLike, mode: str = "corridor") -> Floats:
        """(height, width) steps from the start over the cells that a search covers, else NaN."""
        start, goal = self._ends(start, goal, mode)
        search = self._join(start, goal, mode)
        numbers, _ = wave(search.reached(), self._lattice.stride, search.cells[:1])
        return self._lattice.unframed(np.where(numbers >= 0, numbers, np.nan))

    @cached_property
    def _lattice(self) -> Lattice:
        return Lattice(self.grid, self.radius)

    @cached_property
    def _graph(self) -> Graph:
        free, stride = self._lattice.free, self._lattice.stride
        distance = centre_lines.chessboard_distance(free, stride)
        if self.histogram_correction:
            distance = centre_lines.corrected(distance)
        return build_graph(free, centre_lines.centre_lines(distance, stride), stride)

    def _ends(self, start: PointLike, goal: PointLike, mode: str) -> tuple[Point, Point]:
        if mode not in MODES:
            raise InputError(
                Problem(f"'{mode}' is unknown; {suggestion(str(mode), MODES)}", "mode")
            )
        ends = _point("start", start), _point("goal", goal)
        for name, point in zip(("start", "goal"), ends, strict=True):
            if found := misfit(self.grid, point, self.radius):
                raise PlanningError(Failure(f"{name}_{found.kind}"), f"{name} {found.message}")
        return ends

    def _join(self, start: Point, goal: Point, mode: str) -> _Search:
        lattice = self._lattice
        first, last = entry(lattice, start, self.radius), entry(lattice, goal, self.radius)
        if first is not None and last is not None:
            search = self._search(first, last, mode)
            if len(search.cells):
                return search
        if segment_clear(self.grid.walls, *start, *goal, self.radius):
            return _Search(np.empty(0, np.int64), 0, lambda: lattice.free)
        size = f" for a radius of {self.radius:g} m" if self.radius else ""
        message = f"there is no path from {written(start)} to {written(goal)}{size}"
        raise PlanningError(Failure.NO_PATH, message)

    def _search(self, first: int, last: int, mode: str) -> _Search:
        free, stride = self._lattice.free, self._lattice.stride
        searched = 0
        if mode == "shortest":
            cells, parents, searched = shortest_cells(free, stride, first, last)
            return _Search(cells, searched, lambda: free)
        if mode == "corridor":
            cells, arrivals, searched = corridor_cells(self._graph, first, last)
            if len(cells):
                return _Search(cells, searched, lambda: free)
        numbers, numbered = wave(free, stride, np.array([first]), last)
        found = numbers[last] >= 0
        cells = walk_down(numbers, stride, last)[::-1].copy() if found else np.empty(0, np.int64)
        return _Search(cells, searched + numbered, lambda: numbers >= 0, mode == "corridor")


def _point(name: str, point: PointLike) -> Point:
    try:
        x, y = map(float, point)
    except (TypeError, ValueError):
        x = y = math.nan
    if not (math.isfinite(x) and math.isfinite(y)):
        raise InputError(Problem(f"should be two finite numbers, x and y, not {point!r}", name))
    return x, y
