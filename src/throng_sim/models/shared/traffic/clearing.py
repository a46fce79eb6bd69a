"""The floor that people leave to those who claim it, and the ways off it."""

import math

import numpy as np

from throng_sim.core.arrays import Floats, Mask, Vectors
from throng_sim.core.compiled import kernel
from throng_sim.core.structs import Struct, array_of
from throng_sim.core.vectors import as_vectors, unit
from throng_sim.models.shared.traffic.claims import LEEWAY, NEAR, Claim
from throng_sim.planning.flow_field import STRAIGHT, UNREACHABLE, downhill, flow_field
from throng_sim.planning.free_space import standing_room
from throng_sim.planning.furnishing import covered, excerpt, furnished
from throng_sim.world.grid import Grid
from throng_sim.world.walls import Walls, to_cells

KERB = 0.25
"""Metres: the outer band of a clearing. People who reach it stop retreating, and wait."""

_LANE_MARGIN = 0.2  # metres that people leave beside a lane, besides the kerb
_KERB_SLACK = 0.4  # metres; a way out that is this much longer than straight across is a passage
_SQUEEZE_COST = 20.0  # metres of retreat worth a metre beside a claimant; chosen, not measured
_SEARCH_RANGE = 10.0  # metres round a lane in which they look for a way out of it
_BEYOND = 0.5  # metres of floor that are looked at beyond a lane: more than `_SNAP` cells
_LOOKAHEAD = 3  # cells down the field to the point aimed at, which smooths its eight directions
_SNAP = 3  # cells; one pressed against a wall or a body takes the way of the nearest free cell
_NO_DISCS: Floats = np.zeros((0, 3))


class Exits(Struct):
    """A clearing as kernels take it."""

    walls: Walls
    costs: Floats = array_of(np.float64, 2)  # of the way off the lanes
    inside: Mask = array_of(np.bool_, 2)  # the cells that are to be left now


class Clearing:
    """The floor that people are to leave, and the way off it from each place.

    In a passage they retreat before a claimant if they can. The way past it is often shorter, but
    it takes them one at a time, and the rest would stand pressed against its front.
    """

    def __init__(
        self, grid: Grid | None, claims: list[Claim], claimants: Floats, radius: float
    ) -> None:
        self._grid, self._claims = grid, claims
        heads = np.concatenate([claim.lane[: claim.near] for claim in claims])[:, :2]
        lanes = np.concatenate([claim.lane for claim in claims])
        width = radius + _LANE_MARGIN + KERB
        box = np.minimum(lanes[:, :2], heads.max(axis=0) + _SEARCH_RANGE)
        box = np.maximum(box, heads.min(axis=0) - _SEARCH_RANGE)
        floor = excerpt(grid, box, lanes[:, 2].max() + width + radius + _BEYOND)
        self.ground = ground = furnished(floor, claimants, _NO_DISCS)
        passable = standing_room(ground, radius)
        outside = divmod(np.flatnonzero(passable & ~covered(ground, lanes, width)), ground.width)
        costs = flow_field(passable, *outside)
        if not all(claim.of_robot for claim in claims):  # a robot is short, and soon passed
            across = lanes[:, 2].max() + width + _KERB_SLACK
            in_passage = passable & (costs > across * STRAIGHT / ground.resolution)
            if (squeeze := in_passage & covered(ground, claimants, width)).any():
                costs = flow_field(passable, *outside, np.where(squeeze, _SQUEEZE_COST, 1.0))
        self.exits = Exits(ground.walls, costs)
        near = np.concatenate([self._to_leave(claim, width) for claim in claims])
        self.exits.inside, self.centres = covered(ground, near, width), near[:, :2]

    def serves(self, grid: Grid | None, claims: list[Claim]) -> bool:
        """Whether it was made for this map and these vehicles' claims, to within `LEEWAY`."""
        if grid is not self._grid or len(claims) != len(self._claims):
            return False
        return all(map(_same_lane, claims, self._claims))

    def _to_leave(self, claim: Claim, width: float) -> Floats:
        """The near part of a lane. In a passage, this runs on to a little beyond its end."""
        lane, end = claim.lane, claim.near
        ways = self.ways_out(as_vectors(lane[:, :2]), anywhere=True)
        narrow = np.abs(ways) > lane[:, 2] + width + _KERB_SLACK
        if not narrow.any():
            return lane[:end]
        arcs = np.append(0.0, np.cumsum(np.hypot(*np.diff(lane[:, :2], axis=0).T)))
        for point in np.flatnonzero(narrow & (arcs > arcs[end - 1] - NEAR)).tolist():
            if point <= end:
                end = max(end, int(np.searchsorted(arcs, arcs[point] + NEAR)))
        return lane[:end]

    def ways_out(self, places: Vectors, *, anywhere: bool = False) -> Vectors:
        """(n,) the direction out, times the metres to go; 0 for one who need not or cannot leave.

        With `anywhere`, places in the far part of a lane get a way out too, though none is needed.
        """
        return _ways_out(self.exits, np.ascontiguousarray(places), anywhere)


def _same_lane(one: Claim, other: Claim) -> bool:
    if one.on_foot or (one.entry, one.near, len(one.lane)) != (
        other.entry,
        other.near,
        len(other.lane),
    ):
        return False
    return bool(np.abs(one.lane - other.lane).max() < LEEWAY)


@kernel
def _ways_out(exits: Exits, places: Vectors, anywhere: bool) -> Vectors:
    ways = np.empty(len(places), np.complex128)
    for n in range(len(places)):
        ways[n] = way_out(exits, places[n], anywhere)
    return ways


@kernel
def way_out(exits: Exits, place: complex, anywhere: bool) -> complex:
    """One of `Clearing.ways_out`."""
    walls, costs = exits.walls, exits.costs
    (height, width), (u, v) = costs.shape, to_cells(walls, place.real, place.imag)
    if not (0 <= u < width and 0 <= v < height and (anywhere or exits.inside[int(v), int(u)])):
        return 0j
    least, row, col = math.inf, 0, 0
    for near_row in range(max(int(v) - _SNAP, 0), min(int(v) + _SNAP + 1, height)):
        for near_col in range(max(int(u) - _SNAP, 0), min(int(u) + _SNAP + 1, width)):
            apart = (near_col + 0.5 - u) ** 2 + (near_row + 0.5 - v) ** 2
            if costs[near_row, near_col] < UNREACHABLE and apart < least:
                least, row, col = apart, near_row, near_col
    if least == math.inf:
        return 0j
    metres = costs[row, col] / STRAIGHT * walls.resolution
    for _ in range(_LOOKAHEAD):
        up, across = downhill(costs, row, col)
        row, col = row + up, col + across
    way: complex = metres * unit(complex(col + 0.5 - u, row + 0.5 - v))
    return way * complex(walls.cos, walls.sin)
