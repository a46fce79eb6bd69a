"""The shortest way out of claimed lanes."""

import numpy as np

from throng_sim.core.arrays import Floats, Ints, Mask
from throng_sim.core.compiled import kernel
from throng_sim.models.shared.traffic.claims import LEEWAY, gaps
from throng_sim.planning.flow_field import STRAIGHT, UNREACHABLE, downhill, flow_field
from throng_sim.planning.free_space import standing_room
from throng_sim.planning.furnishing import covered
from throng_sim.planning.polyline import Polyline
from throng_sim.world.grid import Grid
from throng_sim.world.walls import segment_clear

SEARCH_RANGE = 30.0
"""Metres round a vehicle in which it looks for a passing place."""

_CLEARANCES = (0.45, 1.5 * LEEWAY)  # metres beside the lane: ample, and failing that just enough
_ENTRY_CELLS = 2  # round a place, among which one is in straight reach if any is


def way_to_passing_place(
    ground: Grid, track: Floats, radius: float, lanes: Floats
) -> Floats | None:
    """(n, 2) the shortest way after which a train of discs is clear of `lanes`.

    `track` is (n, 2), from the head of the train to its tail; for one disc it is one point.
    """
    train, start = Polyline(track).subdivided(radius), track[0]
    depths = radius - gaps(np.column_stack((train.points, np.zeros(len(train.points)))), lanes)
    passable, cost_a_metre = standing_room(ground, radius), STRAIGHT / ground.resolution
    if (entry := _entry(ground, passable, start, radius)) is None:
        return None
    costs = flow_field(passable, [entry[0]], [entry[1]])
    reached = np.flatnonzero(costs.ravel() < UNREACHABLE)
    order = reached[np.argsort(costs.ravel()[reached], kind="stable")]
    for clearance in _CLEARANCES:
        barred = covered(ground, lanes, radius + clearance)
        clear = min(np.array(train.arcs)[depths + clearance > 0], default=train.length)
        cells = _first_clear_run(
            costs, order, barred, train.length * cost_a_metre, clear * cost_a_metre
        )
        if len(cells):
            return np.vstack((start, ground.centres(*cells[::-1].T)))
    return None


def _entry(ground: Grid, passable: Mask, start: Floats, radius: float) -> tuple[int, int] | None:
    steps = np.arange(-_ENTRY_CELLS, _ENTRY_CELLS + 1)
    x, y = start
    row, col = ground.cell_at(x, y)
    rows = (row + steps.repeat(len(steps))).clip(0, ground.height - 1)
    cols = (col + np.tile(steps, len(steps))).clip(0, ground.width - 1)
    centres = ground.centres(rows, cols)
    for n in np.argsort(np.hypot(*(centres - start).T), kind="stable"):
        to_x, to_y = centres[n]
        if passable[rows[n], cols[n]] and segment_clear(ground.walls, x, y, to_x, to_y, radius):
            return int(rows[n]), int(cols[n])
    return None


@kernel
def _first_clear_run(costs: Floats, order: Ints, barred: Mask, needed: float, clear: float) -> Ints:
    """The way to the first cell in `order` that ends an unbarred stretch of `needed` cost.

    Returns (n, 2) rows and columns, from that cell back to the start. `clear` is the cost of the
    unbarred stretch that the train already stands on.
    """
    clear_from = np.full(costs.shape, -clear)  # the cost at the last barred cell on the way to each
    for cell in order:
        row, col = divmod(cell, costs.shape[1])
        up, across = downhill(costs, row, col)
        clear_from[row, col] = (
            costs[row, col] if barred[row, col] else clear_from[row + up, col + across]
        )
        if not barred[row, col] and costs[row, col] - clear_from[row, col] >= needed:
            way, count = np.empty((int(costs[row, col] / STRAIGHT) + 1, 2), np.int64), 0
            while True:
                way[count, 0], way[count, 1], count = row, col, count + 1
                up, across = downhill(costs, row, col)
                if up == 0 and across == 0:
                    return way[:count]
                row, col = row + up, col + across
    return np.empty((0, 2), np.int64)
