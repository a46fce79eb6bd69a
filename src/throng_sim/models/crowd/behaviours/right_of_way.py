"""Who gives way in a stand-off.

Whoever is held up, and is not simply queueing, insists. Those in the way who have a lower priority
back off and step aside, and inherit the higher one to clear their own retreat. Priority is highest
nearest the goal, so the winner of a stand-off goes on winning, and it grows with the time lost, so
nobody waits for ever. This is priority inheritance (Okumura et al. 2019) in continuous space.
"""

import math

from throng_sim.core.arrays import Ints
from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.vectors import cross, dot, length, scaled, unit
from throng_sim.models.crowd.behaviours.density import counterflow
from throng_sim.models.crowd.behaviours.frustration import PATIENCE
from throng_sim.models.crowd.behaviours.headway import JAM_DENSITY
from throng_sim.models.crowd.neighbourhood import Neighbourhood, Wall, bodies_in
from throng_sim.models.crowd.state import (
    PRESSURE,
    PRIORITY,
    RADIUS,
    REQUEST_X,
    REQUEST_Y,
    ROUTE_X,
    ROUTE_Y,
    WALKING,
    Parameters,
    Row,
    Scene,
)

NO_PRIORITY, TOP_PRIORITY = -1e5, 1e3
"""Metres, beyond any route's: of one who stands, and of one who makes room for a vehicle."""
NOTICE_GAP = 0.35
"""Metres between rims within which one notices pressure; a little over `_ELBOW_ROOM`."""
PUSHING_SPEED = 0.5
"""Speed (m/s) below which the person straight ahead does not slow one who insists."""

# Priority, in metres.
_AGEING = 0.2  # gained for each second of backing off, so that nobody yields for ever
_TIE_BREAK = 0.05  # at most, by id; settles a symmetric stand-off
_INHERITANCE_LOSS = 0.01  # a borrowed priority is this much lower, so the lender stays ahead
_QUEUE_JUMP = 3.0  # in a lasting jam, one does not queue behind those this much lower
_GIVE_UP = 6.0  # seconds of insisting in vain, after which a priority sinks and others get a turn
_SINKING = 5.0  # seconds of yielding forfeited a second, for each second beyond that
_HASH = 40503  # 2^16 over the golden ratio: Fibonacci hashing, which scatters consecutive ids

# The warning of a jam in counterflow, 0 to 1.
_DENSE_COUNTERFLOW = 0.3  # of `counterflow`; being held up in more than this raises the warning
_WARNING_PASSED_ON = 0.97  # share from each person to the next, so that it fades down the queue
_WARNING_LASTS = 8.0  # seconds; long enough for the other side to start moving
_OWN_WAY_EXTRA = 0.6  # share added to the density of one's own queue, which then stands loosely
_ONCOMING_DISCOUNT = 0.8  # share taken off that of the oncoming, so that one walks in among them
_BACK_OFF_WARNING = 0.3  # above this, one backs out of a queue that feels denser than a jam
_BACK_OFF_RATE, _BACK_OFF_SPEED = 0.3, 0.4  # m/s for each person/m² too many, and m/s at most
_INSIST_WARNING, _INSIST_GAP = 0.5, 0.2  # above this, and within these metres, one insists at once

# Who is in whose way. The cosines are between two routes, or of a neighbour's bearing.
_ELBOW_ROOM = 0.3  # metres between rims within which one is asked to move
_PATH_MARGIN = 0.05  # metres to either side of their path that one who insists wants free
_PACKED = 2.2  # people a square metre, from which there is no gap ahead to contest
_SAME_STREAM = 0.8  # cosine: routes within 37° are one stream
_SAME_QUEUE = 0.3  # cosine: routes within 73° may be queueing for one gap
_OPPOSITE = -0.5  # cosine: routes over 120° apart are opposed
_IN_FRONT, _RIVAL_IN_FRONT = 0.25, 0.8  # cosines: one queues behind those within 76°, or 37°

# Insisting and giving way.
_RETREAT, _ADVANCE = 1.0, 0.6  # m/s of giving way, and of pressing on whatever the density
_FADE = 1 / 128  # of the pressure, from each person to the next; so it cannot circle for ever
_SIDESTEP = 1.2  # aside, against 1 for straight away; so a retreat also clears the path
_URGE = 1.5  # per elbow room: the retreat is at full speed within a third of it
_ROUTE_CLEARS = 0.5  # cosine: a route within 60° of the retreat makes room by itself
_WEDGED = 0.05  # m/s below which one who gives way tries other directions
_AT_WALL = 0.05  # metres from rim to wall, within which one cannot back off further
_PUSH_BIAS = 0.3  # against 1 for the retreat; picks the way along a wall when that is square on


@inlined_leaf
def _own_priority(person: Row) -> float:
    """In metres: minus the distance to the goal, and more for time spent giving way."""
    if person.mode != WALKING or person.route == 0:
        return NO_PRIORITY
    tie_break = _TIE_BREAK * (person.id * _HASH & 255) / 256
    return float(_AGEING * person.time_yielded - person.remaining + tie_break)


@inlined_leaf
def reset(person: Row) -> None:
    """Drop what was borrowed or insisted on in the last step."""
    person.request, person.priority, person.pressure = person.route, _own_priority(person), 0.0


@inlined_leaf
def felt_density(person: Row, nearby: Neighbourhood, params: Parameters) -> float:
    """The density that a person slows for, and the update of their jam warning.

    The warning of a jam with people coming the other way passes back through the queue, which
    then stands loosely enough to be walked through.
    """
    alarm = counterflow(nearby) > _DENSE_COUNTERFLOW and person.frustration > PATIENCE
    heard = max(_WARNING_PASSED_ON * nearby.jam_warning, 1.0 * alarm) * params.right_of_way
    person.jam_warning = max(person.jam_warning - params.period / _WARNING_LASTS, heard)
    own_way = nearby.density - nearby.oncoming
    extra = _OWN_WAY_EXTRA * own_way - _ONCOMING_DISCOUNT * nearby.oncoming
    return float(nearby.density + person.jam_warning * extra)


@inlined_leaf
def speed_in_jam(person: Row, speed: float, desired: float, density: float, insists: bool) -> float:
    """`speed`, but one who insists presses on, and one who is warned backs out of a jam."""
    if density > JAM_DENSITY and person.jam_warning > _BACK_OFF_WARNING and not insists:
        return -min(_BACK_OFF_RATE * (density - JAM_DENSITY), _BACK_OFF_SPEED, desired)
    return max(speed, min(desired, _ADVANCE * insists))


@inlined_leaf
def negotiate(
    scene: Scene,
    place: int,
    person: Row,
    wall: Wall,
    nearby: Neighbourhood,
    insisted: bool,
    found: Ints,
) -> tuple[bool, complex]:
    """Whether this person gives way, and if so at what velocity."""
    dense = counterflow(nearby) > _DENSE_COUNTERFLOW
    opposed = dense and nearby.nearest < _INSIST_GAP and person.jam_warning > _INSIST_WARNING
    if not (opposed or insisted or nearby.pressed or person.frustration > PATIENCE):
        return False, 0j
    index, bodies, route = scene.neighbours, scene.bodies, complex(person.route)
    own = priority = person.priority
    same_way = 0.0 if nearby.density > _PACKED else _SAME_STREAM
    lasting = person.stalled > _GIVE_UP
    # One who is wedged between a jamb and a neighbour needs room along the wall, not on the route.
    way = _along_wall(route, route, person, wall) if lasting else route
    deference = _QUEUE_JUMP if lasting else math.inf
    pressure, retreat, urge, queueing, blocked = 0.0, 0j, 0.0, False, False
    for n in range(bodies_in(scene, place, 0j, person.radius + _ELBOW_ROOM, found)):
        other = found[n]
        away = person.position - complex(index.x[other], index.y[other])
        radii = bodies[RADIUS, other] + person.radius
        hidden = dot(away, wall.normal) > wall.distance
        if other == place or hidden:
            continue
        apart, their_priority = length(away), bodies[PRIORITY, other]
        their_route = complex(bodies[ROUTE_X, other], bodies[ROUTE_Y, other])
        if dot(away, way) < 0.0 and abs(cross(way, away)) < radii:
            in_stream = dot(their_route, route) > same_way and not lasting
            blocked |= their_priority < own and not in_stream
            blocked |= dot(their_route, route) < 0.0
            opposed |= insisted and (dot(their_route, route) < _OPPOSITE or their_route == 0)
        leads = their_priority > own - deference and index.order[other] < len(scene.people)
        if leads and dot(their_route, route) > _SAME_QUEUE:
            in_front = -dot(away, unit(their_route + route)) / apart
            rival = own - _QUEUE_JUMP < their_priority <= own  # for one gap, and behind in it
            queueing |= in_front > (_RIVAL_IN_FRONT if rival else _IN_FRONT)
        request = complex(bodies[REQUEST_X, other], bodies[REQUEST_Y, other])
        in_the_way = dot(request, away) > 0.0 and abs(cross(request, away)) < radii + _PATH_MARGIN
        if not lasting:  # in a stream that moves, pressure from behind is only disorder
            in_the_way &= dot(their_route, route) <= same_way or dot(request, route) < 0.0
        if in_the_way and bodies[PRESSURE, other] > 0.0 and their_priority > priority:
            priority, pressure = their_priority, bodies[PRESSURE, other]
            side = scaled(request * 1j, math.copysign(_SIDESTEP, cross(request, away)))
            retreat = _along_wall(unit(unit(away) + side), request, person, wall)
            urge = min(_URGE * (1.0 - (apart - radii) / _ELBOW_ROOM), 1.0)
    if pressure > 0.0:
        person.priority, person.pressure = priority - _INHERITANCE_LOSS, pressure - _FADE
        if dot(route, retreat) > _ROUTE_CLEARS:
            return True, scaled(route, _ADVANCE)
        if dot(person.velocity, person.velocity) < _WEDGED**2:
            retreat *= _wriggle(person, scene.time)
        person.request = retreat
        person.time_yielded += scene.params.period * (dot(route, retreat) < 0.0)
        return True, scaled(retreat, _RETREAT * urge)
    held_up = person.frustration > PATIENCE and blocked and not queueing
    if (held_up or opposed) and own > NO_PRIORITY:
        person.pressure, person.request = 1.0, way
        person.time_insisted += scene.params.period
        person.time_yielded -= (
            _SINKING * scene.params.period * max(person.time_insisted - _GIVE_UP, 0.0)
        )
    return False, 0j


@inlined_leaf
def _wriggle(person: Row, time: float) -> complex:
    """A turn of up to 63° either way, another each second, for one who is wedged in."""
    mixed = ((int(time) + 31 * person.id) & 0xFFFF) ** 2 * _HASH >> 8 & 255
    return unit(complex(1.0, mixed / 64.0 - 2.0))


@inlined_leaf
def _along_wall(retreat: complex, push: complex, person: Row, wall: Wall) -> complex:
    """One who has a wall at their back retreats along it."""
    if wall.distance > person.radius + _AT_WALL or dot(retreat, wall.normal) >= 0.0:
        return retreat
    along = unit(wall.normal) * 1j
    return scaled(along, math.copysign(1.0, dot(along, retreat + scaled(push, _PUSH_BIAS))))
