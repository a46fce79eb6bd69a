"""The flow fields of a crowd: one for each goal and radius, shared by all who go there."""

import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats, Ints, Mask, Vectors, framed
from throng_sim.core.errors import InputWarning
from throng_sim.core.remembering import remembered
from throng_sim.core.vectors import as_points
from throng_sim.models.crowd.config import CrowdConfig
from throng_sim.models.crowd.eikonal import BEARING, PARKED_COST, bearings_from, directions
from throng_sim.models.crowd.state import FlowArrays, Table
from throng_sim.planning.flow_field import flow_field
from throng_sim.planning.furnishing import covered
from throng_sim.world.agents import Kind
from throng_sim.world.grid import OCCUPIED, Grid
from throng_sim.world.regions import Region

_SPACING = 0.1  # metres between nodes: fine enough to find a gap 0.1 m wider than a body
_FEW_NODES = 6_000_000  # in all fields; so many are built in a fifth of a second
_PLANE_NODES = 250_000  # in a field without a map: 50 m square at full resolution
_PLANE_MARGIN = 15.0  # metres of open plane that the lattice covers round all starts and goals
_WALL_BAND, _WALL_COST = 0.35, 0.25  # metres beside a wall, and the extra cost of brushing it
_GAP_MARGIN = 0.002  # metres that a gap must have to spare on each side
_PARKED_RIM = 0.75  # node spacings; over half a diagonal, so no walker is nearest to a deeper node
_GOAL_SEARCH = 1.5  # radii round a goal at a wall; over √2, to get out of a corner
_LEAST_ROWS = 8  # of nodes across a long thin lattice, whose frame must fit in the budget too


class Destination(NamedTuple):
    """What tells one field from another."""

    region: Region
    radius: float
    ignores_robots: bool


class Fields:
    """Fields lie on a lattice of nodes, framed by impassable ones and sized to fit in memory."""

    def __init__(
        self,
        config: CrowdConfig,
        destinations: Sequence[Destination],
        grid: Grid | None,
        terrain: Grid | None,
    ) -> None:
        self.destinations = list(destinations)
        self._config = config
        budget = config.field_memory * 1e6 / BEARING.itemsize
        count = max(len(destinations), 1)
        if grid:
            self.nodes, self._room, self._slack = _lattice_on(grid, count, budget)
        else:
            self.nodes = _lattice_round(config, min(_PLANE_NODES, budget / count))
            self._room = framed(np.full(np.subtract(self.nodes.data.shape, 2), 1e9, "f4"))
            self._slack = 0.0
        self._floor = self._room > 0
        self._ground = self._ground_costs(terrain)
        self._cost_maps: dict[float, tuple[Mask, Floats]] = {}
        self._goal_nodes: dict[int, tuple[Ints, Ints]] = {}
        x, y, yaw = self.nodes.origin
        bearings = np.empty((len(destinations), *self.nodes.data.shape), BEARING)
        along = complex(math.cos(yaw), math.sin(yaw))
        self.flow = FlowArrays(bearings, complex(x, y), along, self.nodes.resolution)

    def build(self, field: int, parked: Table | None = None) -> None:
        """Work out one field, with a wide berth round the `parked` vehicles."""
        region, radius, ignores_robots = self.destinations[field]
        passable, factors = self._cost_map(radius)
        if parked is not None and len(parked):
            parked = parked[(parked["kind"] != Kind.ROBOT) | (not ignores_robots)]
            berths = np.column_stack((as_points(parked["position"]), parked["radius"] + radius))
            for point in region.points or ():  # a vehicle on the goal is walked up to
                berths = berths[np.hypot(*(berths[:, :2] - point).T) >= berths[:, 2] + _SPACING]
            factors = self._with_parked(factors, berths)
        rows, cols = self.goal_nodes(field)
        target = None
        if len(rows) == 1 and self._config.behaviours.line_of_sight:
            target = complex(cols[0], rows[0])
        solve = _solved if parked is not None and len(parked) else _solved_before
        solved = solve(passable, rows, cols, factors, self.flow.spacing, target)
        self.flow.bearings[field].view(np.uint8)[:] = solved

    def _with_parked(self, factors: Floats, berths: Floats) -> Floats:
        """The rim is costly but bars nobody, as one who brushes past may be nearest to it."""
        factors, rim = factors.copy(), _PARKED_RIM * self.flow.spacing
        for padding, cost in ((_GAP_MARGIN, PARKED_COST - 1), (_GAP_MARGIN - rim, PARKED_COST)):
            np.maximum(factors, cost, out=factors, where=covered(self.nodes, berths, padding))
        return factors

    def goal_nodes(self, field: int) -> tuple[Ints, Ints]:
        """Rows and columns of the passable nodes of a goal, or of those closest to it."""
        if field not in self._goal_nodes:
            region, radius, _ = self.destinations[field]
            search = math.ceil(_GOAL_SEARCH * (radius + self._slack) / self.flow.spacing + 0.5)
            passable = self._cost_map(radius)[0]
            self._goal_nodes[field] = _goal_nodes(region, self.nodes, passable, self._floor, search)
        return self._goal_nodes[field]

    def move_goal(self, field: int, region: Region) -> None:
        """It takes effect once the field is built again."""
        self.destinations[field] = self.destinations[field]._replace(region=region)
        self._goal_nodes.pop(field, None)

    def reaches(self, field: int, points: Floats) -> Mask:
        """Which of (n, 2) points have a node beside them from which the goal can be reached."""
        remaining = self.flow.bearings[field]["remaining"]
        rows, cols = self._nodes_at(points)
        found = np.isfinite(remaining[rows, cols])
        if found.all():
            return found
        rest = np.flatnonzero(
            ~found & ~self._cost_map(self.destinations[field].radius)[0][rows, cols]
        )
        for near in range(9):
            found[rest] |= np.isfinite(
                remaining[rows[rest] + near // 3 - 1, cols[rest] + near % 3 - 1]
            )
        return found

    def remaining(self, field: int | Ints, points: Floats) -> Floats:
        """Metres to the goal from the nodes under (n, 2) points; infinite if impassable."""
        rows, cols = self._nodes_at(points)
        return np.asarray(self.flow.bearings[field, rows, cols]["remaining"], float)

    def directions(self, field: int, positions: Vectors) -> Vectors:
        """Unit vectors toward the goal; along the columns where the field has none."""
        return directions(self.flow, field, np.ascontiguousarray(positions))

    def _nodes_at(self, points: Floats) -> tuple[Ints, Ints]:
        cols, rows = np.floor(self.nodes.to_local(points) / self.flow.spacing).astype(np.int64).T
        return rows.clip(1, self.nodes.height - 2), cols.clip(1, self.nodes.width - 2)

    def _cost_map(self, radius: float) -> tuple[Mask, Floats]:
        """Where a body fits, and the cost there. That of the latest radius is kept."""
        if radius not in self._cost_maps:
            passable = self._room >= math.hypot(radius + _GAP_MARGIN, self._slack)
            factors, near = (
                self._ground.astype(np.float32, order="C"),
                self._room < radius + _WALL_BAND,
            )
            near &= passable
            factors[near] *= 1 + _WALL_COST * (1 - (self._room[near] - radius) / _WALL_BAND) ** 2
            self._cost_maps = {radius: (passable, factors)}
        return self._cost_maps[radius]

    def _ground_costs(self, terrain: Grid | None) -> Floats:
        """The highest cost of what the map, the terrain map and the regions say."""
        data, plain = self.nodes.data, np.broadcast_to(np.float32(1), self.nodes.data.shape)
        values = data * ((data > 0) & (data < OCCUPIED))
        if not (terrain or self._config.terrain or values.any()):
            return plain
        if terrain:
            _raise_to(terrain, self.nodes, values)
        ground = 1 + values * np.float32((self._config.terrain_cost - 1) / OCCUPIED)
        for patch in self._config.terrain:
            cells = patch.region.cells(self.nodes)
            ground[cells] = np.maximum(ground[cells], patch.cost)
        return ground if ground.max() > 1 else plain


@remembered
def _goal_nodes(
    region: Region, lattice: Grid, passable: Mask, floor: Mask, search: int
) -> tuple[Ints, Ints]:
    rows, cols = region.cells(lattice)
    fits = passable[rows, cols]
    inside = fits & region.contains(lattice.centres(rows, cols))
    if fits.all() if region.points else fits.any():
        chosen = inside if inside.any() else fits
        return rows[chosen], cols[chosen]
    # A goal on the floor beside a wall is reached from where a body can stand next to it.
    found, beside = [np.column_stack((rows[fits], cols[fits]))], ~fits & floor[rows, cols]
    for row, col in zip(rows[beside], cols[beside], strict=True):
        low = np.maximum((row - search, col - search), 0)
        near = np.argwhere(passable[low[0] : row + search + 1, low[1] : col + search + 1]) + low
        found.append(near[np.argsort(np.hypot(*(near - (row, col)).T), kind="stable")[:1]])
    nodes = np.concatenate(found)
    return nodes[:, 0], nodes[:, 1]


def _solved(
    passable: Mask, rows: Ints, cols: Ints, factors: Floats, spacing: float, target: complex | None
) -> Ints:
    """A field's bearings; as bytes, which are copied many times quicker."""
    bearings = np.empty(passable.shape, BEARING)
    bearings_from(flow_field(passable, rows, cols, factors), factors, spacing, target, bearings)
    return bearings.view(np.uint8)


_solved_before = remembered(_solved)
"""For fields that another run may need: those without parked vehicles."""


def _raise_to(terrain: Grid, nodes: Grid, values: Ints) -> None:
    """Each node's value becomes at least that of the terrain's cell under it."""
    corner = terrain.to_local(nodes.centres(np.array([0, 0, 1]), np.array([0, 1, 0])))
    first, across, upward = corner[0], corner[1] - corner[0], corner[2] - corner[0]
    cells, size = framed(terrain.data), (terrain.width + 1, terrain.height + 1)
    line = first + np.arange(nodes.width)[:, None] * across
    for row in range(nodes.height):
        at = np.clip((line + row * upward) / terrain.resolution + 1, 0, size).astype(np.int64)
        np.maximum(values[row], cells[at[:, 1], at[:, 0]], out=values[row])


def _lattice_on(grid: Grid, fields: int, budget: float) -> tuple[Grid, Floats, float]:
    """The nodes, their distances to a wall, and by how much a way between two may cut a corner.

    Coarse cells are split, and of fine ones every so many is taken if that saves much time.
    """
    per_field = min(budget, _FEW_NODES) / fields
    split = min(
        math.ceil(grid.resolution / _SPACING - 1e-6), math.isqrt(int(per_field / grid.data.size))
    )
    if split > 1:
        data = grid.data.repeat(split, axis=0).repeat(split, axis=1)
        grid = Grid(data, grid.resolution / split, grid.origin, grid.allow_unknown)
    harmless = max(int(_SPACING / grid.resolution + 1e-6), 1)
    stride = min(math.ceil(math.sqrt(grid.data.size / per_field)), harmless)
    while stride < max(grid.data.shape) and (
        fields * (grid.height // stride + 3) * (grid.width // stride + 3) > budget
    ):
        stride += 1
    spacing = grid.resolution * stride
    if stride > harmless:
        message = (
            f"{fields} flow fields fit in field_memory only with nodes {spacing:.2g} m apart, "
            "so people may overlook narrow doors; raise field_memory"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    x, y = grid.from_local(np.full(2, grid.resolution / 2 - 1.5 * spacing))
    nodes = Grid(framed(grid.data[::stride, ::stride]), spacing, (x, y, grid.origin[2]))
    return nodes, framed(grid.walls.room[::stride, ::stride]), spacing / 2 * (stride > 1)


def _lattice_round(config: CrowdConfig, most: float) -> Grid:
    regions = [region for group in config.groups for region in (group.start, *group.goals)]
    regions += [patch.region for patch in config.terrain]
    regions += [group.when.meet for group in config.groups if group.when and group.when.meet]
    corners = np.concatenate([region.bounds() for region in regions])
    size = np.ptp(corners, axis=0) + 2 * _PLANE_MARGIN
    spacing = max(_SPACING, math.sqrt(size.prod() / most), _LEAST_ROWS * size.max() / most)
    x, y = corners.min(axis=0) - _PLANE_MARGIN - spacing
    width, height = np.ceil(size / spacing).astype(int) + 2
    return Grid(np.zeros((height, width), np.int8), spacing, (x, y, 0.0))
