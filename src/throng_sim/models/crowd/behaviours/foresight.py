"""Foresight, the long range of anticipation: choosing a course that stays clear of those in sight.

About once a step, a person tries sixteen courses in their mind against everyone whom they can see,
and takes the one with the least sum of detour and close passes, much as in Moussaïd, Helbing and
Theraulaz (2011). Where all of them meet several people a jam is forming, and they veer to the right
round it. A party chooses as one wide body. A course is the tangent of its angle to the route,
positive to the left.
"""

import math

import numpy as np

from throng_sim.core import simd
from throng_sim.core.arrays import Ints
from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.noise import uniform
from throng_sim.core.simd import Batch, load, maximum, minimum, where
from throng_sim.core.vectors import clamp, cross, length
from throng_sim.models.crowd.behaviours import parties, sight
from throng_sim.models.crowd.neighbourhood import Wall
from throng_sim.models.crowd.state import FIELD, RADIUS, VX, VY, Row, Scene

_PERIOD = 0.5  # seconds between two looks: about a step
_PHASES = 1024  # a party's `seed` picks one, so that strangers do not decide at the same moment
_EFFECT = 2  # which of a party's random numbers these are; `meandering` has others
# The courses tried: a share of the present one, and a change to it. The last is the route itself.
_CHANGES = np.outer((0.02, 0.05, 0.09, 0.14, 0.21, 0.3, 0.42), (1, -1)).ravel()
_TRIED = np.array([[1] * 15 + [0], [0, *_CHANGES, 0]], np.float32)
_WIDEST = 1.0  # 45° off the route
_SPEED_SOFTENING = 0.01  # (m/s)²; keeps the time finite for two at the same velocity

_HEMMED_IN = 0.8  # people a square metre ahead, past whom one sees nothing
_BLIND_SHARE = 0.92  # of the course, which one who is hemmed in keeps from look to look
_LAPSE_TIME = 2.0  # seconds for which one's mind is elsewhere: too long to make up for in a pass
_RIGHT_BIAS = 0.12  # metres; settles on which side two who meet head-on pass
_WALL_BAND = 1.0  # metres beyond the rim, within which a course toward a wall costs more
_WALL_COST = 10.0  # times the cost of a detour, added toward a wall at no distance
_LEFT_COST = 8.0  # the same, added to the left in a crowded passage, so that its lanes hold
_OPEN_ROOM = 3.0  # metres from any wall at which one is in the open; a metre less is in a passage

# Fitted to recorded walks by benchmarks/fit_walking.py. A pass with no gap, right now, costs 1.
_HORIZON = 8.3  # seconds; a pass that is further off costs nothing
_CARE_SPREAD = 0.95  # share of it by which that of the most careless is shorter
_LAPSES = 0.34  # share of the time for which one does not look
_PASSING_GAP = 0.95  # metres between rims, beyond which a pass costs nothing
_DETOUR_COST = 1.45  # times the square of the course
_VEER = 5.6  # cost of a course of 1 to the left, for each unit of the mean cost of a jam


@inlined_leaf
def is_due(scene: Scene, person: Row) -> bool:
    looks = _looks(scene, person)
    return bool(looks - math.floor(looks) < scene.params.period * (1.0 / _PERIOD))


@inlined_leaf
def _looks(scene: Scene, person: Row) -> float:
    """How many there have been since the person set off, as a clock with fractions."""
    phase = (person.seed % _PHASES + 0.5) * (1.0 / _PHASES)
    return float((scene.time - person.start_time) * (1.0 / _PERIOD) + phase)


@inlined_leaf
def look(scene: Scene, plan: Row, wall: Wall, seen: Ints) -> None:
    """Set the `course` of a person."""
    person = scene.people[plan.row]
    if person.density > _HEMMED_IN:
        person.course *= _BLIND_SHARE
        return
    spell = int(_looks(scene, person) * (_PERIOD / _LAPSE_TIME))
    if uniform(person.seed, _EFFECT, 1 + spell) < _LAPSES:
        return
    courses = load(_TRIED, 0, 0) * person.course + load(_TRIED, 1, 0)
    courses = minimum(maximum(courses, -_WIDEST), _WIDEST)
    room = sight.room_round(scene.walls, person.position)
    in_passage = clamp(_OPEN_ROOM - room, 0.0, 1.0)
    count = sight.strangers(scene, plan, room, seen)
    costs, worst = _cost_of_passes(scene, plan, courses, seen, count)
    jam = simd.reduce_sum(costs - worst) * (1.0 / simd.WIDTH)  # one person alone is no jam
    costs = (costs + courses * (_VEER * jam * (1.0 - in_passage))) * scene.params.anticipation
    costs += _cost_of_detour(courses, person, plan.heading, wall, in_passage)
    person.course = simd.reduce_min(where(costs > simd.reduce_min(costs), math.inf, courses))


@inlined_leaf
def _cost_of_passes(
    scene: Scene, plan: Row, courses: Batch, seen: Ints, count: int
) -> tuple[Batch, Batch]:
    """Of each course: in all, and of its worst pass."""
    person, index, bodies = scene.people[plan.row], scene.neighbours, scene.bodies
    place, route, speed = plan.place, plan.heading, plan.desired_speed
    onward = speed / simd.sqrt(1.0 + courses * courses)
    middle, half_width = parties.as_one_body(scene, person, route)
    care = 1.0 - _CARE_SPREAD * uniform(person.seed, _EFFECT, 0)
    horizon = min(_HORIZON * care, person.remaining / speed)
    own_stream = 1.0 - sight.crowding(person)  # in a crowd, one follows those with the same goal
    costs = worst = simd.broadcast(0.0)
    for n in range(count):
        other = seen[n]
        to = complex(index.x[other] - index.x[place], index.y[other] - index.y[place])
        velocity = complex(bodies[VX, other], bodies[VY, other]) * route.conjugate()
        cost = _cost_of_pass(
            (to - middle) * route.conjugate(),
            onward - velocity.real,
            onward * courses - velocity.imag,
            half_width + bodies[RADIUS, other],
            horizon,
        )
        cost = cost * (own_stream if bodies[FIELD, other] == person.field else 1.0)
        costs, worst = costs + cost, maximum(worst, cost)
    return costs, worst


@inlined_leaf
def _cost_of_pass(to: complex, closing: Batch, drift: Batch, radii: float, horizon: float) -> Batch:
    """Of each course, for coming nearer than now to one who is at `to` in the route's frame.

    `closing` and `drift` are one's own velocity less theirs, forward and to the left.
    """
    ahead, left = to.real, to.imag + _RIGHT_BIAS
    when = (ahead * closing + left * drift) / (closing * closing + drift * drift + _SPEED_SOFTENING)
    when = minimum(maximum(when, 0.0), horizon)
    miss_ahead, miss_left = ahead - closing * when, left - drift * when
    gap = simd.sqrt(miss_ahead * miss_ahead + miss_left * miss_left) - radii
    gap_now = simd.broadcast(length(complex(ahead, left)) - radii)
    return (_discomfort(gap) - _discomfort(gap_now)) * (1.0 - when * (1.0 / horizon))


@inlined_leaf
def _discomfort(gap: Batch) -> Batch:
    near = maximum(1.0 - gap * (1.0 / _PASSING_GAP), 0.0)
    return near * near


@inlined_leaf
def _cost_of_detour(
    courses: Batch, person: Row, route: complex, wall: Wall, in_passage: float
) -> Batch:
    nearness = clamp(1.0 - (wall.distance - person.radius) / _WALL_BAND, 0.0, 1.0)
    toward_wall = maximum(courses * (-nearness * cross(route, wall.normal)), 0.0)
    left = maximum(courses, 0.0)
    extra = _WALL_COST * toward_wall * toward_wall
    extra += _LEFT_COST * in_passage * sight.crowding(person) * left * left
    return _DETOUR_COST * (courses * courses + extra)
