"""The hard limits on a move. They hold whatever the steering asks for.

Each nearby body and wall cell allows a half-plane of moves: toward a wall, all of the gap; toward
a body, half of it, as that body may take the other half. Standing still is in all of them, so
there is always an allowed move, and the nearest one to the wanted move is taken.
"""

import math

from throng_sim.core.arrays import Floats, Ints
from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.vectors import clamp, cross, dot, length, scaled
from throng_sim.models.crowd.behaviours.vehicles import PERSON_KIND, ignores
from throng_sim.models.crowd.eikonal import strays
from throng_sim.models.crowd.neighbourhood import bodies_in, rounding
from throng_sim.models.crowd.state import RADIUS, SQUEEZE, Row, Scene
from throng_sim.world.neighbours import cells_near, span
from throng_sim.world.walls import Walls, cell_blocked, to_cells

LIMITS_SHAPE = (64, 4)
"""Far more half-planes than fit round one body; with more still, the person stands."""

_SKIN = 5e-4  # metres kept from walls and vehicles, so that float32 records show no overlap
_WALL_MARGIN = 1e-3  # metres, more than `_SKIN`; a wall further beyond a step cannot limit it
_STANDSTILL = 1e-4  # m/s below which the velocity becomes exactly zero
_CLEARANCE_LOSS = 1.001  # steps; a little over one, so that rounding never overstates clearance
_TOUCH_MARGIN = 0.5  # metres searched beyond the rims, at least; right of way relies on it too
_OTHERS_MARGIN = 0.01  # metres searched beyond the rims and a tick's moves, against rounding


def touch_range(radius: float, step: float) -> float:
    """Metres between centres that take in all of the crowd whom one could touch in a step."""
    return 2 * radius + max(2 * step, _TOUCH_MARGIN)


@inlined_leaf
def others_touch_range(radii: float, top_speed: float, their_speed: float, tick: float) -> float:
    """The same for other actors' agents, over a whole tick."""
    return radii + (2 * top_speed + their_speed) * tick + _OTHERS_MARGIN


@inlined_leaf
def advance(
    scene: Scene,
    place: int,
    person: Row,
    velocity: complex,
    nearest: float,
    limits: Floats,
    found: Ints,
) -> None:
    """Walk as much of a step as the limits allow. Nobody is within a gap of `nearest`."""
    dt, count = scene.params.dt, 0
    move, step = scaled(velocity, dt), length(velocity) * dt
    if nearest < 2.0 * step + rounding(scene):
        count = _crowd_limits(scene, place, person, step, limits, found)
    if len(scene.others):
        count = _others_limits(scene, person, step, limits, count)
    at_wall = scene.walls.bounded and person.clearance < person.radius + step + _WALL_MARGIN
    if at_wall:
        count = _wall_limits(scene.walls, person, step, limits, count)
    if count or at_wall:
        move = nearest_allowed(move, limits, count)
        if (
            at_wall
            and person.field >= 0
            and strays(scene.flow, person.field, person.position, move)
        ):
            move = 0j
        velocity = scaled(move, 1.0 / dt)
    person.position += move
    person.velocity = velocity if step > _STANDSTILL * dt else 0j
    person.clearance -= _CLEARANCE_LOSS * step


@inlined_leaf
def _add(limits: Floats, count: int, toward: complex, most: float) -> int:
    """A row of `limits` is a unit vector, the metres allowed along it, and a wall's distance."""
    if count < len(limits):
        limits[count, 0], limits[count, 1], limits[count, 2] = toward.real, toward.imag, most
    return count + 1


@inlined_leaf
def _crowd_limits(
    scene: Scene, place: int, person: Row, step: float, limits: Floats, found: Ints
) -> int:
    index, count = scene.neighbours, 0
    for n in range(
        bodies_in(scene, place, 0j, person.radius + 2.0 * step + rounding(scene), found)
    ):
        other = found[n]
        to = complex(index.x[other], index.y[other]) - person.position
        closest = SQUEEZE * (person.radius + scene.bodies[RADIUS, other])
        near = other != place and dot(to, to) < (closest + 2.0 * step) ** 2
        if near and index.order[other] < len(scene.people):
            apart = length(to) + 1e-12
            count = _add(limits, count, scaled(to, 1.0 / apart), max(apart - closest, 0.0) / 2)
    return count


@inlined_leaf
def _others_limits(scene: Scene, person: Row, step: float, limits: Floats, count: int) -> int:
    """Other actors saw this person when the tick began, so the gap is that of then."""
    index, walked = scene.others_index, person.position - person.tick_start
    cells = cells_near(
        index, person.tick_start.real, person.tick_start.imag, scene.others_touch_range
    )
    for part in range(cells.spans):
        first, stop = span(index, cells, part)
        for place in range(first, stop):
            other = scene.others[index.order[place]]
            to, radii = other.position - person.tick_start, person.radius + other.radius
            apart = length(to) + 1e-12
            toward = scaled(to, 1.0 / apart)
            if other.kind == PERSON_KIND:
                share = (apart - SQUEEZE * radii) / 2
            else:  # it may not hold back, so its next move comes off the gap first
                coming = max(-dot(other.velocity, toward), 0.0) * (scene.elapsed + scene.params.dt)
                share = (apart - radii - _SKIN - coming) / 2
            most = max(share - dot(walked, toward), 0.0)
            if most < step and not ignores(scene, person, other):
                count = _add(limits, count, toward, most)
    return count


@inlined_leaf
def _wall_limits(walls: Walls, person: Row, step: float, limits: Floats, count: int) -> int:
    """The nearest wall cell, then the nearest that no limit so far shields, and so on."""
    u, v = to_cells(walls, person.position.real, person.position.imag)
    along, first = complex(walls.cos, walls.sin), count
    reach = (person.radius + _SKIN + step) / walls.resolution
    while count < len(limits):
        best, nearest = reach * reach, 0j
        for row in range(math.floor(v - reach), math.floor(v + reach) + 1):
            for col in range(math.floor(u - reach), math.floor(u + reach) + 1):
                if cell_blocked(walls.blocked, row, col):
                    to = complex(clamp(u, col, col + 1.0) - u, clamp(v, row, row + 1.0) - v)
                    centre = complex(col + 0.5 - u, row + 0.5 - v)
                    if dot(to, to) < best and not _shielded(walls, centre, limits, first, count):
                        best, nearest = dot(to, to), to
        if nearest == 0:
            break
        apart = length(nearest)
        limits[count, 3] = apart
        gap = max(apart * walls.resolution - person.radius - _SKIN, 0.0)
        count = _add(limits, count, scaled(nearest, 1.0 / apart) * along, gap)
    return count + (count == len(limits))


@inlined_leaf
def _shielded(walls: Walls, centre: complex, limits: Floats, first: int, count: int) -> bool:
    """Whether a cell lies wholly beyond the line through a nearer wall."""
    for limit in range(first, count):
        toward = complex(limits[limit, 0], limits[limit, 1]) * complex(walls.cos, -walls.sin)
        depth = dot(centre, toward) - 0.5 * (abs(toward.real) + abs(toward.imag))
        if depth > limits[limit, 3] - 1e-9:
            return True
    return False


@inlined_leaf
def nearest_allowed(wanted: complex, limits: Floats, count: int) -> complex:
    """The limits are met one by one; the best move then lies on the edge of the last one broken."""
    if count > len(limits):
        return 0j
    move = wanted
    for limit in range(count):
        toward, most = complex(limits[limit, 0], limits[limit, 1]), limits[limit, 2]
        if dot(move, toward) > most:
            low, high = -math.inf, math.inf
            for earlier in range(limit):
                other = complex(limits[earlier, 0], limits[earlier, 1])
                slope, spare = cross(toward, other), limits[earlier, 2] - most * dot(toward, other)
                if slope > 1e-9:
                    high = min(high, spare / slope)
                elif slope < -1e-9:
                    low = max(low, spare / slope)
            move = toward * complex(most, clamp(cross(toward, wanted), low, high))
    for limit in range(count):  # rounding, where edges are all but parallel
        if dot(move, complex(limits[limit, 0], limits[limit, 1])) > limits[limit, 2] + 1e-9:
            return 0j
    return move
