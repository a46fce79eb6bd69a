"""How far an actor is from a meeting place, in metres and seconds, judged by its motion alone."""

import math
from collections import deque

import numpy as np

from throng_sim.core.arrays import Floats, Vectors
from throng_sim.core.compiled import inlined_leaf, kernel
from throng_sim.core.vectors import as_vectors, cross, dot, length, unit
from throng_sim.models.crowd.config import CrowdConfig
from throng_sim.models.crowd.eikonal import node_at, onward
from throng_sim.models.crowd.fields import Destination, Fields
from throng_sim.models.crowd.state import FlowArrays
from throng_sim.models.shared.others import Bodies
from throng_sim.models.stage import Snapshot
from throng_sim.world.grid import Grid
from throng_sim.world.regions import Region
from throng_sim.world.walls import Walls, way_clear

_LEAST_SPEED = 0.05  # m/s below which an actor stands; a quarter of the slowest that is met
_SMOOTHING = 0.3  # seconds over which its speed is averaged, so that a jerky one sets nobody off
_STEADY = 0.9  # share of its top speed, below which it has slowed
_PASSING = 2.0  # metres: an actor whose course comes this near the place is going to pass it
_TRAIL, _TRAIL_STEP = 4.0, 0.25  # metres of its track that give its course, as it may weave
_TURNED = 0.7  # cosine; heading further off that course than 45 degrees, it has turned a corner


class Approach:
    def __init__(self, config: CrowdConfig, place: Region, radius: float, dt: float) -> None:
        """`radius` is that of the people."""
        self._level = config.model_copy(update={"terrain": [], "terrain_cost": 1.0})
        self._place, self._radius, self._dt = place, radius, dt
        self._outline = as_vectors(place.outline())
        self._grid: Grid | None = None
        self._field: Fields | None = None
        self._speed: Floats = np.zeros(0)  # of the actor's discs, smoothed
        self._trail: deque[Vectors] = deque(maxlen=round(_TRAIL / _TRAIL_STEP))
        self._fastest, self._has_moved = 0.0, False
        self.top_speed = 0.0
        """The actor's, so far."""
        self.metres = self.seconds = math.inf
        """Until its front is at the place; no seconds will do while it stands or draws away."""
        self.centre = self.on_course = complex(self._outline.mean())
        """The place, and the point beside it over which the actor is heading to pass."""
        self.stopped_for = 0.0
        """Seconds for which it has stood, not counting a wait before it first moves."""

    @property
    def steady(self) -> bool:
        """Whether it is keeping up its speed."""
        return self._fastest > _STEADY * self.top_speed

    def update(self, now: Snapshot, actor: Bodies, gap: float) -> None:
        """Once a tick. The actor counts as there when it is `gap` metres short."""
        at, velocity, radii = actor
        if not len(at):
            self.metres = self.seconds = math.inf
            return
        if len(self._speed) != len(at):
            self._speed = np.abs(velocity)
            self._trail.clear()
        if not self._trail or abs(at.item(0) - self._trail[-1].item(0)) >= _TRAIL_STEP:
            self._trail.append(at)
        self._fastest, moves = _smooth(self._speed, velocity, self._dt)
        self.top_speed = max(self.top_speed, self._fastest)
        self._has_moved |= moves
        self.stopped_for = 0.0 if moves else self.stopped_for + self._dt * self._has_moved
        first, self.metres, self.seconds, passes, heading = _first_there(
            at, velocity, radii, self._speed, self._trail[0], *self.ways(now, at), gap
        )
        if passes:
            aside = cross(heading, at.item(first) - self.centre)
            self.on_course = self.centre + 1j * heading * aside * (abs(aside) < _PASSING)

    def ways(self, now: Snapshot, places: Vectors) -> tuple[Floats, Vectors]:
        """Metres to the place, round walls, and the direction; straight where no way is known."""
        metres, ways = np.empty(len(places)), np.empty(len(places), np.complex128)
        places = np.ascontiguousarray(places)
        if not _straight_ways(now.walls, self._outline, places, metres, ways):
            if self._field is None or now.grid is not self._grid:
                destination = Destination(self._place, self._radius, True)
                self._grid, self._field = (
                    now.grid,
                    Fields(self._level, [destination], now.grid, None),
                )
                self._field.build(0)
            _round_walls(self._field.flow, places, bool(self._place.points), metres, ways)
        return metres, ways


@inlined_leaf
def _direction(vector: complex) -> complex:
    return unit(vector) if vector != 0 else 1 + 0j


@kernel
def _smooth(speeds: Floats, velocities: Vectors, dt: float) -> tuple[float, bool]:
    """Bring `speeds` up to date. Returns the highest, and whether any disc moves."""
    fastest, moves = 0.0, False
    for disc in range(len(speeds)):
        speed = length(velocities[disc])
        speeds[disc] += (speed - speeds[disc]) * dt / (_SMOOTHING + dt)
        fastest = max(fastest, speeds[disc])
        moves |= min(speeds[disc], speed) > _LEAST_SPEED
    return fastest, moves


@kernel
def _first_there(
    at: Vectors,
    velocities: Vectors,
    radii: Floats,
    speeds: Floats,
    came_from: Vectors,
    metres: Floats,
    ways: Vectors,
    gap: float,
) -> tuple[int, float, float, bool, complex]:
    """That disc; its metres and seconds; whether it is to pass the place, and on what course."""
    first = (0, math.inf, math.inf, False, 0j)
    for disc in range(len(at)):
        heading, come = _direction(velocities[disc]), at[disc] - came_from[disc]
        if dot(come, heading) > _TURNED * length(come):
            heading = unit(come)  # the way that it has been going of late
        ahead = metres[disc] * dot(heading, ways[disc])
        aside = metres[disc] * cross(heading, ways[disc])
        moving = min(speeds[disc], length(velocities[disc])) > _LEAST_SPEED
        passes = moving and abs(aside) < _PASSING and (ahead > 0 or metres[disc] < _PASSING)
        left = max((ahead if passes else metres[disc]) - radii[disc] - gap, 0.0)
        seconds = left / speeds[disc] if passes or (moving and ahead > 0) else math.inf
        if seconds < first[2] or (seconds == first[2] and left < first[1]):
            first = (disc, left, seconds, passes, heading)
    return first


@kernel
def _straight_ways(
    walls: Walls, outline: Vectors, places: Vectors, metres: Floats, ways: Vectors
) -> bool:
    """Fill in those to the nearest corner. Returns whether it is a point that all of them see."""
    seen = len(outline) == 1
    for row in range(len(places)):
        to = outline[0] - places[row]
        for corner in outline:
            to = corner - places[row] if length(corner - places[row]) < length(to) else to
        metres[row], ways[row] = length(to), _direction(to)
        seen = seen and way_clear(walls, places[row], outline[0], 0.0)
    return seen


@kernel
def _round_walls(
    flow: FlowArrays, places: Vectors, to_points: bool, metres: Floats, ways: Vectors
) -> None:
    """Take the field's ways. A straight one to a point is more exact, if that is no longer."""
    for n in range(len(places)):
        _, row, col = node_at(flow, places[n])
        remaining = flow.bearings[0, row, col].remaining
        if remaining < math.inf and not (to_points and remaining < metres[n] + flow.spacing):
            metres[n], ways[n] = remaining, onward(flow, 0, places[n])
