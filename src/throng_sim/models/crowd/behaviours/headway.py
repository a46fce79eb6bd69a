"""The speed-headway law, which is why crowds slow as they thicken.

People keep a time gap twice: over the mean spacing ahead, and to whoever is straight ahead.
"""

import math

from throng_sim.core import simd
from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.simd import load, maximum, minimum, where
from throng_sim.core.vectors import clamp, length, scaled
from throng_sim.models.crowd.locomotion import BRAKING
from throng_sim.models.crowd.neighbourhood import (
    Neighbourhood,
    Wall,
    cells_ahead,
    not_behind_wall,
    offsets,
)
from throng_sim.models.crowd.state import PRIORITY, RADIUS, SQUEEZE, VX, VY, Parameters, Scene
from throng_sim.world.neighbours import span

TIME_GAP = 0.36
"""Seconds. With `JAM_DENSITY` it shapes the speed-density curve of docs/validation.md."""
JAM_DENSITY = 5.8
"""People a square metre at which they stand still."""

_JAM_SPACING = JAM_DENSITY**-0.5  # metres
_CONGESTION_RAMP = 0.6  # people a square metre over which the time gap lengthens
_FRICTION_ONSET = (
    0.6  # people a square metre ahead; in a thinner crowd nobody slows for counterflow
)
_FRICTION_RAMP = 0.6  # people a square metre more, at which they slow fully
_ANY_ONCOMING = 0.01  # people a square metre: one at the edge of the view is enough
_LOOK_MARGIN = 0.1  # metres; with the nearest rim this far beyond the time gap, nobody brakes
_LEAD_SHARE = 0.5  # of the time gap, for which the one ahead is trusted to walk on
_SEARCH_RADIUS = 1.4  # half lengths of the stretch ahead; about √2, to take in its corners
_OFFSET_ROOM = 1.0  # metres further off that one counts who would just be brushed in passing
_MERGING_ROOM = 4.0  # the same for one of lower priority; so merging streams take turns

# Fitted to measured speeds by benchmarks/fit_walking.py.
_CONGESTION_ONSET = 2.0  # people a square metre, from which the time gap lengthens
_CONGESTED_EXTRA = 0.08  # seconds by which it does
_FRICTION = 0.28  # share of the desired speed that is lost beside dense counterflow


@inlined_leaf
def spacing_speed(desired_speed: float, density: float, params: Parameters) -> float:
    """The lesser, rounded off, of the desired speed and that which the mean spacing allows."""
    per_metre = math.sqrt(density)
    free_share = max(1.0 - _JAM_SPACING * per_metre, 0.0)  # of the mean spacing
    congestion = clamp((density - _CONGESTION_ONSET) * (1.0 / _CONGESTION_RAMP), 0.0, 1.0)
    time_gap = (TIME_GAP + _CONGESTED_EXTRA * congestion) * params.time_gap
    wanted_share = desired_speed * time_gap * per_metre
    return (
        desired_speed * free_share / math.sqrt(math.sqrt(free_share**4 + wanted_share**4 + 1e-30))
    )


@inlined_leaf
def friction(nearby: Neighbourhood) -> float:
    """The factor on the desired speed of one who walks in a crowd with people coming the other way."""
    crowded = clamp((nearby.density - _FRICTION_ONSET) * (1.0 / _FRICTION_RAMP), 0.0, 1.0)
    return 1.0 - _FRICTION * crowded * min(nearby.oncoming * (1.0 / _ANY_ONCOMING), 1.0)


@inlined_leaf
def brake(
    scene: Scene, place: int, velocity: complex, wall: Wall, nearest: float, least_speed: float
) -> complex:
    """`velocity`, slowed to keep the time gap to whoever is straight ahead."""
    params, speed = scene.params, length(velocity)
    time_gap = TIME_GAP * params.time_gap
    if speed * time_gap > max(nearest - _LOOK_MARGIN, 0.0):
        heading = scaled(velocity, 1.0 / speed)
        free = _free_distance(scene, place, heading, wall, _LEAD_SHARE * time_gap, speed * time_gap)
        safe = max(free / time_gap, least_speed, speed - BRAKING * params.acceleration * params.dt)
        return scaled(heading, min(safe, speed))
    return velocity


@inlined_leaf
def _free_distance(
    scene: Scene, place: int, heading: complex, wall: Wall, lead: float, far: float
) -> float:
    """Metres to whoever is in the way, counting what they will walk on in `lead` seconds.

    One who is only partly in the way counts as further off, so that nobody brakes with a jerk.
    Those more than `far` away may be overlooked.
    """
    bodies, free = scene.bodies, simd.broadcast(math.inf)
    half = (scene.params.diameter + far) / 2
    cells = cells_ahead(scene, place, scaled(heading, half), _SEARCH_RADIUS * half)
    for part in range(cells.spans):
        first, stop = span(scene.neighbours, cells, part)
        while first < stop:
            ahead, left = offsets(scene, place, first, heading)
            radii = load(bodies, RADIUS, first) + bodies[RADIUS, place]
            aside = left * left / (radii * radii)
            onward = load(bodies, VX, first) * heading.real + load(bodies, VY, first) * heading.imag
            outranked = load(bodies, PRIORITY, first) < bodies[PRIORITY, place]
            leeway = where(outranked, _MERGING_ROOM, _OFFSET_ROOM)
            room = ahead - SQUEEZE * radii + leeway * aside * aside + lead * maximum(onward, 0.0)
            in_front = (simd.indices() < stop - first) & (ahead > 0.0)
            seen = in_front & not_behind_wall(ahead, left, wall, heading)
            free = minimum(free, where(seen, room, math.inf))
            first += simd.WIDTH
    return simd.reduce_min(free)
