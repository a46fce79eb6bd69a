"""Random maps for the planning tests, and a search that shares no code with the planner."""

import math

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

from throng_sim.world.grid import Grid


def drawn(*rows, **placing):
    """A grid from text, top row first: `#` is a wall and `?` is unknown."""
    values = {"#": 100, "?": -1, ".": 0}
    return Grid(np.array([[values[mark] for mark in row] for row in rows[::-1]]), **placing)


def tree_maze(rng, side=6):
    cells = np.arange(side * side).reshape(side, side)
    ones = np.concatenate((cells[:, :-1].ravel(), cells[:-1].ravel()))
    others = np.concatenate((cells[:, 1:].ravel(), cells[1:].ravel()))
    doors = coo_matrix((1 + rng.random(len(ones)), (ones, others)), (side * side,) * 2)
    tree = minimum_spanning_tree(doors).tocoo()
    blocked = np.ones((2 * side + 1,) * 2, bool)
    blocked[1::2, 1::2] = False
    blocked[tree.row // side + tree.col // side + 1, tree.row % side + tree.col % side + 1] = False
    scale = rng.integers(1, 6)
    return blocked.repeat(scale, 0).repeat(scale, 1)


def looped_maze(rng):
    blocked = tree_maze(rng)
    scale = len(blocked) // 13
    return blocked & (rng.random((13, 13)) > 0.15).repeat(scale, 0).repeat(scale, 1)


def rooms(rng):
    blocked = np.zeros((48, 60), bool)
    blocked[::12] = blocked[:, ::12] = True
    for row in range(0, 48, 12):
        for col in range(0, 60, 12):
            blocked[row, col + 2 : col + 2 + rng.integers(0, 7)] = False
            blocked[row + 3 : row + 3 + rng.integers(0, 7), col] = False
    return blocked


def clutter(rng):
    blocked = rng.random((45, 55)) < rng.choice([0.0, 0.01, 0.1, 0.3])
    for row, col, height, width in rng.integers((0, 0, 1, 1), (45, 55, 10, 10), (12, 4)):
        blocked[row : row + height, col : col + width] = True
    return blocked


KINDS = (tree_maze, looped_maze, rooms, clutter)


def fitting(blocked, radius):
    """Where a disc of `radius` cells fits at the centre, measured to every wall's square."""
    walls = np.argwhere(np.pad(blocked, 1, constant_values=True)) - 1
    reach = range(-math.ceil(radius) - 1, math.ceil(radius) + 2)
    fits = ~blocked
    for offset in ((rows, cols) for rows in reach for cols in reach):
        if math.hypot(*(max(abs(n) - 0.5, 0) for n in offset)) < radius - 1e-8:
            near = walls + offset
            fits[tuple(near[np.all((near >= 0) & (near < blocked.shape), axis=1)].T)] = False
    return fits


def reference_costs(free, sources, straight=1.0, diagonal=None, terrain=None):
    """(height, width) costs from the nearest of (n, 2) sources, by scipy. No corner is cut."""
    framed = np.pad(free, 1)
    rows, cols = np.nonzero(free)
    steps = [(0, 1), (1, 0), (0, -1), (-1, 0)]
    steps += [(1, 1), (1, -1), (-1, 1), (-1, -1)] if diagonal else []
    factors = np.ones(free.size) if terrain is None else terrain.ravel().astype(float)
    edges = []
    for up, right in steps:
        can = framed[rows + 1 + up, cols + 1 + right]
        can &= framed[rows + 1 + up, cols + 1] & framed[rows + 1, cols + 1 + right]
        tails = rows[can] * free.shape[1] + cols[can]
        heads = tails + up * free.shape[1] + right
        edges.append(((diagonal if up and right else straight) * factors[heads], tails, heads))
    weights, tails, heads = map(np.concatenate, zip(*edges, strict=True))
    graph = coo_matrix(
        (weights, (tails.astype(np.int32), heads.astype(np.int32))), (free.size,) * 2
    )
    indices = np.ravel_multi_index(np.transpose(sources), free.shape)
    return dijkstra(graph.tocsr(), indices=indices, min_only=True).reshape(free.shape)
