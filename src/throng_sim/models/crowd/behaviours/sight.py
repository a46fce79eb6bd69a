"""Sight: whom a person takes in at a look. It reaches less far the more people there are."""

import math

from throng_sim.core.arrays import Ints
from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.vectors import clamp, scaled
from throng_sim.models.crowd.neighbourhood import bodies_in
from throng_sim.models.crowd.state import CLEARANCE, Row, Scene
from throng_sim.world.walls import Walls, room_bounds, segment_clear, to_cells

_FARTHEST = 10.0  # metres, with nobody about
_LEAST = 2.4  # metres: as far as the short range of anticipation goes
_AHEAD = 0.35  # share of the sight by which the middle of the view lies ahead
_HEEDED = 13.0  # people; sight shortens until there are about so many in it
_CROWDED = 7.5  # metres of sight; with no more, one is in a crowd


@inlined_leaf
def crowding(person: Row) -> float:
    """0 with room to spare, and 1 in a crowd. It goes by all in sight, not just the nearest."""
    return clamp((_FARTHEST - person.sight) * (1.0 / (_FARTHEST - _CROWDED)), 0.0, 1.0)


@inlined_leaf
def room_round(walls: Walls, place: complex) -> float:
    """Metres that are certainly free of walls."""
    if not walls.bounded:
        return math.inf
    u, v = to_cells(walls, place.real, place.imag)
    return max(room_bounds(walls, u, v)[0] * walls.resolution, 0.0)


@inlined_leaf
def strangers(scene: Scene, plan: Row, room: float, seen: Ints) -> int:
    """Write their places in the index to `seen`, set the next `sight`, and return their number."""
    person, place, count = scene.people[plan.row], plan.place, 0
    reach = max(person.sight, _LEAST)
    centre = scaled(plan.heading, _AHEAD * reach)
    for n in range(bodies_in(scene, place, centre, (1.0 - _AHEAD) * reach, seen)):
        seen[count] = other = seen[n]
        stranger = (other != place) & (not _is_mate(scene, person, other))
        count += stranger & _in_line_of_sight(scene, place, other, room)
    person.sight = min(reach * math.sqrt(_HEEDED / (count + 1.0)), _FARTHEST)
    return count


@inlined_leaf
def _is_mate(scene: Scene, person: Row, other: int) -> bool:
    row = scene.neighbours.order[other]
    in_party = person.party_size > 1 and row < len(scene.people)
    return bool(in_party and scene.people[row].party == person.party)


@inlined_leaf
def _in_line_of_sight(scene: Scene, place: int, other: int, room: float) -> bool:
    """The room round the two mostly settles it, without a look at the map."""
    x, y = scene.neighbours.x, scene.neighbours.y
    room += scene.bodies[CLEARANCE, other]
    if (x[other] - x[place]) ** 2 + (y[other] - y[place]) ** 2 < room**2:
        return True
    return segment_clear(scene.walls, x[place], y[place], x[other], y[other], 0.0)
