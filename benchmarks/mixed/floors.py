"""Random floors with narrow places: rooms, mazes and clutter. Lengths are metres."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import minimum_spanning_tree

from throng_sim.studies.scenes import floor
from throng_sim.world.grid import Grid

_WALL = 0.2
_DOORS = (0.8, 1.4)  # the narrowest and the widest; no two vehicles pass in any of them
_ROOM_SIDES = (4.0, 6.0)
_CORRIDORS = (1.3, 2.2)  # two vehicles pass only in the widest
_LOOPS = 0.3  # share of the other walls that have an opening too, so that some ways have a rival

Rect = tuple[float, float, float, float]


def rooms(rng: np.random.Generator) -> Grid:
    side = rng.uniform(*_ROOM_SIDES)
    return _cells(rng, 4, 3, side, lambda: rng.uniform(*_DOORS))


def maze(rng: np.random.Generator) -> Grid:
    width = rng.uniform(*_CORRIDORS)
    return _cells(rng, 9, 7, width + _WALL, lambda: width)


def clutter(rng: np.random.Generator) -> Grid:
    width, height, count = 20, 14, 22
    sizes = [rng.permutation([rng.uniform(0.1, 1), rng.uniform(1, 5)]) for _ in range(count)]
    corners = rng.uniform((0, 0), (width, height), (count, 2))
    return floor(width, height, *np.hstack((corners, corners + sizes)).tolist())


def _cells(
    rng: np.random.Generator, columns: int, rows: int, side: float, opening: Callable[[], float]
) -> Grid:
    """Square cells, joined by openings along a random spanning tree and a few loops."""
    cells = np.arange(rows * columns).reshape(rows, columns)
    ones = np.concatenate((cells[:, :-1].ravel(), cells[:-1].ravel()))
    others = np.concatenate((cells[:, 1:].ravel(), cells[1:].ravel()))
    costs = coo_matrix((1 + rng.random(len(ones)), (ones, others)), (cells.size,) * 2)
    tree = minimum_spanning_tree(costs).toarray() > 0
    walls: list[Rect] = []
    for one, other in zip(ones.tolist(), others.tolist(), strict=True):
        row, column = divmod(other, columns)
        upright = other == one + 1
        across, along = (column * side, row * side) if upright else (row * side, column * side)
        pieces = [(along - _WALL / 2, along + side + _WALL / 2)]
        if tree[one, other] or rng.random() < _LOOPS:
            width = opening()
            start = along + _WALL / 2 + rng.uniform(0, max(side - _WALL - width, 0))
            pieces = [(pieces[0][0], start), (start + width, pieces[0][1])]
        for low, high in pieces:
            near, far = across - _WALL / 2, across + _WALL / 2
            walls.append((near, low, far, high) if upright else (low, near, high, far))
    return floor(columns * side, rows * side, *(np.round(walls, 1).tolist()))


FLOORS = {"rooms": rooms, "maze": maze, "clutter": clutter}
