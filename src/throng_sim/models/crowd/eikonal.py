"""From a flow field's costs to a bearing at every node, and reading it where a person stands.

Dijkstra's costs fall along eight directions only, so a crowd that followed them would drift to
one wall of any corridor that is not drawn along one of those. One pass over the nodes, cheapest
first, solves the eikonal equation instead, whose slope points along straight lines.
"""

import math

import numpy as np

from throng_sim.core.arrays import Floats, Ints, Vectors
from throng_sim.core.compiled import inlined_leaf, kernel
from throng_sim.core.records import record_dtype
from throng_sim.core.vectors import clamp, length, scaled, unit
from throng_sim.models.crowd.state import FlowArrays, Row, Table
from throng_sim.planning.flow_field import DIAGONAL, STRAIGHT, UNREACHABLE
from throng_sim.world.walls import Walls, segment_clear

BEARING = record_dtype([("remaining", "f4"), ("u", "i1"), ("v", "i1"), ("sight", "u1")])
"""Metres to walk, the direction along columns and rows, and how fully the goal is seen (of 255)."""
NO_FIELDS = FlowArrays(np.zeros((0, 0, 0), BEARING), 0j, 0j, 0.0)

PARKED_COST = 1000.0
"""Of the ground under a parked vehicle: any other way is better, but this is still a way."""
BARRED = 1e4
"""Metres added to a way that leads through a parked vehicle."""

_UNIT = 127.0  # the length of a direction, in int8
_FULL_SIGHT = 255  # in uint8
_IN_SIGHT = 230  # nine tenths of that; sight blurs from node to node, so all is too much to ask
_TOWARD_NODE = 0.3  # against 1 for the node's own direction; draws one back onto the field
_TIE_BREAK = 1e-3  # along the columns, of 127; gives a direction to a node that has none
_FARTHEST_NODE = 6  # nodes searched round a person who stands off the field


def bearings_from(
    costs: Floats, factors: Floats, spacing: float, target: complex | None, out: Table
) -> None:
    """Fill `out` (rows, columns), using up `costs`. The outermost nodes must be impassable.

    Nodes that see `target` (column + row * 1j) over plain ground head straight for it.
    """
    flat, width = costs.ravel(), costs.shape[1]
    order = _cheapest_first(flat)
    aim = complex(math.nan) if target is None else target
    _march(order, flat, factors.ravel(), width, spacing, aim, out.reshape(-1))


@kernel
def _cheapest_first(costs: Floats) -> Ints:
    """The reachable nodes, sorted finely enough to put each after those that its update reads."""
    top = 0.0
    for cost in costs:
        top = max(top, cost if cost != UNREACHABLE else 0.0)
    scale = 1.0 / (DIAGONAL - STRAIGHT)
    starts = np.zeros(int(top * scale) + 2, np.int32)
    for cost in costs:
        if cost != UNREACHABLE:
            starts[int(cost * scale) + 1] += 1
    for bucket in range(1, len(starts)):
        starts[bucket] += starts[bucket - 1]
    order = np.empty(starts[-1], np.uint32)
    for node in range(len(costs)):
        if costs[node] != UNREACHABLE:
            bucket = int(costs[node] * scale)
            order[starts[bucket]] = node
            starts[bucket] += 1
    return order


@kernel
def _march(
    order: Ints,
    times: Floats,
    factors: Floats,
    width: int,
    spacing: float,
    target: complex,
    out: Table,
) -> None:
    for node in range(len(times)):
        goal = times[node] == 0.0
        times[node] = 0.0 if goal else np.inf
        here = out[node]
        here.remaining, here.u, here.v, here.sight = times[node], 0, 0, _FULL_SIGHT * goal
    for entry in order:
        node = int(np.int64(entry))
        if times[node] != 0.0:
            _upwind_update(times, factors, width, spacing, node, out)
            if target == target and factors[node] == 1.0:
                _line_of_sight(target - complex(node % width, node // width), width, node, out)


@inlined_leaf
def _upwind_update(
    times: Floats, factors: Floats, width: int, spacing: float, node: int, out: Table
) -> None:
    """Godunov's upwind update, from the cheaper neighbour along each axis."""
    du = -1 if times[node - 1] <= times[node + 1] else 1
    dv = -1 if times[node - width] <= times[node + width] else 1
    beside, above = node + du, node + dv * width
    a, b, factor = times[beside], times[above], float(factors[node])
    if min(a, b) == np.inf:  # costly ground on both sides: Dijkstra came by a diagonal
        for row in (-1, 1):
            for col in (-1, 1):
                if times[node + row * width + col] < a:
                    du, dv, beside = col, row, node + row * width + col
                    above, a, b = beside, times[beside], times[beside]
    if abs(a - b) < factor:
        time = 0.5 * (a + b + math.sqrt(2.0 * factor * factor - (a - b) ** 2))
    else:
        time = min(a, b) + factor
    u, v = max(time - a, 0.0) / factor, max(time - b, 0.0) / factor
    via_u, via_v = out[beside if u else above].remaining, out[above if v else beside].remaining
    if abs(via_u - via_v) > BARRED / 2:
        via_u = via_v = min(via_u, via_v)
    remaining = (u * via_u + v * via_v + spacing) / (u + v)
    if factor >= PARKED_COST and remaining < BARRED:
        remaining += BARRED
    here = out[node]
    times[node], here.remaining = time, remaining
    here.u, here.v = du * int(_UNIT * u + 0.5), dv * int(_UNIT * v + 0.5)


@inlined_leaf
def _line_of_sight(ray: complex, width: int, node: int, out: Table) -> None:
    """A node sees as much of the goal as the two between which its ray passes."""
    u, v = abs(ray.real), abs(ray.imag)
    beside = out[node + (1 if ray.real > 0.0 else -1)].sight
    above = out[node + (width if ray.imag > 0.0 else -width)].sight
    here = out[node]
    here.sight = int((u * beside + v * above) / (u + v) + 0.5)
    if here.sight >= _IN_SIGHT:
        ray = scaled(unit(ray), _UNIT)
        here.u, here.v = round(ray.real), round(ray.imag)


@inlined_leaf
def _direction(flow: FlowArrays, node: Row) -> complex:
    return scaled(complex(node.u, node.v), 1.0 / _UNIT) * flow.along


@inlined_leaf
def node_at(flow: FlowArrays, position: complex) -> tuple[complex, int, int]:
    """The place in units of nodes, and the nearest row and column inside the frame."""
    place = scaled((position - flow.origin) * flow.along.conjugate(), 1.0 / flow.spacing)
    _, height, width = flow.bearings.shape
    return (
        place,
        int(clamp(place.imag, 1.0, height - 2.0)),
        int(clamp(place.real, 1.0, width - 2.0)),
    )


@inlined_leaf
def onward(flow: FlowArrays, field: int, position: complex) -> complex:
    """The unit vector toward the goal at the nearest node; along the columns if it has none."""
    _, row, col = node_at(flow, position)
    node = flow.bearings[field, row, col]
    return unit(complex(node.u + _TIE_BREAK, node.v)) * flow.along


@kernel
def directions(flow: FlowArrays, field: int, positions: Vectors) -> Vectors:
    found = np.empty(len(positions), np.complex128)
    for row in range(len(positions)):
        found[row] = onward(flow, field, positions[row])
    return found


@inlined_leaf
def bearing(
    flow: FlowArrays, walls: Walls, field: int, position: complex, radius: float
) -> tuple[complex, float]:
    """The way to go, of a length near 1, and the metres remaining; infinite if there is no way.

    Beside a wall a body may stand where no node is passable, and then goes by the nearest that
    is. With a `radius`, one to which a disc of that radius could slide is preferred.
    """
    place, row, col = node_at(flow, position)
    node = flow.bearings[field, row, col]
    if node.remaining != np.inf:
        return _direction(flow, node), float(node.remaining)
    _, height, width = flow.bearings.shape
    way, remaining, best = 0j, np.inf, np.inf
    for ring in (1, _FARTHEST_NODE):
        for to_row in range(max(row - ring, 0), min(row + ring + 1, height)):
            for to_col in range(max(col - ring, 0), min(col + ring + 1, width)):
                node = flow.bearings[field, to_row, to_col]
                to = scaled(complex(to_col + 0.5, to_row + 0.5) - place, flow.spacing) * flow.along
                if node.remaining == np.inf or length(to) >= best:
                    continue
                x, y, score = position.real, position.imag, length(to)
                direct = ring > 1 or radius > 0.0
                if direct and not segment_clear(walls, x, y, x + to.real, y + to.imag, radius):
                    score += 1.0 if ring == 1 else np.inf
                if score < best:
                    best, remaining = score, node.remaining + length(to)
                    way = unit(
                        to if ring > 1 else scaled(unit(to), _TOWARD_NODE) + _direction(flow, node)
                    )
        if best < 1.0:
            break
    return way, remaining


@inlined_leaf
def strays(flow: FlowArrays, field: int, position: complex, move: complex) -> bool:
    """Whether a move leaves the field, as through a slit too narrow to find the way back by."""
    return not _on_field(flow, field, position + move) and _on_field(flow, field, position)


@inlined_leaf
def _on_field(flow: FlowArrays, field: int, position: complex) -> bool:
    _, row, col = node_at(flow, position)
    found = False
    for near in range(9):
        found |= flow.bearings[field, row + near // 3 - 1, col + near % 3 - 1].remaining != np.inf
    return found
