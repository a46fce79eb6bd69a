"""Exact distance from each cell's centre to the nearest wall, taking walls as whole squares.

Library transforms measure between centres, which overstates the room beside a wall by up to 0.7
of a cell. This is the lower envelope of parabolas of Felzenszwalb and Huttenlocher (2012), with
the parabolas standing on the cells' edges.
"""

import math

import numpy as np

from throng_sim.core.arrays import Floats, Ints, Mask
from throng_sim.core.compiled import kernel


@kernel
def wall_distance(blocked: Mask, resolution: float) -> Floats:
    """(height, width) metres, float32; 0 in a wall. The grid's edge is a wall too."""
    height, width = blocked.shape
    room = np.empty((height, width), np.float32)
    for row in range(height):
        for col in range(width):
            below = room[row - 1, col] if row > 0 else 0.0
            room[row, col] = 0.0 if blocked[row, col] else below + 1.0
    for row in range(height - 1, -1, -1):
        for col in range(width):
            above = room[row + 1, col] if row < height - 1 else 0.0
            room[row, col] = min(room[row, col], above + 1.0)
    lift, sites, begins = np.zeros(width + 1), np.zeros(width + 1, np.int64), np.empty(width + 2)
    for row in range(height):
        _sweep_row(room[row], resolution, lift, sites, begins)
    return room


@kernel
def _sweep_row(line: Floats, resolution: float, lift: Floats, sites: Ints, begins: Floats) -> None:
    """Turn counts of cells to a wall in the same column into distances in the plane.

    The last three are room to work in. `lift` is each edge's squared distance to a wall above or
    below it.
    """
    width = len(line)
    for edge in range(1, width):
        lift[edge] = max(min(line[edge - 1], line[edge]) - 0.5, 0.0) ** 2
    top, begins[0] = 0, -np.inf
    for edge in range(1, width + 1):
        while True:
            site = sites[top]
            cross = (lift[edge] - lift[site] + edge * edge - site * site) / (2.0 * (edge - site))
            if cross > begins[top]:
                break
            top -= 1
        top += 1
        sites[top], begins[top] = edge, cross
    begins[top + 1] = np.inf
    top = 0
    for col in range(width):
        while begins[top + 1] < col + 0.5:
            top += 1
        sideways = math.sqrt(lift[sites[top]] + (col + 0.5 - sites[top]) ** 2)
        line[col] = resolution * min(sideways, max(line[col] - 0.5, 0.0))
