"""The cost of reaching the nearest goal from every cell, and the way down it.

>>> costs = flow_field(grid.walkable, goal_rows, goal_cols)
>>> row_step, col_step = downhill(costs, row, col)
"""

import numpy as np
from numpy.typing import ArrayLike

from throng_sim.core.arrays import Floats, Ints, Mask, framed
from throng_sim.core.compiled import inlined, kernel
from throng_sim.planning.lattice import unsigned

STRAIGHT, DIAGONAL = 10.0, 14.0
"""What a step costs on plain ground: `costs * resolution / STRAIGHT` is metres."""

UNREACHABLE = np.inf
"""The cost of a wall, and of a cell with no way to a goal."""

_WALL = -1.0  # while searching; below any offer, so one comparison rejects walls and worse ways


def flow_field(
    passable: Mask, goal_rows: ArrayLike, goal_cols: ArrayLike, terrain: Floats | None = None
) -> Floats:
    """(height, width) float64 costs, by Dijkstra's search outward from all goals at once.

    Steps go to 8 neighbours, never diagonally past a corner. A step costs 10 or 14 times the
    `terrain` factor (height, width; at least 1) of the cell that the walker steps out of. Goals
    that are not passable are left out.
    """
    height, width = passable.shape
    rows, cols = (np.asarray(a, np.int64).ravel() for a in (goal_rows, goal_cols))
    if np.any((rows < 0) | (rows >= height) | (cols < 0) | (cols >= width)):
        raise ValueError(f"a goal lies outside the {height} rows and {width} columns")
    factors = np.empty(0, np.float32)
    if terrain is not None:
        if terrain.shape != passable.shape or not 1 <= terrain.min() <= terrain.max() < 1e30:
            raise ValueError(f"terrain should be {passable.shape} finite factors of at least 1")
        factors = framed(np.asarray(terrain, np.float32)).ravel()
    free = framed(np.asarray(passable, np.bool_)).ravel()
    costs, frontier = np.empty(free.size), np.empty(np.count_nonzero(free) + 1, np.uint32)
    _spread(free, (rows + 1) * (width + 2) + cols + 1, factors, width + 2, costs, frontier)
    _unframe(costs, height, width)
    return costs[: height * width].reshape(height, width)


@inlined
def downhill(costs: Floats, row: int, col: int) -> tuple[int, int]:
    """Row and column step, each -1, 0 or 1, of a cheapest way on; (0, 0) at a goal or with none.

    From a cell that is itself unreachable, it is the step to the cheapest cell beside it.
    """
    height, width = costs.shape
    here = costs[row, col]
    steepest, row_step, col_step = -np.inf if here == UNREACHABLE else 0.0, 0, 0
    for to_row in range(max(row - 1, 0), min(row + 2, height)):
        for to_col in range(max(col - 1, 0), min(col + 2, width)):
            there = costs[to_row, to_col]
            slope = -there if here == UNREACHABLE else (here - there) / STRAIGHT
            if to_row != row and to_col != col:
                if max(costs[row, to_col], costs[to_row, col]) == UNREACHABLE:
                    continue
                if here != UNREACHABLE:
                    slope = (here - there) / DIAGONAL
            if slope > steepest:
                steepest, row_step, col_step = slope, to_row - row, to_col - col
    return row_step, col_step


@kernel
def _spread(
    passable: Mask, goals: Ints, factors: Floats, stride: int, costs: Floats, frontier: Ints
) -> None:
    """Dijkstra's search without a heap, on flat arrays framed by a wall.

    No step costs less than STRAIGHT, so all cells within that of the cheapest open one are final,
    and a round may take them in any order. `frontier[first:last]` are the open cells.
    """
    for cell in range(len(costs)):
        costs[cell] = UNREACHABLE if passable[cell] else _WALL
    first = last = 0
    for goal in goals:
        if costs[goal] == UNREACHABLE:
            costs[goal], frontier[last] = 0.0, goal
            last += 1
    limit = 0.0
    while first < last:
        begin = first
        first, limit = _settle(costs, frontier, first, last, limit + STRAIGHT)
        last = _expand(costs, factors, stride, frontier, begin, first, last)


@kernel
def _settle(
    costs: Floats, frontier: Ints, first: int, last: int, limit: float
) -> tuple[int, float]:
    """Move the open cells within `limit` before `first`; returns it, and a floor for the rest."""
    begin = first
    for index in range(begin, last):
        cell = frontier[unsigned(index)]
        frontier[unsigned(index)], frontier[unsigned(first)] = frontier[unsigned(first)], cell
        first += costs[cell] <= limit
    if first == begin:  # all are on dear ground: skip the empty rounds
        limit = UNREACHABLE
        for index in range(begin, last):
            limit = min(limit, costs[frontier[index]])
    return first, limit


@kernel
def _expand(
    costs: Floats, factors: Floats, stride: int, frontier: Ints, begin: int, end: int, last: int
) -> int:
    """Offer a step from `frontier[begin:end]` to their neighbours; returns the new `last`.

    The offer is written out twice, as a helper that takes arrays makes this eight times slower.
    """
    steps, rough = (1, stride, -1, -stride), len(factors) > 0
    for index in range(begin, end):
        cell = np.int64(frontier[unsigned(index)])
        here = costs[unsigned(cell)]
        # A neighbour this cheap is a wall, or offers the diagonals beside it at least as much.
        cheap = here + (DIAGONAL - STRAIGHT)
        for way in range(4):
            ahead, aside = steps[way], steps[(way + 1) % 4]
            to = unsigned(cell + ahead)
            known = costs[to]
            if known <= cheap:
                continue
            costs[to] = min(known, here + STRAIGHT * (factors[to] if rough else 1.0))
            frontier[unsigned(last)] = to
            last += known == UNREACHABLE
            if costs[unsigned(cell + aside)] <= cheap:
                continue
            to = unsigned(cell + ahead + aside)
            known = costs[to]
            costs[to] = min(known, here + DIAGONAL * (factors[to] if rough else 1.0))
            frontier[unsigned(last)] = to
            last += known == UNREACHABLE
    return last


@kernel
def _unframe(costs: Floats, height: int, width: int) -> None:
    """Close up the rows in place, which spares a second array of the map's size."""
    for row in range(height):
        for col in range(width):
            cost = costs[unsigned((row + 1) * (width + 2) + col + 1)]
            costs[unsigned(row * width + col)] = UNREACHABLE if cost == _WALL else cost
