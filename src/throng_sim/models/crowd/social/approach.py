"""How far an actor is from a meeting place, in metres and seconds, judged by its motion alone."""

import math

import numpy as np

from throng_sim.core.arrays import Vectors
from throng_sim.core.compiled import inlined_leaf, kernel
from throng_sim.core.records import record_dtype
from throng_sim.core.structs import Struct, array_of
from throng_sim.core.vectors import as_vectors, cross, dot, length, scaled, unit
from throng_sim.models.crowd.eikonal import NO_FIELDS, node_at, onward
from throng_sim.models.crowd.state import FlowArrays, Row, Table
from throng_sim.world.agents import Agents
from throng_sim.world.regions import Region
from throng_sim.world.walls import OPEN_PLANE, Walls, way_clear

_LEAST_SPEED = 0.05  # m/s below which an actor stands; a quarter of the slowest that is met
_SMOOTHING = 0.3  # seconds over which its speed is averaged, so that a jerky one sets nobody off
_STEADY = 0.9  # share of its top speed, below which it has slowed
_PASSING = 2.0  # metres: an actor whose course comes this near the place is going to pass it
_TRAIL, _TRAIL_STEP = 4.0, 0.25  # metres of its track that give its course, as it may weave
_TURNED = 0.7  # cosine; heading further off that course than 45 degrees, it has turned a corner
_TRAIL_POINTS = round(_TRAIL / _TRAIL_STEP)
_DISC = record_dtype(
    [
        *(("place", "c16"), ("velocity", "c16"), ("radius", "f8")),
        ("speed", "f8"),  # smoothed
    ]
)


class Place(Struct):
    """Where people are to meet an actor, and the ways there."""

    corners: Vectors = array_of(np.complex128)
    of_points: bool
    centre: complex
    walls: Walls = OPEN_PLANE
    flow: FlowArrays = NO_FIELDS  # until somebody is out of sight of it

    @classmethod
    def of(cls, region: Region) -> "Place":
        corners = as_vectors(region.outline())
        return cls(corners, bool(region.points), complex(corners.mean()))


@inlined_leaf
def has_field(place: Place) -> bool:
    return len(place.flow.bearings) > 0


@inlined_leaf
def in_sight(place: Place, point: complex) -> bool:
    """Whether it is a single point, and can be seen from this one."""
    return len(place.corners) == 1 and way_clear(place.walls, point, place.corners[0], 0.0)


@kernel
def way_to(place: Place, point: complex, by_field: bool) -> tuple[float, complex]:
    """The metres and the direction; straight to the nearest corner where no way is known."""
    to = place.corners[0] - point
    for corner in place.corners:
        to = corner - point if length(corner - point) < length(to) else to
    if by_field:
        _, row, col = node_at(place.flow, point)
        remaining = float(place.flow.bearings[0, row, col].remaining)
        as_short = place.of_points and remaining < length(to) + place.flow.spacing
        if remaining < math.inf and not as_short:  # the straight way is the more exact
            return remaining, complex(onward(place.flow, 0, point))
    return length(to), _direction(to)


@kernel
def mean_way(place: Place, points: Vectors) -> float:
    """Metres; NaN if that takes the field, and there is none."""
    hidden, metres = False, 0.0
    for point in points:
        hidden = hidden or not in_sight(place, point)
    if hidden and not has_field(place):
        return math.nan
    for point in points:
        metres += way_to(place, point, hidden)[0]
    return metres / len(points)


class Approach(Struct):
    place: Place
    gap: float  # metres short of the place at which the actor counts as there
    dt: float
    on_course: complex  # the point beside the place over which it is heading to pass
    discs: Table = array_of(_DISC)
    trail: Vectors = array_of(np.complex128, 2)  # a ring of rows, each with a place for each disc
    trodden: int  # rows that have been written
    present: int  # discs at this tick: all, or none
    fastest: float  # m/s
    top_speed: float  # so far
    has_moved: bool
    stopped_for: float  # seconds, not counting a wait before it first moves
    metres: float = math.inf  # until its front is there
    seconds: float = math.inf  # none will do while it stands or draws away

    def start_afresh(self, discs: int) -> None:
        """For an actor of so many."""
        self.discs, self.trail = np.empty(discs, _DISC), np.empty((_TRAIL_POINTS, discs), complex)
        self.trodden = 0


@inlined_leaf
def steady(approach: Approach) -> bool:
    """Whether the actor is keeping up its speed."""
    return approach.fastest > _STEADY * approach.top_speed


@inlined_leaf
def discs_of(approach: Approach) -> Table:
    return approach.discs[: approach.present]


@inlined_leaf
def locate(approach: Approach, records: Agents) -> bool:
    """Take in where the actor is. Returns whether some of it is out of sight of the place."""
    approach.present, hidden = len(records), False
    for row in range(len(records)):
        record, disc = records[row], approach.discs[row]
        disc.place, disc.velocity = complex(record.x, record.y), complex(record.vx, record.vy)
        disc.radius, hidden = record.radius, hidden or not in_sight(approach.place, disc.place)
    return hidden


@inlined_leaf
def estimate(approach: Approach, hidden: bool) -> None:
    """Once a tick, after `locate`. Of the actor's discs, the first to be there counts."""
    approach.metres = approach.seconds = math.inf
    if not approach.present:
        return
    _track(approach)
    centre, on_course = approach.place.centre, approach.on_course
    oldest = max(approach.trodden - _TRAIL_POINTS, 0) % _TRAIL_POINTS
    for row in range(approach.present):
        disc = approach.discs[row]
        heading, kept_to = _course(disc, approach.trail[oldest, row])
        metres, way = way_to(approach.place, disc.place, hidden)
        ahead, aside = metres * dot(heading, way), metres * cross(heading, way)
        moving = _moves(disc)
        passes = moving and abs(aside) < _PASSING and (ahead > 0 or metres < _PASSING)
        left = max((ahead if passes else metres) - disc.radius - approach.gap, 0.0)
        seconds = left / disc.speed if passes or (moving and ahead > 0) else math.inf
        if seconds < approach.seconds or (seconds == approach.seconds and left < approach.metres):
            approach.metres, approach.seconds = left, seconds
            aside = cross(heading, disc.place - centre)
            beside = centre + scaled(1j * heading, aside * (abs(aside) < _PASSING))
            on_course = beside if passes and kept_to else approach.on_course
    approach.on_course = on_course


@inlined_leaf
def _track(approach: Approach) -> None:
    """Bring its trail and its speeds up to date."""
    discs, trail, trodden, dt = approach.discs, approach.trail, approach.trodden, approach.dt
    latest = trail[(trodden - 1) % _TRAIL_POINTS, 0]
    if not trodden or length(discs[0].place - latest) >= _TRAIL_STEP:
        for row in range(len(discs)):
            trail[trodden % _TRAIL_POINTS, row] = discs[row].place
        approach.trodden += 1
    approach.fastest, moves = 0.0, False
    for disc in discs:
        speed = length(disc.velocity)
        before = disc.speed if trodden else speed
        disc.speed = before + (speed - before) * dt / (_SMOOTHING + dt)
        approach.fastest, moves = max(approach.fastest, disc.speed), moves or _moves(disc)
    approach.top_speed = max(approach.top_speed, approach.fastest)
    approach.has_moved = approach.has_moved or moves
    approach.stopped_for = 0.0 if moves else approach.stopped_for + dt * approach.has_moved


@inlined_leaf
def _moves(disc: Row) -> bool:
    return bool(min(disc.speed, length(disc.velocity)) > _LEAST_SPEED)


@inlined_leaf
def _course(disc: Row, came_from: complex) -> tuple[complex, bool]:
    """The way that it has been going of late, or else its heading; and whether it is the first.

    A turn may be a corner or a swerve, so people do not take aim by it: they would give chase.
    """
    heading, come = _direction(disc.velocity), disc.place - came_from
    kept_to = dot(come, heading) > _TURNED * length(come)
    return unit(come) if kept_to else heading, kept_to


@inlined_leaf
def _direction(vector: complex) -> complex:
    return unit(vector) if vector != 0 else 1 + 0j
