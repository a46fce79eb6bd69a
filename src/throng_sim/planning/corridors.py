"""The centre lines as a graph, built once, and the search along it.

Nodes are the junctions and ends of the lines, and a cell every so often between them. Cells are
numbered as in `lattice`.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from throng_sim.planning.lattice import unsigned
from throng_sim.planning.wavefront import UNREACHED, turned, walk_down, wave
from throng_sim.world.arrays import Floats, Ints, Mask
from throng_sim.world.compiled import inlined, kernel

_NODE_SPACING = 32  # cells; close enough that the chord between two nodes measures the way


class Graph(NamedTuple):
    stride: int
    to_line: Ints  # a cell's steps to the nearest line
    to_node: Ints  # a line cell's steps along it to the nearest node; negative off the lines
    cells: Ints  # (nodes,) ascending
    places: Floats  # (nodes, 2) column and row
    links: Ints  # (nodes, 4) the next node to the right, up, left and down, or -1


def build_graph(free: Mask, lines: Mask, stride: int) -> Graph:
    cells = np.flatnonzero(lines)
    rows, cols = np.divmod(cells, stride)
    right, up, left, down = (lines[cells + step] for step in (1, stride, -1, -stride))
    is_node = np.sum((right, up, left, down), axis=0) != 2
    is_node |= (right & (cols % _NODE_SPACING == 0)) | (up & (rows % _NODE_SPACING == 0))
    to_node, _ = wave(lines, stride, cells[is_node])
    is_node |= to_node[cells] == UNREACHED  # a ring too small to have been given a node
    nodes = cells[is_node]
    to_node[nodes] = 0
    ends = np.zeros((len(nodes), 4), np.int64)
    _follow_all(to_node, stride, nodes, ends)
    links = np.where(ends > 0, np.searchsorted(nodes, ends), -1)
    places = np.column_stack((cols[is_node], rows[is_node])).astype(np.float64)
    return Graph(stride, wave(free, stride, cells)[0], to_node, nodes, places, links)


def corridor_cells(graph: Graph, start: int, goal: int) -> tuple[Ints, Ints, int]:
    """The route's cells (none without a route), how each node was reached, and nodes searched."""
    arrivals = np.full(len(graph.cells), -1)
    if min(graph.to_line[start], graph.to_line[goal]) < 0:
        return arrivals[:0], arrivals, 0
    (way_in, first), (way_out, last) = _way_to_node(graph, start), _way_to_node(graph, goal)
    # From the goal, so that the arrivals lead forward from the start.
    searched = _search(graph.places, graph.links, last, first, arrivals)
    if arrivals[first] < 0:
        return arrivals[:0], arrivals, searched
    between = _trace(graph.to_node, graph.stride, graph.cells, arrivals, first, last)
    cells = np.concatenate((way_in, between, way_out[-2::-1]))
    return cells[: _drop_retraced(cells)], arrivals, searched


def _way_to_node(graph: Graph, cell: int) -> tuple[Ints, int]:
    to_line = walk_down(graph.to_line, graph.stride, cell)
    to_node = walk_down(graph.to_node, graph.stride, to_line.item(-1))
    return np.concatenate((to_line, to_node[1:])), int(graph.cells.searchsorted(to_node[-1]))


@inlined
def _next_step(to_node: Ints, stride: int, cell: int, step: int) -> int:
    """The way on along a line, from a cell that is not a node and was entered by `step`."""
    if to_node[unsigned(cell + step)] >= 0:
        return step
    left = turned(step, stride)
    return left if to_node[unsigned(cell + left)] >= 0 else -left


@kernel
def _follow_all(to_node: Ints, stride: int, nodes: Ints, ends: Ints) -> None:
    for node in range(len(nodes)):
        for way, step in enumerate((1, stride, -1, -stride)):
            cell = nodes[node] + step
            while to_node[cell] > 0:
                step = _next_step(to_node, stride, cell, step)
                cell += step
            if to_node[cell] == 0:
                ends[node, way] = cell


@kernel
def _search(places: Floats, links: Ints, source: int, target: int, arrivals: Ints) -> int:
    """A*. An arrival is 4 times the node before, plus the way by which that node was left."""
    costs = np.full(len(links), np.inf)
    costs[source], arrivals[source] = 0.0, 4 * source
    heap = [(0.0, source)]
    searched = 0
    while heap:
        _, node = heapq.heappop(heap)
        cost, costs[node] = costs[node], -1.0  # closed
        if cost < 0.0:
            continue
        searched += 1
        if node == target:
            break
        for way in range(4):
            other = links[node, way]
            if other < 0:
                continue
            offer = cost + _chord(places, node, other)
            if offer < costs[other]:
                costs[other], arrivals[other] = offer, 4 * node + way
                heapq.heappush(heap, (offer + _chord(places, other, target), other))
    return searched


@inlined
def _chord(places: Floats, one: int, other: int) -> float:
    across, along = places[one, 0] - places[other, 0], places[one, 1] - places[other, 1]
    return math.sqrt(across * across + along * along)


@kernel
def _trace(to_node: Ints, stride: int, nodes: Ints, arrivals: Ints, node: int, last: int) -> Ints:
    """The cells after `node`, up to and with `last`."""
    cells = [0][:0]
    while node != last:
        node, way = divmod(arrivals[node], 4)
        begin, cell, step = len(cells), nodes[node], (1, stride, -1, -stride)[way]
        cells.append(cell)
        while to_node[cell + step] > 0:
            cell += step
            cells.append(cell)
            step = _next_step(to_node, stride, cell, step)
        for index in range((len(cells) - begin) // 2):  # the link was walked from its far end
            cells[begin + index], cells[-1 - index] = cells[-1 - index], cells[begin + index]
    return np.array(cells)


@kernel
def _drop_retraced(cells: Ints) -> int:
    """Remove in place each stretch that is walked there and back; returns how many cells stay."""
    kept = 0
    for cell in cells:
        if kept >= 2 and cells[kept - 2] == cell:
            kept -= 1
        else:
            cells[kept] = cell
            kept += 1
    return kept
