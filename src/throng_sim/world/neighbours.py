"""Who is near a point: a cell list, made by a stable counting sort.

Agents are sorted by cell, row after row, so those near a point lie in a few spans of the sorted
arrays. A hot kernel loops over these itself:

    cells = cells_near(index, x, y, reach)
    for part in range(cells.spans):
        start, stop = span(index, cells, part)
        for other in range(start, stop):  # agent index.order[other]
            dx, dy = index.x[other] - x, index.y[other] - y

The spans hold everyone within reach once, and some who are further off. Where the bounding box has
many more cells than there are agents, the cells wrap round a small table, so time and memory stay
linear in the number of agents however far apart they are.
"""

import math
from typing import NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats, Ints
from throng_sim.core.compiled import inlined, kernel

_SLOTS_PER_AGENT = 8
_FEWEST_SLOTS = 1024
_LAST_CELL = 2.0**30  # along an axis; whoever is further off shares this one
_GOLDEN = (math.sqrt(5.0) - 1.0) / 2.0


class NeighbourIndex(NamedTuple):
    order: Ints  # (n,) the agent at each sorted place; ascending within a cell
    x: Floats  # (n,) sorted
    y: Floats
    starts: Ints  # (slots + 1,) the first sorted place of each slot of the table
    left: float
    bottom: float
    columns_per_metre: float
    rows_per_metre: float
    columns: int
    rows: int
    stride: int  # slots from a cell to the one above it
    wrap: int  # slots - 1 if the table wraps round (a mask), else -1


class Cells(NamedTuple):
    """A block of cells, as `spans` runs of `width` slots."""

    first: int
    width: int
    spans: int


@inlined
def _cell(offset: float, cells_per_metre: float, last: float) -> int:
    """The column or row, held inside the box; 0 for what is not a number."""
    scaled = offset * cells_per_metre
    return int(min(scaled, last)) if scaled > 0.0 else 0


@kernel
def _extent(values: Floats, cells_per_metre: float) -> tuple[float, int]:
    """The least finite value, and the number of cells from there to the greatest."""
    low, high = np.inf, -np.inf
    for value in values:
        if math.isfinite(value):
            low, high = min(low, value), max(high, value)
    return low, _cell(high - low, cells_per_metre, _LAST_CELL) + 1


@kernel
def build_index(x: Floats, y: Floats, cell_size: float) -> NeighbourIndex:
    """Sort (n,) positions into square cells. Searches are quickest with cells about one reach wide.

    Pass contiguous float64 arrays: any other kind compiles this a second time.
    """
    return build_oblong_index(x, y, cell_size, cell_size)


@inlined
def build_oblong_index(x: Floats, y: Floats, width: float, height: float) -> NeighbourIndex:
    """The same with cells of any shape. Tall and narrow ones give few spans, and long ones."""
    count, across, up = len(x), 1.0 / width, 1.0 / height
    left, columns = _extent(x, across)
    bottom, rows = _extent(y, up)
    slots = _FEWEST_SLOTS
    while slots < _SLOTS_PER_AGENT * count:
        slots *= 2
    if columns * rows <= slots:
        slots, stride, wrap = columns * rows, columns, -1
    else:  # rows a golden section apart fill the table evenly, whatever a cluster's shape
        stride, wrap = int(_GOLDEN * slots) | 1, slots - 1

    slot_of = np.empty(count, np.int64)
    starts = np.zeros(slots + 1, np.int32)
    for agent in range(count):
        row = _cell(y[agent] - bottom, up, rows - 1.0)
        slot_of[agent] = (row * stride + _cell(x[agent] - left, across, columns - 1.0)) & wrap
        starts[slot_of[agent]] += 1
    for slot in range(slots):
        starts[slot + 1] += starts[slot]
    order, sorted_x, sorted_y = np.empty(count, np.int64), np.empty(count), np.empty(count)
    for agent in range(count - 1, -1, -1):  # each slot fills from its end, which becomes its start
        starts[slot_of[agent]] -= 1
        place = starts[slot_of[agent]]
        order[place], sorted_x[place], sorted_y[place] = agent, x[agent], y[agent]
    return NeighbourIndex(
        order, sorted_x, sorted_y, starts, left, bottom, across, up, columns, rows, stride, wrap
    )


@inlined
def cells_near(index: NeighbourIndex, x: float, y: float, reach: float) -> Cells:
    """The cells that hold everyone within `reach` (of any size) of a point (anywhere)."""
    margin = max(reach, 0.0) * (1.0 + 1e-12)  # for rounding
    across, up = index.columns_per_metre, index.rows_per_metre
    column = _cell(x - margin - index.left, across, index.columns - 1.0)
    row = _cell(y - margin - index.bottom, up, index.rows - 1.0)
    width = max(_cell(x + margin - index.left, across, index.columns - 1.0) - column + 1, 0)
    height = _cell(y + margin - index.bottom, up, index.rows - 1.0) - row + 1
    first = row * index.stride + column
    if index.wrap >= 0:
        if _rows_meet(index.stride, index.wrap, width, height):
            first, width, height = 0, index.wrap + 1, 1
        height *= 2  # a row may run over the table's end
    return Cells(first, width, height)


@kernel
def _rows_meet(stride: int, wrap: int, width: int, height: int) -> bool:
    """Whether a block of cells is so large that two of them share a slot."""
    for rows_apart in range(1, height):
        offset = (rows_apart * stride) & wrap
        if min(offset, wrap + 1 - offset) < max(width, 1):
            return True
    return width > wrap


@inlined
def span(index: NeighbourIndex, cells: Cells, part: int) -> tuple[int, int]:
    """Start and stop, in the sorted arrays, of one of `cells.spans` parts. It may be empty."""
    if index.wrap < 0:
        first = cells.first + part * index.stride
        last = first + cells.width
    else:
        first = (cells.first + (part >> 1) * index.stride) & index.wrap
        last = min(first + cells.width, index.wrap + 1)
        if part & 1:
            first, last = 0, first + cells.width - last
    return index.starts[first], index.starts[last]


@kernel
def neighbours_within(index: NeighbourIndex, x: float, y: float, reach: float, out: Ints) -> int:
    """Write into `out` the agents at most `reach` from a point, and return how many were written.

    They are numbered as given to `build_index`, and include one that stands on the point. Those
    beyond the length of `out` are left out, so give it room for every agent to be sure of all.
    """
    count = 0
    cells = cells_near(index, x, y, reach)
    for part in range(cells.spans):
        start, stop = span(index, cells, part)
        for other in range(start, stop):
            dx, dy = index.x[other] - x, index.y[other] - y
            if dx * dx + dy * dy <= reach * reach and count < len(out):
                out[count] = index.order[other]
                count += 1
    return count
