"""Finds the nearest wall, and sums the behaviours' terms over the neighbours in one pass."""

import math

from throng_sim.core import simd
from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.prefetch import prefetch_cell
from throng_sim.core.simd import load, minimum, where
from throng_sim.core.vectors import scaled
from throng_sim.models.crowd.behaviours import (
    anticipation,
    density,
    headway,
    right_of_way,
    separation,
)
from throng_sim.models.crowd.neighbourhood import (
    VIEW,
    WALL_VIEW,
    Neighbourhood,
    Wall,
    cells_ahead,
    not_behind_wall,
    offsets,
)
from throng_sim.models.crowd.state import JAM_WARNING, PRESSURE, RADIUS, VX, VY, Row, Scene
from throng_sim.world.neighbours import span
from throng_sim.world.walls import Walls, nearest_wall, to_cells

_COARSE_CELL = 0.15  # metres; on larger cells, interpolated distances to walls are too rough
_INTERPOLATION_ERROR = 0.71  # cells, at most: half a diagonal
_LEAST_FORWARD_SHIFT = 0.5  # metres by which the view's centre lies ahead, however wide people are


@inlined_leaf
def wall_near(walls: Walls, person: Row) -> tuple[float, complex]:
    """The fields of `WALL`. Looks only once the person may have walked far enough to be near."""
    view = person.radius + WALL_VIEW
    if person.clearance > view or not walls.bounded:
        return math.inf, 0j
    x, y = person.position.real, person.position.imag
    u, v = to_cells(walls, x, y)
    u, v = u - 0.5, v - 0.5
    height, width = walls.room.shape
    if walls.resolution > _COARSE_CELL or not (0.0 <= u < width - 1 and 0.0 <= v < height - 1):
        distance, away_x, away_y = nearest_wall(walls, x, y, view)
        person.clearance = distance - 1e-6
        return distance, complex(away_x, away_y)
    row, col = int(v), int(u)
    u, v, room = u - col, v - row, walls.room
    low_rise = room[row, col + 1] - room[row, col]
    high_rise = room[row + 1, col + 1] - room[row + 1, col]
    low, high = room[row, col] + u * low_rise, room[row + 1, col] + u * high_rise
    distance = low + v * (high - low)
    person.clearance = distance - _INTERPOLATION_ERROR * walls.resolution
    slope = complex(low_rise + v * (high_rise - low_rise), high - low)
    return distance, scaled(slope, 1.0 / walls.resolution) * complex(walls.cos, walls.sin)


@inlined_leaf
def prefetch_wall(walls: Walls, person: Row) -> None:
    """Ask for the cells that `wall_near` will read."""
    u, v = to_cells(walls, person.position.real, person.position.imag)
    looks = person.clearance <= person.radius + WALL_VIEW
    row, col = int(v - 0.5) * looks, int(u - 0.5) * looks
    prefetch_cell(walls.room, row, col)
    prefetch_cell(walls.room, row + 1, col)


@inlined_leaf
def sum_neighbours(
    scene: Scene, place: int, heading: complex, speed: float, wall: Wall, nearby: Neighbourhood
) -> None:
    """Fill in `nearby` for one who expects to walk along `heading` at `speed`."""
    bodies, behind = scene.bodies, scene.params.touch_range
    reach = max(VIEW, behind + _LEAST_FORWARD_SHIFT)
    person = scene.people[scene.neighbours.order[place]]
    far = max(reach, headway.look_ahead(person, scene.params) - (reach - behind))
    cells = cells_ahead(scene, place, scaled(heading, reach - behind), far)
    followers = density.share_of_followers(person, wall)
    stride = complex(person.stride) if person.stride != 0 else heading
    in_party, keep_right = person.party_size > 1, anticipation.keep_right_gain(person)
    weights = imbalance = oncoming = repulsion = dodges = simd.broadcast(0.0)
    nearest = nearest_pressing = unwarned = free = simd.broadcast(math.inf)
    for part in range(cells.spans):
        first, stop = span(scene.neighbours, cells, part)
        while first < stop:
            ahead, left = offsets(scene, place, first, heading)
            distance = simd.sqrt(ahead * ahead + left * left)
            inverse, radii = 1.0 / distance, load(bodies, RADIUS, first) + bodies[RADIUS, place]
            other = (simd.indices() < stop - first) & (distance > 0.0)
            gap = where(other, distance - radii, math.inf)
            nearest = minimum(nearest, gap)
            pressing = load(bodies, PRESSURE, first) > 0.0
            nearest_pressing = minimum(nearest_pressing, where(pressing, gap, math.inf))

            off_centre = ahead - (reach - behind)
            fade = 1.0 - (off_centre * off_centre + left * left) * (1.0 / reach**2)
            visible = other & not_behind_wall(ahead, left, wall, heading)
            room = headway.room_before(scene, place, first, stride, radii)
            free, seen = minimum(free, where(visible, room, math.inf)), visible & (fade > 0.0)
            vx, vy = load(bodies, VX, first), load(bodies, VY, first)
            closing = speed - (vx * heading.real + vy * heading.imag)
            drift = vx * heading.imag - vy * heading.real
            weight = where(seen, density.weight(ahead, distance, inverse), 0.0)
            weight = weight * density.before_one(bodies, place, first, followers)
            weights, imbalance = weights + weight, imbalance + weight * left
            head_on = density.head_on(bodies, place, first, heading)
            oncoming += weight * head_on
            warning = load(bodies, JAM_WARNING, first)
            unwarned = minimum(unwarned, where(weight > 0.0, 1.0 - warning, 1.0))
            repulsion += where(seen, separation.repulsion(ahead, left, inverse, radii), 0.0)
            dodge = anticipation.dodge(ahead, left, closing, drift, radii)
            dodge = anticipation.weighted(dodge, ahead, left, head_on, keep_right, fade)
            dodges += where(seen, dodge, 0.0)
            first += simd.WIDTH
    nearby.density, nearby.oncoming = density.from_weights(weights, oncoming, wall)
    nearby.separation = separation.total(repulsion, imbalance, nearby.density, in_party)
    nearby.anticipation = simd.reduce_sum(dodges)
    nearby.jam_warning = 1.0 - simd.reduce_min(unwarned)
    nearby.nearest = simd.reduce_min(nearest)
    nearby.free = simd.reduce_min(free)
    nearby.pressed = simd.reduce_min(nearest_pressing) < right_of_way.NOTICE_GAP
