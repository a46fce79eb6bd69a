"""How far rays go before they meet a wall or an agent. Both answers are exact."""

import math

import numpy as np

from throng_sim.core.arrays import Doubles, Floats, Ints
from throng_sim.core.compiled import inlined_leaf, kernel
from throng_sim.world.agents import Agents
from throng_sim.world.walls import OFF_CENTRE, Walls, to_cells

_DU, _DV, _GONE = range(3)  # columns of a table of rays: the direction, and the cells gone


@kernel
def wall_ranges(
    walls: Walls, x: float, y: float, heading: float, directions: Floats, reach: float
) -> Doubles:
    """(n,) metres along (n, 2) unit vectors turned by `heading`; infinite beyond `reach`.

    A ray leaps through open space by the distance to the nearest wall, and near one goes from cell
    to cell.
    """
    ranges = np.full(len(directions), np.inf)
    if not walls.bounded:
        return ranges
    room, per_metre = walls.room, 1.0 / walls.resolution
    height, width = room.shape
    u, v = to_cells(walls, x, y)
    heading -= math.atan2(walls.sin, walls.cos)
    cos, sin = math.cos(heading), math.sin(heading)
    rays, leaping = np.empty((len(directions), 3)), np.empty(len(directions), np.int64)
    for ray in range(len(directions)):
        rays[ray, _DU] = cos * directions[ray, 0] - sin * directions[ray, 1]
        rays[ray, _DV] = sin * directions[ray, 0] + cos * directions[ray, 1]
        rays[ray, _GONE], leaping[ray] = 0.0, ray
    if 0 <= v < height and 0 <= u < width:
        _leap_together(walls, u, v, rays, leaping, reach * per_metre)
    for ray in range(len(directions)):
        du, dv, gone = rays[ray, _DU], rays[ray, _DV], rays[ray, _GONE]
        row, col = math.floor(v + gone * dv), math.floor(u + gone * du)
        while gone <= reach * per_metre:
            if not (0 <= row < height and 0 <= col < width) or room[row, col] == 0.0:
                ranges[ray] = gone * walls.resolution
                break
            leap = room[row, col] * per_metre - OFF_CENTRE
            if leap > 1.0:
                gone += leap
                row, col = int(v + gone * dv), int(u + gone * du)
                continue
            to_column = (col + (du > 0.0) - u) / du if du != 0.0 else np.inf
            to_row = (row + (dv > 0.0) - v) / dv if dv != 0.0 else np.inf
            # Along an edge between cells, rounding can put the crossing of that edge behind.
            gone = max(min(to_column, to_row), gone)
            if to_column < to_row:
                col += 1 if du > 0.0 else -1
            else:
                row += 1 if dv > 0.0 else -1
    return ranges


@inlined_leaf
def _leap_together(
    walls: Walls, u: float, v: float, rays: Floats, leaping: Ints, reach: float
) -> None:
    """Up to where each first comes near a wall. In turns, as one ray's leaps wait on each other."""
    per_metre, count = 1.0 / walls.resolution, len(leaping)
    while count:
        going, count = count, 0
        for place in range(going):
            ray = leaping[np.uint64(place)]
            own = rays[np.uint64(ray)]
            row, col = int(v + own[_GONE] * own[_DV]), int(u + own[_GONE] * own[_DU])
            leap = walls.room[np.uint64(row), np.uint64(col)] * per_metre - OFF_CENTRE
            leaps = (leap > 1.0) & (own[_GONE] <= reach)
            own[_GONE] += leap * leaps
            leaping[np.uint64(count)] = ray
            count += leaps


@kernel
def shorten_to_agents(
    ranges: Floats, agents: Agents, x: float, y: float, first: float, step: float, reach: float
) -> None:
    """Cut rays short at the agents' discs. Ray i points at `first + i * step` radians.

    Each disc is tried against only the rays that it subtends. From inside one, all ranges are 0.
    """
    for agent in agents:
        dx, dy, radius = agent["x"] - x, agent["y"] - y, float(agent["radius"])
        distance = math.sqrt(dx * dx + dy * dy)
        if distance <= radius:
            ranges[:] = 0.0
        elif distance - radius <= reach:
            bearing, half = (math.atan2(dy, dx) - first) % math.tau, math.asin(radius / distance)
            for middle in (bearing - math.tau, bearing, bearing + math.tau):
                lowest = max(math.ceil((middle - half) / step), 0)
                for ray in range(lowest, min(math.floor((middle + half) / step) + 1, len(ranges))):
                    aside = distance * math.sin(ray * step - middle)
                    depth = math.sqrt(max(radius**2 - aside**2, 0.0))
                    ranges[ray] = min(ranges[ray], math.sqrt(distance**2 - aside**2) - depth)
