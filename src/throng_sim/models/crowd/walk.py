"""One step of everyone: the order in which the behaviours, locomotion and hard limits apply.

People decide once a `period`, on the velocity that they want. They ease toward it, and are held to
the hard limits, in every step.
"""

import math
from typing import NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats, Ints
from throng_sim.core.compiled import inlined_leaf, kernel
from throng_sim.core.prefetch import prefetch
from throng_sim.core.records import record_dtype
from throng_sim.core.vectors import clamp, scaled, unit
from throng_sim.models.crowd import contacts, locomotion, perception
from throng_sim.models.crowd.behaviours import (
    anticipation,
    feelers,
    fleeing,
    foresight,
    frustration,
    headway,
    keeping_up,
    meandering,
    parties,
    right_of_way,
    seeking,
    separation,
    vehicles,
)
from throng_sim.models.crowd.eikonal import node_at
from throng_sim.models.crowd.neighbourhood import (
    NEIGHBOURHOOD,
    WALL,
    WALL_VIEW,
    Neighbourhood,
    Wall,
)
from throng_sim.models.crowd.state import WALKING, Row, Scene, Table

_BLOCK = 64  # people; their records stay in the fastest cache from stage to stage
_MAX_PUSH = 1.5  # of all behaviours together: 56° off the route, so that people still get on

_PLAN = record_dtype(
    [
        ("place", "i8"),  # in the index
        ("row", "u8"),  # in the table of people
        ("heading", "c16"),
        ("desired_speed", "f8"),
        ("velocity", "c16"),  # as far as it is settled
        ("nearest", "f8"),  # metres that are certain to be free from rim to rim
        ("insists", "?"),
    ],
    align=True,
)


class _Scratch(NamedTuple):
    """What one stage leaves for the next, a row for each person of a block."""

    plans: Table
    walls: Table
    neighbourhoods: Table
    limits: Floats
    found: Ints  # places of the index, with room for all


@kernel
def walk(scene: Scene, first: int, stop: int) -> None:
    """Move the people at these places of the index. Each writes only to their own record."""
    scratch = _Scratch(
        np.empty(_BLOCK, _PLAN),
        np.empty(_BLOCK, WALL),
        np.empty(_BLOCK, NEIGHBOURHOOD),
        np.empty(contacts.LIMITS_SHAPE),
        np.empty(len(scene.neighbours.order), np.int32),
    )
    for begin in range(first, stop, _BLOCK):
        end = min(begin + _BLOCK, stop)
        count = _gather(scene, begin, end, scratch.plans)
        if scene.params.deciding:
            _decide(scene, count, end, scratch)
        _move(scene, count, scratch)
        if scene.params.deciding:
            _take_stock(scene, count, scratch.plans)


@inlined_leaf
def _gather(scene: Scene, begin: int, end: int, plans: Table) -> int:
    """Begin the plans of a block, and return their number. Other actors' people have none."""
    rows, count = scene.neighbours.order, 0
    for place in range(begin, end):
        plans[count].place, plans[count].row, plans[count].nearest = place, rows[place], 0.0
        count += rows[place] < len(scene.people)
    return count


@inlined_leaf
def _decide(scene: Scene, count: int, end: int, scratch: _Scratch) -> None:
    """Stage by stage: short loops let the processor work on several people at once."""
    people, events, (plans, walls, nearby, _, found) = scene.people, scene.events, scratch
    rows = scene.neighbours.order
    for n in range(count):
        events[plans[n].row] = seeking.find_route(scene, people[plans[n].row])
    for n in range(count):
        plans[n].heading, plans[n].desired_speed = _intent(scene, people[plans[n].row])
        walls[n].distance, walls[n].normal = perception.wall_near(scene.walls, people[plans[n].row])
    for n in range(count):
        _set_course(scene, plans[n], walls[n], found)
    for n in range(count):
        _perceive(scene, plans[n], walls[n], nearby[n])
        if end + n < len(rows) and rows[end + n] < len(people):
            prefetch(people[rows[end + n]])
    for n in range(count):
        _steer(scene, plans[n], walls[n], nearby[n])
    for n in range(count):
        events[plans[n].row] |= _give_way(scene, plans[n], walls[n], nearby[n], found)
        if end + n < len(rows) and rows[end + n] < len(people):
            _prefetch_lookups(scene, people[rows[end + n]])


@inlined_leaf
def _move(scene: Scene, count: int, scratch: _Scratch) -> None:
    people, params, (plans, _, _, limits, found) = scene.people, scene.params, scratch
    for n in range(count):
        person = people[plans[n].row]
        plans[n].velocity = locomotion.accelerate(person.velocity, complex(person.wanted), params)
    for n in range(count):
        plans[n].velocity = locomotion.brake(people[plans[n].row], plans[n].velocity, params)
    for n in range(count):
        plan = plans[n]
        contacts.advance(
            scene, plan.place, people[plan.row], plan.velocity, plan.nearest, limits, found
        )
    for n in range(count):
        locomotion.face(people[plans[n].row], params)


@inlined_leaf
def _take_stock(scene: Scene, count: int, plans: Table) -> None:
    for n in range(count):
        plan = plans[n]
        scene.events[plan.row] |= frustration.update(
            scene.people[plan.row], plan.heading, plan.desired_speed, scene.params
        )


@inlined_leaf
def _prefetch_lookups(scene: Scene, person: Row) -> None:
    """Ask for what a person of the next block will look up."""
    _, row, col = node_at(scene.flow, person.tick_start)
    if person.field >= 0:
        prefetch(scene.flow.bearings[person.field, row, col])
    perception.prefetch_wall(scene.walls, person)
    if person.party_size > 1:
        prefetch(scene.records[person.party])
        prefetch(scene.records[person.party + person.party_size - 1])


@inlined_leaf
def _intent(scene: Scene, person: Row) -> tuple[complex, float]:
    """Heading and desired speed, before anyone is avoided."""
    route, speed = seeking.seek(scene, person)
    if scene.groups[person.group].threat >= 0 and scene.params.fleeing > 0.0:
        route, speed = fleeing.flee(scene, person, route, speed)
        person.route = route
    return (route if route != 0 else complex(person.facing)), speed


@inlined_leaf
def _set_course(scene: Scene, plan: Row, wall: Wall, found: Ints) -> None:
    """Turn the heading off the route, as far as one walks freely."""
    person = scene.people[plan.row]
    freedom = frustration.freedom(person) * (plan.desired_speed > 0.0)
    freedom *= (person.mode == WALKING) & (person.errand == 0)
    person.course *= freedom > 0.0
    if foresight.is_due(scene, person) and freedom > 0.0:
        foresight.look(scene, plan, wall, found)
        person.straying = meandering.course(scene, person, wall)
    course = freedom * (person.course + person.straying)
    plan.heading *= unit(complex(scene.params.flow_field, course))


@inlined_leaf
def _perceive(scene: Scene, plan: Row, wall: Wall, nearby: Neighbourhood) -> None:
    speed = anticipation.expected_speed(scene.people[plan.row], plan.heading, plan.desired_speed)
    perception.sum_neighbours(scene, plan.place, plan.heading, speed, wall, nearby)
    plan.nearest = nearby.nearest


@inlined_leaf
def _steer(scene: Scene, plan: Row, wall: Wall, nearby: Neighbourhood) -> None:
    """The wanted velocity. The weighted behaviours turn it, and the room ahead sets its length."""
    params, person = scene.params, scene.people[plan.row]
    heading, desired = plan.heading, plan.desired_speed
    person.density, plan.insists = nearby.density, person.pressure == 1.0
    sideways = separation.push(nearby, params) + anticipation.push(nearby, params)
    if wall.distance < person.radius + WALL_VIEW:
        sideways += feelers.push(person, heading, wall, params)
    if person.mode == WALKING and person.party_size > 1:
        push, factor = parties.steer(scene, person, heading, wall, nearby)
        sideways, desired = sideways + push, desired * factor
    elif person.mode == WALKING:
        desired *= keeping_up.speed_factor(
            person, scene.groups[person.group], nearby.nearest, params
        )
    sideways = clamp(sideways, -_MAX_PUSH, _MAX_PUSH) * frustration.steering_share(person)

    density = right_of_way.felt_density(person, nearby, params)
    speed = headway.spacing_speed(desired * headway.friction(nearby), density, params)
    speed = right_of_way.speed_in_jam(person, speed, desired, density, plan.insists)
    plan.velocity = scaled(heading * unit(complex(params.flow_field, sideways)), speed)


@inlined_leaf
def _give_way(scene: Scene, plan: Row, wall: Wall, nearby: Neighbourhood, found: Ints) -> int:
    """Avoid vehicles, give way to those of higher priority, and settle on the result."""
    person, wanted, yields, events = scene.people[plan.row], plan.velocity, False, 0
    right_of_way.reset(person)
    if vehicles.any_present(scene):
        wanted, yields, events = vehicles.avoid(
            scene, person, plan.heading, plan.desired_speed, wanted, wall
        )
    if scene.params.right_of_way > 0.0 and not yields:
        yields, retreat = right_of_way.negotiate(
            scene, plan.place, person, wall, nearby, plan.insists, found
        )
        if yields:
            wanted = retreat
        elif vehicles.bars_route(person):
            person.pressure = 0.0  # insisting would not move a vehicle
    safe = max(headway.safe_speed(nearby, scene.params), right_of_way.PUSHING_SPEED * plan.insists)
    person.wanted, person.safe_speed = wanted, math.inf if yields else safe
    return events
