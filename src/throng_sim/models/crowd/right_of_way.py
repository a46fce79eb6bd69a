"""Who gives way in a stand-off.

Whoever is held up, and is not simply queueing, insists. Those in the way who have a lower claim
back off and step aside, and borrow the claim to clear their own retreat. The claim is highest
nearest the goal, so winning ground keeps one winning, and it grows with the time lost, so nobody
waits for ever. This is priority inheritance (Okumura et al. 2019) in continuous space.
"""

import math

from throng_sim.models.crowd.senses import Wall
from throng_sim.models.crowd.state import (
    CLAIM,
    PRESSURE,
    RADIUS,
    WALKING,
    WISH_X,
    WISH_Y,
    Row,
    Scene,
)
from throng_sim.models.crowd.vectors import cross, dot, inlined_leaf, length, scaled, unit
from throng_sim.world.neighbours import cells_near, span

PATIENCE = 0.5
"""Seconds of frustration after which a person insists."""
NO_CLAIM, TOP_CLAIM = -1e5, 1e3

_ELBOW_ROOM = 0.3  # metres between rims within which one is asked to move
_AGEING = 0.1  # metres of claim for each second lost
_RETREAT, _ADVANCE = 1.0, 0.6  # metres a second
_FADE = 1 / 64  # of the pressure, from each person to the next; so it cannot circle for ever


@inlined_leaf
def own_claim(person: Row) -> float:
    if person.mode != WALKING or person.route == 0:
        return NO_CLAIM
    tie_break = 0.05 * (person.id * 40503 & 255) / 256
    return float(_AGEING * person.lost - person.remaining + tie_break)


@inlined_leaf
def negotiate(scene: Scene, place: int, person: Row, wall: Wall) -> tuple[bool, complex]:
    """Whether the rule decides this person's velocity, and if so what it is."""
    index, bodies, route = scene.index, scene.bodies, complex(person.route)
    own = claim = person.claim
    pressure, retreat, urge, queueing = 0.0, 0j, 0.0, False
    reach = scene.gait.behind + _ELBOW_ROOM
    cells = cells_near(index, person.position.real, person.position.imag, reach)
    for part in range(cells.spans):
        first, stop = span(index, cells, part)
        for other in range(first, stop):
            away = person.position - complex(index.x[other], index.y[other])
            girth = bodies[RADIUS, other] + person.radius
            hidden = dot(away, wall.normal) > wall.distance
            if other == place or dot(away, away) > (girth + _ELBOW_ROOM) ** 2 or hidden:
                continue
            wish, apart = complex(bodies[WISH_X, other], bodies[WISH_Y, other]), length(away)
            if bodies[CLAIM, other] > own and dot(wish, route) > 0.3:
                queueing |= dot(away, route) < -0.5 * apart
            aside = cross(wish, away)
            in_the_way = dot(wish, away) > 0.0 and abs(aside) < girth + 0.05
            if in_the_way and bodies[PRESSURE, other] > 0.0 and bodies[CLAIM, other] > claim:
                claim, pressure = bodies[CLAIM, other], bodies[PRESSURE, other]
                side = scaled(wish * 1j, math.copysign(0.6, aside))
                retreat = _along_wall(unit(unit(away) + side), wish, person, wall)
                urge = min(1.5 * (1.0 - (apart - girth) / _ELBOW_ROOM), 1.0)
    if pressure > 0.0:
        person.claim, person.pressure = claim - 0.01, pressure - _FADE
        person.wish = route if dot(route, retreat) > 0.5 else retreat
        speed = _ADVANCE if dot(route, retreat) > 0.5 else _RETREAT * urge
        return True, scaled(complex(person.wish), speed)
    if person.frustration > PATIENCE and not queueing and own > NO_CLAIM:
        person.pressure = 1.0
    return False, 0j


@inlined_leaf
def _along_wall(retreat: complex, push: complex, person: Row, wall: Wall) -> complex:
    """One who has a wall at their back retreats along it."""
    if wall.distance > person.radius + 0.05 or dot(retreat, wall.normal) >= 0.0:
        return retreat
    along = unit(wall.normal) * 1j
    return scaled(along, math.copysign(1.0, dot(along, retreat + scaled(push, 0.3))))
