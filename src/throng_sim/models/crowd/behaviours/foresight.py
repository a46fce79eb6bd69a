"""Foresight, the long range of anticipation: choosing a course that stays clear of those in sight.

About once a step, a person tries sixteen courses in their mind against everyone whom they can see,
and takes the one with the least sum of detour and close passes, much as in Moussaïd, Helbing and
Theraulaz (2011). Many bodies add up, so people go round a jam that is only forming. A party chooses
as one wide body. A course is the tangent of its angle to the route, positive to the left.
"""

import math

import numpy as np

from throng_sim.core import simd
from throng_sim.core.arrays import Ints
from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.noise import uniform
from throng_sim.core.simd import Batch, load, maximum, minimum, where
from throng_sim.core.vectors import clamp, cross, length, scaled
from throng_sim.models.crowd.behaviours import parties
from throng_sim.models.crowd.neighbourhood import Wall, bodies_in
from throng_sim.models.crowd.state import CLEARANCE, FIELD, RADIUS, VX, VY, Row, Scene
from throng_sim.world.walls import Walls, room_bounds, segment_clear, to_cells

_PERIOD = 0.5  # seconds between two looks: about a step
_PHASES = 1024  # a party's `seed` picks one, so that strangers do not decide at the same moment
_EFFECT = 2  # which of a party's random numbers these are; `parties` has the one before
# The courses tried: a share of the present one, and a change to it. The last is the route itself.
_CHANGES = np.outer((0.02, 0.05, 0.09, 0.14, 0.21, 0.3, 0.42), (1, -1)).ravel()
_TRIED = np.array([[1] * 15 + [0], [0, *_CHANGES, 0]], np.float32)
_WIDEST = 1.0  # 45° off the route
_SPEED_SOFTENING = 0.01  # (m/s)²; keeps the time finite for two at the same velocity

_SIGHT = 10.0  # metres, with nobody about
_LEAST_SIGHT = 2.4  # metres: as far as the short range of anticipation goes
_SIGHT_AHEAD = 0.35  # share of the sight by which the middle of the view lies ahead
_HEEDED = 20.0  # people; sight shortens until there are about so many in it
_CROWDED_SIGHT = 7.5  # metres; with no more, one is in a crowd
_HEMMED_IN = 1.0  # people a square metre ahead, past whom one sees nothing
_BLIND_SHARE = 0.9  # of the course, which one who is hemmed in keeps from look to look
_LAPSE_TIME = 2.0  # seconds for which one's mind is elsewhere
_WALL_BAND = 1.0  # metres beyond the rim, within which a course toward a wall costs more
_WALL_COST = 10.0  # times the cost of a detour, added toward a wall at no distance
_LEFT_COST = 8.0  # the same, added to the left in a crowded passage
_OPEN_ROOM = 3.0  # metres from any wall at which one is in no passage; a metre less is fully in one

# Fitted to recorded walks by benchmarks/fit_walking.py.
_HORIZON = 8.6  # seconds; a pass that is further off costs nothing
_CARE_SPREAD = 0.95  # share of it by which that of the most careless is shorter
_LAPSES = 0.3  # share of the time for which one does not look
_PASSING_GAP = 0.91  # metres between rims, beyond which a pass costs nothing
_DETOUR_COST = 0.8  # of the square of the course, against 1 for a pass with no gap
_RIGHT_BIAS = 0.12  # metres; settles on which side to pass, and so which way round a jam flows


@inlined_leaf
def crowding(person: Row) -> float:
    """0 with room to spare, and 1 in a crowd. It goes by all in sight, not just the nearest."""
    return clamp((_SIGHT - person.sight) * (1.0 / (_SIGHT - _CROWDED_SIGHT)), 0.0, 1.0)


@inlined_leaf
def is_due(scene: Scene, person: Row) -> bool:
    looks = _looks(scene, person)
    return bool(looks - math.floor(looks) < scene.params.dt * (1.0 / _PERIOD))


@inlined_leaf
def _looks(scene: Scene, person: Row) -> float:
    """How many there have been since the person set off, as a clock with fractions."""
    phase = (person.seed % _PHASES + 0.5) * (1.0 / _PHASES)
    return float((scene.time - person.start_time) * (1.0 / _PERIOD) + phase)


@inlined_leaf
def look(scene: Scene, plan: Row, wall: Wall, seen: Ints) -> None:
    """Set the `course` and the `sight` of a person."""
    person, index, bodies = scene.people[plan.row], scene.neighbours, scene.bodies
    spell = int(_looks(scene, person) * (_PERIOD / _LAPSE_TIME))
    if person.density > _HEMMED_IN:
        person.course *= _BLIND_SHARE
        return
    if uniform(person.seed, _EFFECT, 1 + spell) < _LAPSES:
        return
    place, route, speed = plan.place, plan.heading, plan.desired_speed
    courses = load(_TRIED, 0, 0) * person.course + load(_TRIED, 1, 0)
    courses = minimum(maximum(courses, -_WIDEST), _WIDEST)
    onward = speed / simd.sqrt(1.0 + courses * courses)
    middle, half_width = parties.as_one_body(scene, person, route)
    care = 1.0 - _CARE_SPREAD * uniform(person.seed, _EFFECT, 0)
    horizon = min(_HORIZON * care, person.remaining / speed)

    sight, costs = max(person.sight, _LEAST_SIGHT), simd.broadcast(0.0)
    own_stream = 1.0 - crowding(person)  # in a crowd, one walks behind those with the same goal
    room = _room_round(scene.walls, person.position)
    count = _strangers_in_sight(scene, place, person, scaled(route, sight), room, seen)
    for n in range(count):
        other = seen[n]
        to = complex(index.x[other] - index.x[place], index.y[other] - index.y[place])
        velocity = complex(bodies[VX, other], bodies[VY, other]) * route.conjugate()
        cost = _cost_of_passing(
            (to - middle) * route.conjugate(),
            onward - velocity.real,
            onward * courses - velocity.imag,
            half_width + bodies[RADIUS, other],
            horizon,
        )
        costs += cost * (own_stream if bodies[FIELD, other] == person.field else 1.0)

    costs = costs * scene.params.anticipation + _cost_of_detour(courses, person, route, wall, room)
    person.course = simd.reduce_min(where(costs > simd.reduce_min(costs), math.inf, courses))
    person.sight = min(sight * math.sqrt(_HEEDED / (count + 1.0)), _SIGHT)


@inlined_leaf
def _strangers_in_sight(
    scene: Scene, place: int, person: Row, sight: complex, room: float, seen: Ints
) -> int:
    """Write their places in the index to `seen`, and return how many they are."""
    centre, reach = scaled(sight, _SIGHT_AHEAD), (1.0 - _SIGHT_AHEAD) * length(sight)
    kept = 0
    for n in range(bodies_in(scene, place, centre, reach, seen)):
        seen[kept] = other = seen[n]
        stranger = (other != place) & (not _is_mate(scene, person, other))
        kept += stranger & _in_line_of_sight(scene, place, other, room)
    return kept


@inlined_leaf
def _is_mate(scene: Scene, person: Row, other: int) -> bool:
    row = scene.neighbours.order[other]
    in_party = person.party_size > 1 and row < len(scene.people)
    return bool(in_party and scene.people[row].party == person.party)


@inlined_leaf
def _in_line_of_sight(scene: Scene, place: int, other: int, room: float) -> bool:
    """The room round the two mostly settles it, without a look at the map."""
    x, y = scene.neighbours.x, scene.neighbours.y
    room = max(room, 0.0) + scene.bodies[CLEARANCE, other]
    if (x[other] - x[place]) ** 2 + (y[other] - y[place]) ** 2 < room**2:
        return True
    return segment_clear(scene.walls, x[place], y[place], x[other], y[other], 0.0)


@inlined_leaf
def _cost_of_passing(
    to: complex, closing: Batch, drift: Batch, radii: float, horizon: float
) -> Batch:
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
def _cost_of_detour(courses: Batch, person: Row, route: complex, wall: Wall, room: float) -> Batch:
    """More toward a near wall, and to the left in a crowded passage, where lanes must hold."""
    nearness = clamp(1.0 - (wall.distance - person.radius) / _WALL_BAND, 0.0, 1.0)
    toward_wall = maximum(courses * (-nearness * cross(route, wall.normal)), 0.0)
    left, in_passage = maximum(courses, 0.0), clamp(_OPEN_ROOM - room, 0.0, 1.0)
    extra = _WALL_COST * toward_wall * toward_wall
    extra += _LEFT_COST * in_passage * crowding(person) * left * left
    return _DETOUR_COST * (courses * courses + extra)


@inlined_leaf
def _room_round(walls: Walls, place: complex) -> float:
    """Metres that are free of walls."""
    if not walls.bounded:
        return math.inf
    u, v = to_cells(walls, place.real, place.imag)
    return room_bounds(walls, u, v)[0] * walls.resolution
