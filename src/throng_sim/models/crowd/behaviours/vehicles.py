"""Avoiding the agents that are not people. They take no share of the effort.

People step aside from a vehicle's course, and stand back from one that bars their only way.
`navigation` routes round parked ones, and `contacts` keeps people from walking into any.
"""

import math
from typing import NamedTuple

from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.vectors import clamp, cross, dot, length, limited, scaled, unit
from throng_sim.models.crowd.behaviours import attention
from throng_sim.models.crowd.behaviours.frustration import PATIENCE
from throng_sim.models.crowd.behaviours.right_of_way import TOP_PRIORITY
from throng_sim.models.crowd.eikonal import BARRED
from throng_sim.models.crowd.neighbourhood import Wall
from throng_sim.models.crowd.state import (
    BLOCKED_BY_VEHICLE,
    DUE,
    INTO_THE_WAY,
    RING,
    WALKING,
    WARY,
    Row,
    Scene,
)
from throng_sim.world.agents import Kind
from throng_sim.world.neighbours import cells_near, span

PERSON_KIND, _ROBOT_KIND = int(Kind.PERSON), int(Kind.ROBOT)

BERTH = 0.45
"""Metres between rims that people aim to leave in passing; `others` adds to it for speed."""

_SEEDS = 2.0**32  # a person's `seed` is uniform below this
_HORIZON = 3.0  # seconds for which a vehicle's course is foreseen
_BRISK_WALK, _FASTEST_HEEDED = 1.5, 5.0  # m/s of a person and a vehicle; they bound the search
_LEAST_CLOSING = 0.05  # m/s; a slower approach has no direction to speak of
_RIGHT_BIAS = 0.02  # metres; decides on which side one passes a vehicle that is dead ahead
_TOWARD_WALL = 0.7  # cosine: a sidestep within 45° of straight at a wall needs room there
_WALL_SHORTFALL = 0.1  # metres that this room may lack before one takes the other side
_URGENCY = 2.0  # per horizon: the sidestep is at full strength from half of it on
_SIDESTEP_GAIN = 1.5  # times the speed that would just do, as a walker takes time to reach it
_SIDESTEP_TIME = 0.5  # seconds added to the time left, so that the speed stays finite
_DODGE_UNTIL = 1.0  # seconds of frustration, after which dodging has failed and is dropped

_BLOCKING_DISTANCE = 1.0  # metres ahead within which a vehicle is blamed for a hold-up
_LEAD_TIME = 0.3  # seconds for which a vehicle ahead is trusted to drive on

_STAND_BACK, _LANE = 1.0, 2.5  # metres left free round, and before, a vehicle that bars the way
_LANE_MARGIN = 0.15  # metres left free to either side of its lane
_LANE_END = 0.3  # metres at the lane's far end in which people wait without retreating
_WAITING_BAND = 0.25  # metres beyond the room left free in which they wait, so as not to dither
_RETREAT_RATE = 2.0  # m/s for each metre that one stands too near
_RETREAT_SPEED = 0.8  # m/s, at most: a step back is slower than a walk
_ASKING_SPEED = 0.2  # m/s of retreat from which one asks those behind to make room too
_RETREAT_PRESSURE = 0.5  # with which one asks; below 1, which would be insisting on one's route


class Traffic(NamedTuple):
    dodge: complex  # metres a second to add to one's velocity
    free: float  # metres to a vehicle straight ahead
    retreat: complex  # the velocity of one who makes room for a vehicle that bars the way
    waits: bool  # whether one does
    on_goal: bool  # one has come up to a vehicle that stands on the point one is making for


@inlined_leaf
def search_range(radii: float, fastest: float) -> float:
    """Metres within which a vehicle is worth avoiding, if none is above `fastest` m/s."""
    return radii + (_BRISK_WALK + min(fastest, _FASTEST_HEEDED)) * _HORIZON


@inlined_leaf
def any_present(scene: Scene) -> bool:
    other_people = len(scene.neighbours.order) - len(scene.people)
    return other_people < len(scene.others)


@inlined_leaf
def bars_route(person: Row) -> bool:
    """Whether the person's only way leads through a parked vehicle."""
    return person.remaining > BARRED / 2


@inlined_leaf
def ignores(scene: Scene, person: Row, other: Row) -> bool:
    """Whether one would walk through it."""
    unheeded = other.kind == _ROBOT_KIND and scene.groups[person.group].ignores_robots
    return bool(unheeded or other.kind == RING)


@inlined_leaf
def avoid(
    scene: Scene, person: Row, heading: complex, desired_speed: float, wanted: complex, wall: Wall
) -> tuple[complex, bool, int]:
    """The new wanted velocity, whether the person is giving way, and the events."""
    traffic, yields = _traffic(scene, person, heading, desired_speed, wall), False
    if attention.startled(person, scene.params.period):
        person.velocity, person.frustration = 0j, 0.0
        return 0j, True, 0
    dodge = scaled(traffic.dodge, scene.params.anticipation * (person.frustration < _DODGE_UNTIL))
    wanted = limited(wanted + dodge, max(length(wanted), min(length(dodge), person.free_speed)))
    blocked = traffic.free < _BLOCKING_DISTANCE and person.frustration > PATIENCE
    events = BLOCKED_BY_VEHICLE if blocked else 0
    events |= DUE if traffic.on_goal and person.mode == WALKING and not person.errand else 0
    if traffic.waits:
        wanted = limited(scaled(traffic.retreat, _RETREAT_RATE), _RETREAT_SPEED)
        if dot(wanted, wanted) > _ASKING_SPEED**2:
            person.request, person.pressure, yields = unit(wanted), _RETREAT_PRESSURE, True
            person.priority = TOP_PRIORITY - (person.remaining - BARRED)
    return wanted, yields, events


@inlined_leaf
def _traffic(
    scene: Scene, person: Row, heading: complex, desired_speed: float, wall: Wall
) -> Traffic:
    index, position = scene.others_index, person.position
    cells = cells_near(index, position.real, position.imag, scene.vehicle_range)
    barred = bars_route(person) and scene.params.right_of_way > 0.0
    dodge, free, retreat, waits, on_goal = 0j, math.inf, 0j, False, False
    goal, own_velocity = scene.goals[person.goal], scaled(heading, desired_speed)
    for part in range(cells.spans):
        first, stop = span(index, cells, part)
        for place in range(first, stop):
            row = index.order[place]
            vehicle = scene.others[row]
            if vehicle.kind == RING and _skirts(person, vehicle):
                dodge += _sidestep(scene, row, own_velocity, vehicle.berth, person, wall)
            if vehicle.kind == PERSON_KIND or not vehicle.discs or ignores(scene, person, vehicle):
                continue
            to, radii = _nearest_disc(scene, row, person)
            if dot(to, wall.normal) < person.radius - wall.distance - radii:
                continue
            berth, group = _own_berth(person, vehicle), scene.groups[person.group]
            if vehicle.kind == _ROBOT_KIND:
                if not attention.notices(person, group, to, length(to) - radii):
                    continue
                berth = max(berth, group.wary_berth) if person.traits & WARY else berth
            if vehicle.kind != _ROBOT_KIND or person.errand != INTO_THE_WAY:
                dodge += _sidestep(scene, row, own_velocity, berth, person, wall)
            for disc in range(row, row + vehicle.discs):
                free = min(free, _free_ahead(scene, disc, person, heading))
                if goal.is_point and length(to) < radii + BERTH and vehicle.velocity == 0:
                    on_goal |= length(scene.others[disc].position - goal.point) < radii
            if barred and length(to) < radii + _LANE:
                need, away = _make_room(-to, vehicle.route, radii)
                retreat += scaled(away, max(need, 0.0))
                waits = waits or need > -_WAITING_BAND
    return Traffic(dodge, free, retreat, waits, on_goal)


@inlined_leaf
def _own_berth(person: Row, vehicle: Row) -> float:
    """People add from none to twice the mean for a vehicle's speed; a party is of one mind."""
    caution = 2.0 * person.seed / _SEEDS
    return float(BERTH + caution * (vehicle.berth - BERTH))


@inlined_leaf
def _skirts(person: Row, ring: Row) -> bool:
    """Whether one goes round a standing party: not its members, nor one who is in it already."""
    return bool(person.mode == WALKING and length(ring.position - person.position) > ring.radius)


@inlined_leaf
def _disc(scene: Scene, row: int, person: Row) -> tuple[complex, float]:
    """The way to where a disc is by now, and the sum of its radius and the person's."""
    disc = scene.others[row]
    to = disc.position + scaled(disc.velocity, scene.elapsed) - person.position
    return to, disc.radius + person.radius


@inlined_leaf
def _nearest_disc(scene: Scene, row: int, person: Row) -> tuple[complex, float]:
    """`_disc`, for the nearest of those that cover a vehicle."""
    nearest, least = _disc(scene, row, person)
    for disc in range(row + 1, row + scene.others[row].discs):
        to, radii = _disc(scene, disc, person)
        if length(to) - radii < length(nearest) - least:
            nearest, least = to, radii
    return nearest, least


@inlined_leaf
def _free_ahead(scene: Scene, row: int, person: Row, heading: complex) -> float:
    """Metres that one can walk straight on before touching a disc."""
    to, radii = _disc(scene, row, person)
    if dot(to, heading) <= 0.0 or abs(cross(heading, to)) >= radii:
        return math.inf
    onward = max(dot(scene.others[row].velocity, heading), 0.0)
    return dot(to, heading) - math.sqrt(radii**2 - cross(heading, to) ** 2) + _LEAD_TIME * onward


@inlined_leaf
def _silhouette(scene: Scene, row: int, person: Row, along: complex) -> tuple[float, float, float]:
    """A vehicle as seen `along` the line of approach, grown by the person's radius.

    Returns the metres to it, infinite once it is passed; to its middle, leftward; and half across.
    """
    ahead, right, left, passed = math.inf, math.inf, -math.inf, True
    for disc in range(row, row + scene.others[row].discs):
        to, radii = _disc(scene, disc, person)
        ahead, passed = min(ahead, dot(to, along) - radii), passed and dot(to, along) <= 0.0
        right, left = min(right, cross(along, to) - radii), max(left, cross(along, to) + radii)
    return math.inf if passed else ahead, (left + right) / 2, (left - right) / 2


@inlined_leaf
def _sidestep(
    scene: Scene, row: int, velocity: complex, berth: float, person: Row, wall: Wall
) -> complex:
    """The velocity across the line of approach that opens a berth by the time of passing."""
    closing = velocity - scene.others[row].velocity
    speed = length(closing)
    if speed < _LEAST_CLOSING:
        return 0j
    along = scaled(closing, 1.0 / speed)
    ahead, miss, radii = _silhouette(scene, row, person, along)
    when = max(ahead, 0.0) / speed
    # A vehicle on one's goal, or beyond it, is not in the way unless it comes on.
    if when > _HORIZON or ahead > person.remaining + (speed - person.free_speed) * _HORIZON > 0.0:
        return 0j
    side = -1.0 if miss > -_RIGHT_BIAS else 1.0
    toward_wall = -side * cross(along, wall.normal)
    cramped = wall.distance - person.radius < radii - abs(miss) - _WALL_SHORTFALL
    if toward_wall > _TOWARD_WALL and cramped:
        side = -side  # no room on the nearer side
    lack = max(radii + berth + side * miss, 0.0)
    if -side * cross(along, wall.normal) > _TOWARD_WALL:  # a wide berth ends at a wall
        lack = min(lack, max(wall.distance - person.radius, lack - berth + BERTH))
    urgency = min(_URGENCY * (1.0 - when / _HORIZON), 1.0)
    needed = _SIDESTEP_GAIN * lack / (when + _SIDESTEP_TIME)
    return scaled(along * 1j, side * urgency * min(needed, person.free_speed))


@inlined_leaf
def _make_room(away: complex, facing: complex, radii: float) -> tuple[float, complex]:
    """Metres by which one stands too near a vehicle or in its lane, and the way out."""
    need, aside = radii + _STAND_BACK - length(away), cross(facing, away)
    if dot(away, facing) <= 0.0:
        return need, unit(away)
    in_lane = clamp(
        radii + _LANE_MARGIN - abs(aside), -1.0, radii + _LANE - length(away) - _LANE_END
    )
    side = scaled(facing * 1j, math.copysign(1.0, aside))
    return max(need, in_lane), unit(unit(away) + side)
