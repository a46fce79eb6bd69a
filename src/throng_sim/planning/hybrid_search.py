"""Hybrid A*: a search over a body's true poses, of which it keeps the cheapest in each bin.

Dolgov, Thrun, Montemerlo and Diebel, "Path planning for autonomous vehicles in unknown
semi-structured environments", International Journal of Robotics Research 29 (2010).
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats, Vectors
from throng_sim.core.compiled import inlined, kernel
from throng_sim.core.records import record_dtype
from throng_sim.core.vectors import length, scaled, unit
from throng_sim.planning.curves import (
    AMPLE_GAP,
    Pose,
    Vehicle,
    cheapest_curve,
    free_cost,
    wall_cost,
)
from throng_sim.world.shapes import facing, moved, sure_room_at, wrapped
from throng_sim.world.walls import Walls, segment_clear, to_cells

FOUND, NO_WAY, GAVE_UP = range(3)

_GREED = 1.5  # on the estimate: a far smaller search, whose detours the short cuts take out
_OPEN_BINS = 3.0  # times wider where the body has room to turn
_STRIDE = 1.5  # bins, so that a diagonal move leaves its own
_CURVE_EVERY = 8  # poses, from one attempt to reach the goal by a curve to the next
_NODE = record_dtype(
    [
        *(("place", "c16"), ("yaw", "f8"), ("cost", "f8")),
        *(("parent", "i8"), ("shift", "c16"), ("turn", "f8")),
    ]
)


class Search(NamedTuple):
    estimates: Floats  # (height, width) costs to the goal for a disc about `core`
    core: complex  # in the body's frame
    bin: float  # metres
    headings: int  # bins in a circle, counted from the map's axes so that doors are met squarely
    most_poses: int
    near: float  # metres from the goal that are as good as on it
    near_yaw: float  # the same in radians


@inlined
def _estimate(walls: Walls, search: Search, place: complex, yaw: float, goal: Pose) -> float:
    if not walls.bounded:
        return length(goal.place - place)
    core = place + facing(yaw) * search.core
    u, v = to_cells(walls, core.real, core.imag)
    height, width = search.estimates.shape
    if not (0.0 <= u < width and 0.0 <= v < height):
        return np.inf
    return max(float(search.estimates[int(v), int(u)]), length(goal.place - place))


@inlined
def _bin_width(walls: Walls, search: Search, reach: float, place: complex) -> float:
    return search.bin * (_OPEN_BINS if sure_room_at(walls, place) > reach + AMPLE_GAP else 1.0)


@kernel
def hybrid_search(
    walls: Walls, vehicle: Vehicle, search: Search, start: Pose, goal: Pose
) -> tuple[int, Vectors, Floats]:
    """How it ended, and the shifts and turns of the moves to the goal."""
    nodes, count = np.empty(search.most_poses, _NODE), 1
    nodes[0]["place"], nodes[0]["yaw"], nodes[0]["cost"] = start.place, start.yaw, 0.0
    nodes[0]["shift"] = start.gear
    frontier, cheapest = [(0.0, 0)], {0: 0.0}
    pitch, axis = math.tau / search.headings, math.atan2(walls.sin, walls.cos)
    gears, reach = vehicle.gears, vehicle.shape.reach
    best, last, shifts = np.inf, -1, np.zeros(3, np.complex128)
    turns: Floats = np.zeros(3)
    tried = 0
    while frontier and frontier[0][0] < best and count + 3 * len(gears) + 3 < len(nodes):
        index = heapq.heappop(frontier)[1]
        node = nodes[index]
        pose, cost = Pose(node["place"], node["yaw"], unit(node["shift"])), node["cost"]
        here, there = pose.place, goal.place
        askew = 0.0 if math.isnan(goal.yaw) else abs(wrapped(goal.yaw - pose.yaw))
        if length(there - here) <= search.near and askew <= search.near_yaw:
            last, shifts, turns = index, np.zeros(3, np.complex128), np.zeros(3)
            break
        if tried % _CURVE_EVERY == 0 and segment_clear(
            walls, here.real, here.imag, there.real, there.imag, 0.0
        ):
            rest, curve_shifts, curve_turns = cheapest_curve(
                walls, vehicle, pose, goal, best - cost
            )
            if rest < best - cost:
                best, last, shifts, turns = cost + rest, index, curve_shifts, curve_turns
        tried += 1
        stride, heading = (
            _STRIDE * _bin_width(walls, search, reach, here),
            round((pose.yaw - axis) / pitch),
        )
        for choice in range(len(gears) + (vehicle.turn_radius == 0.0)):
            gear = gears[choice] if choice < len(gears) else 0j
            for steer in (0, 1, -1):
                turn = axis + (heading + steer) * pitch - pose.yaw
                shift = scaled(gear, max(stride, abs(turn) * vehicle.turn_radius))
                place, yaw = moved(here, pose.yaw, shift, turn), pose.yaw + turn
                width = _bin_width(walls, search, reach, place)
                cell = scaled(place - start.place, 1 / width)
                key = (math.floor(cell.real) << 32) + (math.floor(cell.imag) << 10)
                key += 2 * ((heading + steer) % search.headings + 1) + (width > search.bin)
                known = cheapest[key] if key in cheapest else np.inf  # noqa: SIM401
                total = cost + free_cost(vehicle, pose.gear, shift, turn)
                estimate = _estimate(walls, search, place, yaw, goal)
                if total + width >= known or estimate == np.inf:
                    continue
                total += wall_cost(walls, vehicle, pose, shift, turn)
                if total + width < known:
                    cheapest[key], new = total, nodes[count]
                    new["place"], new["yaw"], new["cost"] = place, yaw, total
                    new["parent"], new["shift"], new["turn"] = index, shift, turn
                    heapq.heappush(frontier, (total + _GREED * estimate, count))
                    count += 1
    if last < 0:
        return GAVE_UP if frontier else NO_WAY, shifts, turns
    depth, index = 0, last
    while index:
        depth, index = depth + 1, nodes[index]["parent"]
    all_shifts, all_turns = np.empty(depth + 3, np.complex128), np.empty(depth + 3)
    for move in range(3):
        all_shifts[depth + move], all_turns[depth + move] = shifts[move], turns[move]
    for move in range(depth - 1, -1, -1):
        all_shifts[move], all_turns[move] = nodes[last]["shift"], nodes[last]["turn"]
        last = nodes[last]["parent"]
    return FOUND, all_shifts, all_turns
