"""What a person perceives, and the geometry that the passes over neighbours share."""

from typing import TypeAlias

from throng_sim.core import simd
from throng_sim.core.arrays import Ints
from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.records import record_dtype
from throng_sim.core.simd import Batch, load
from throng_sim.models.crowd.state import RADIUS, Row, Scene, X, Y
from throng_sim.world.neighbours import Cells, cells_near, span

VIEW = 1.6
"""Metres: the radius of the circle in which people are heeded. It lies mostly ahead."""
WALL_VIEW = 1.2
"""Metres beyond a person's rim at which a wall begins to matter; no feeler is longer."""

_ROUNDING = 1e-6  # metres that float32 may err by, for each cell that the crowd is spread over

Wall: TypeAlias = Row
WALL = record_dtype(
    [
        ("distance", "f8"),  # from the person's centre
        ("normal", "c16"),  # away from it; short midway between two walls, zero with none near
    ],
    align=True,
)
"""The nearest wall."""

Neighbourhood: TypeAlias = Row
NEIGHBOURHOOD = record_dtype(
    [
        ("density", "f8"),  # people a square metre ahead
        ("oncoming", "f8"),  # the part of that density that is coming the other way
        ("separation", "f8"),  # sideways push; positive is to the left
        ("anticipation", "f8"),  # likewise
        ("jam_warning", "f8"),  # the strongest among those ahead
        ("nearest", "f8"),  # metres from rim to rim
        ("free", "f8"),  # metres to whoever is in the way of the last `stride`
        ("pressed", "?"),  # someone close by insists on the right of way
    ],
    align=True,
)
"""The sums over one person's neighbours."""


@inlined_leaf
def offsets(scene: Scene, place: int, first: int, heading: complex) -> tuple[Batch, Batch]:
    """Metres ahead and to the left of the bodies from `first` on."""
    dx = load(scene.bodies, X, first) - scene.bodies[X, place]
    dy = load(scene.bodies, Y, first) - scene.bodies[Y, place]
    return dx * heading.real + dy * heading.imag, dy * heading.real - dx * heading.imag


@inlined_leaf
def not_behind_wall(ahead: Batch, left: Batch, wall: Wall, heading: complex) -> Batch:
    """A mask of those on the person's side of the nearest wall."""
    normal = wall.normal * heading.conjugate()
    return -wall.distance < ahead * normal.real + left * normal.imag


@inlined_leaf
def cells_ahead(scene: Scene, place: int, offset: complex, reach: float) -> Cells:
    """The cells of the index within `reach` of the point at `offset` from a person."""
    index = scene.neighbours
    return cells_near(index, index.x[place] + offset.real, index.y[place] + offset.imag, reach)


@inlined_leaf
def rounding(scene: Scene) -> float:
    """Metres by which a distance between `bodies` may be off."""
    return _ROUNDING * (scene.neighbours.rows + scene.neighbours.columns)


@inlined_leaf
def bodies_in(scene: Scene, place: int, offset: complex, reach: float, found: Ints) -> int:
    """Write to `found` the places of all who reach into the circle round the point at `offset` from
    a person, and return how many they are. The person may be among them."""
    bodies, params, count = scene.bodies, scene.params, 0
    cells = cells_ahead(scene, place, offset, reach + params.touch_range - params.diameter / 2)
    x, y = bodies[X, place] + offset.real, bodies[Y, place] + offset.imag
    for part in range(cells.spans):
        first, stop = span(scene.neighbours, cells, part)
        while first < stop:
            dx, dy = load(bodies, X, first) - x, load(bodies, Y, first) - y
            within = load(bodies, RADIUS, first) + reach
            inside = (dx * dx + dy * dy < within * within) & (simd.indices() < stop - first)
            left = simd.bits(inside)
            while left:
                found[count] = first + simd.lowest(left)
                left, count = left & (left - 1), count + 1
            first += simd.WIDTH
    return count
