"""One step of everyone: the way to go, steering, locomotion, and the hard limits."""

import math

import numpy as np

from throng_sim.models.crowd import contacts, senses, steering
from throng_sim.models.crowd.bearings import BARRED, bearing
from throng_sim.models.crowd.right_of_way import (
    PATIENCE,
    TOP_CLAIM,
    felt_density,
    negotiate,
    opposition,
    own_claim,
)
from throng_sim.models.crowd.senses import Company, Wall
from throng_sim.models.crowd.state import (
    CUT_OFF,
    DUE,
    HINDERED,
    LOST_SIGHT,
    SETTLING,
    STANDING,
    STUCK,
    WALKING,
    Row,
    Scene,
)
from throng_sim.models.crowd.vectors import capped, clamp, dot, inlined_leaf, length, scaled, unit
from throng_sim.models.crowd.vehicles import Traffic, traffic
from throng_sim.world.arrays import Floats
from throng_sim.world.compiled import kernel
from throng_sim.world.walls import segment_clear

CATCH_UP = 1.2
"""Nobody walks faster than this times their own speed, or their haste in fleeing."""

_BLOCK = 128  # people whose fields are read together, so that the waits for memory overlap
_SEPARATION, _ANTICIPATION, _FEELERS = 0.9, 0.6, 1.0  # a weight of 1, against 1 for the route
_PROGRESS = 0.5  # metres


@kernel
def walk(scene: Scene, first: int, stop: int) -> None:
    """Move the people at these places of the index. Each writes only to their own record."""
    limits = np.empty((contacts.MOST_LIMITS, 4))
    _walk_blocks(scene, first, stop, limits)


@inlined_leaf
def _walk_blocks(scene: Scene, first: int, stop: int, limits: Floats) -> None:
    people, order = scene.people, scene.index.order
    for begin in range(first, stop, _BLOCK):
        end = min(begin + _BLOCK, stop)
        for place in range(begin, end):
            if order[place] < len(people):
                scene.news[order[place]] = _orient(scene, people[order[place]])
        for place in range(begin, end):
            if order[place] < len(people):
                scene.news[order[place]] |= _stride(scene, place, people[order[place]], limits)


@inlined_leaf
def _orient(scene: Scene, person: Row) -> int:
    """Set `route` and `remaining`, and return the news."""
    goal = scene.goals[person.goal]
    person.field = goal.field
    if person.mode != WALKING or goal.field < 0:
        to = person.spot - person.position
        if person.frustration > PATIENCE or dot(to, to) < 0.15**2:
            person.mode = STANDING if person.mode == SETTLING else person.mode
        person.route = unit(to) if person.mode == SETTLING else 0j
        person.remaining = length(to) if person.mode == SETTLING else 0.0
        return DUE if person.mode != WALKING and scene.time >= person.wake else 0
    girth = 0.95 * person.radius if person.frustration > PATIENCE else 0.0
    route, remaining = bearing(scene.ways, scene.walls, goal.field, person.position, girth)
    news, to = 0, goal.point - person.position
    if goal.moving:
        x, y, thin = person.position.real, person.position.imag, 0.95 * person.radius
        end = goal.point - capped(to, 0.5)  # the agent may be nearer to a wall than we can be
        if segment_clear(scene.walls, x, y, end.real, end.imag, thin) and not girth:
            route, remaining = unit(to), length(to)
        else:
            news, remaining = LOST_SIGHT, max(remaining, length(to))
    elif (
        goal.is_point
        and remaining < 1.5 * scene.ways.spacing
        and length(to) < 3 * scene.ways.spacing
    ):
        route, remaining = unit(to), length(to)
    held_up = person.frustration > PATIENCE / 2
    reach = goal.crowd_reach if held_up else goal.reach
    if goal.passing and goal.is_point:
        reach += min(1.2 * person.density, 2.0)  # a crowd cannot all pass over one point
    if remaining == np.inf and person.remaining != np.inf and not goal.moving:
        news |= CUT_OFF
    if goal.moving:
        near = goal.reach if person.route != 0 and not held_up else goal.crowd_reach
        route = route if remaining > near else 0j
    elif remaining <= reach:
        news |= DUE
    person.route, person.remaining = route, remaining
    return news


@inlined_leaf
def _intent(scene: Scene, person: Row) -> tuple[complex, float]:
    """Heading and pace, before anyone is avoided."""
    gait, manner, goal = scene.gait, scene.manners[person.group], scene.goals[person.goal]
    route, pace = complex(person.route), float(person.speed)
    if person.mode == SETTLING:
        pace = min(0.6 * pace, 0.1 + person.remaining)
    elif goal.moving:
        pace = clamp(person.remaining - goal.reach + 0.2, 0.0, pace)
    if route == 0 or gait.flow_field == 0.0:
        route, pace = 0j, 0.0
    if manner.threat >= 0 and gait.fleeing > 0.0:
        fright = scaled(steering.fright(scene, person), gait.fleeing)
        fear = min(length(fright), 1.0)
        route = route + scaled(fright, 2.0) + scaled(route * -1j, 0.3 * fear)
        pace += fear * (manner.flee_haste * person.speed - pace)
        pace *= min(length(route), 1.0)
        person.route = route = unit(route)
    return (route if route != 0 else complex(person.facing)), pace


@inlined_leaf
def _stride(scene: Scene, place: int, person: Row, limits: Floats) -> int:
    gait = scene.gait
    heading, pace = _intent(scene, person)
    wall = senses.wall_near(scene.walls, person)
    cells = senses.cells_in_view(scene, person.position, heading)
    expected = min(pace, max(dot(person.velocity, heading), 0.0) + 0.3)
    company = senses.company(scene, place, cells, heading, expected, wall)
    insists = person.pressure == 1.0
    wanted = _steer(scene, person, heading, pace, wall, company, insists)

    vehicles = Traffic(0j, math.inf, 0j, False)
    if len(scene.index.order) - len(scene.people) < len(scene.outsiders):
        vehicles = traffic(scene, person, heading, pace, wall)
        dodge = scaled(vehicles.dodge, gait.anticipation * (person.frustration < 1.0))
        wanted = capped(wanted + dodge, max(length(wanted), min(length(dodge), person.speed)))
    yields, wanted = _give_way(scene, place, person, wall, company, vehicles, wanted)

    velocity = steering.locomotion(person.velocity, wanted, gait)
    speed = length(velocity)
    time_gap = steering.TIME_GAP * gait.time_gap
    if not yields and speed * time_gap > max(company.nearest - 0.5 * person.radius, 0.0):
        way = scaled(velocity, 1.0 / speed)
        free = senses.free_distance(scene, place, cells, way, wall, 0.5 * time_gap)
        safe = max(free / time_gap, 0.3 * insists)
        if safe < speed:
            speed = max(safe, speed - 2.0 * gait.acceleration * gait.dt)
            velocity = scaled(way, speed)
    _move(scene, place, person, velocity, speed, company.nearest, limits)
    steering.face(person, gait)
    news = _take_stock(scene, person, heading, pace)
    return news | (HINDERED if vehicles.free < 1.0 and person.frustration > PATIENCE else 0)


@inlined_leaf
def _steer(
    scene: Scene,
    person: Row,
    heading: complex,
    pace: float,
    wall: Wall,
    company: Company,
    insists: bool,
) -> complex:
    """The wanted velocity. The weighted behaviours turn it, and the room ahead sets its length."""
    gait, person.density = scene.gait, company.density
    keep_right = -2.0 * opposition(company)
    sideways = _SEPARATION * gait.separation * clamp(company.separation, -1.0, 1.0)
    sideways += _ANTICIPATION * gait.anticipation * (company.anticipation + keep_right)
    if wall.distance < person.radius + senses.WALL_VIEW:
        sideways += _FEELERS * gait.feelers * steering.feelers(person, heading, wall)
    if person.mode == WALKING and person.party_size > 1:
        pull = steering.flocking(scene, person, heading)
        sideways += pull.imag * (person.frustration == 0.0)
        pace *= clamp(1.0 + 0.6 * pull.real, 0.6, CATCH_UP)
    elif person.mode == WALKING:
        pace *= steering.keeping_up(person, scene.manners[person.group], company.nearest, gait)
    # One who gets nowhere by dodging tries straight on, so that no two pushes can cancel for good.
    sideways = clamp(sideways, -1.5, 1.5) * (1.0 - 0.55 * person.frustration)

    density = felt_density(person, company, gait)
    speed = max(steering.spacing_speed(pace, density, gait), min(pace, 0.5 * insists))
    if density > steering.JAM_DENSITY and person.caution > 0.3 and not insists:
        speed = -min(0.3 * (density - steering.JAM_DENSITY), 0.4, pace)
    return scaled(heading * unit(complex(gait.flow_field, sideways)), speed)


@inlined_leaf
def _give_way(
    scene: Scene,
    place: int,
    person: Row,
    wall: Wall,
    company: Company,
    vehicles: Traffic,
    wanted: complex,
) -> tuple[bool, complex]:
    """Publish this person's claim. Returns whether they give way, and the velocity to want."""
    person.wish, person.claim, person.pressure = person.route, own_claim(person), 0.0
    if scene.gait.right_of_way == 0.0:
        return False, wanted
    if vehicles.waits:
        wanted = capped(scaled(vehicles.retreat, 2.0), 0.8)
        if dot(wanted, wanted) > 0.2**2:
            person.wish, person.pressure = unit(wanted), 0.5
            person.claim = TOP_CLAIM - (person.remaining - BARRED)
            return True, wanted
    yields, retreat = negotiate(scene, place, person, wall, company)
    if not yields and person.remaining > BARRED / 2:
        person.pressure = 0.0
    return yields, retreat if yields else wanted


@inlined_leaf
def _move(
    scene: Scene,
    place: int,
    person: Row,
    velocity: complex,
    speed: float,
    nearest: float,
    limits: Floats,
) -> None:
    """Walk as much of a step as the hard limits allow."""
    dt, count = scene.gait.dt, 0
    move, step = scaled(velocity, dt), speed * dt
    if nearest < 2.0 * step:
        count = contacts.body_limits(scene, place, person, step, limits)
    if len(scene.outsiders):
        count = contacts.outsider_limits(scene, person, step, limits, count)
    if scene.walls.bounded and person.clearance < person.radius + step + 1e-3:
        count = contacts.wall_limits(scene.walls, person, step, limits, count)
    if count:
        move = contacts.nearest_allowed(move, limits, count)
        velocity = scaled(move, 1.0 / dt)
    person.position += move
    person.velocity = velocity if speed > 1e-4 else 0j
    person.clearance -= 1.001 * step


@inlined_leaf
def _take_stock(scene: Scene, person: Row, heading: complex, pace: float) -> int:
    """Keep count of how long the person has been held up."""
    dt = scene.gait.dt
    held_up = dot(person.velocity, heading) < min(0.15, 0.4 * pace) and pace > 0.0
    person.frustration = clamp(person.frustration + (dt if held_up else -dt), 0.0, 1.5)
    moved = person.position - person.mark
    if dot(moved, moved) > _PROGRESS**2 or pace == 0.0:
        person.mark, person.stalled = person.position, 0.0
        return 0
    was_stuck = person.stalled >= scene.gait.stuck_after
    person.stalled += dt
    return STUCK if person.stalled >= scene.gait.stuck_after and not was_stuck else 0
