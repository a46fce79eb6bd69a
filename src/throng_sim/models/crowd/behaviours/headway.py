"""The speed-headway law, which is why crowds slow as they thicken.

People keep a time gap twice: over the mean spacing ahead, and to whoever is straight ahead.
"""

import math

from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.simd import Batch, load, maximum, where
from throng_sim.core.vectors import clamp, length
from throng_sim.models.crowd.neighbourhood import Neighbourhood, offsets
from throng_sim.models.crowd.state import PRIORITY, SQUEEZE, VX, VY, Parameters, Row, Scene

TIME_GAP = 0.36
"""Seconds. With `JAM_DENSITY` it shapes the speed-density curve of docs/validation.md."""
JAM_DENSITY = 5.8
"""People a square metre at which they stand still."""

_JAM_SPACING = JAM_DENSITY**-0.5  # metres
_CONGESTION_RAMP = 0.6  # people a square metre over which the time gap lengthens
_FRICTION_ONSET = 0.6  # people a square metre ahead; with fewer, nobody slows for counterflow
_FRICTION_RAMP = 0.6  # people a square metre more, at which they slow fully
_ANY_ONCOMING = 0.01  # people a square metre: one at the edge of the view is enough
_OFFSET_ROOM = 1.0  # metres further off that one counts who would just be brushed in passing
_MERGING_ROOM = 4.0  # the same for one of lower priority; so merging streams take turns

# Fitted to measured speeds by benchmarks/fit_walking.py.
_CONGESTION_ONSET = 1.66  # people a square metre, from which the time gap lengthens
_CONGESTED_EXTRA = 0.06  # seconds by which it does
_LEAD_SHARE = 0.47  # of the time gap, for which the one ahead is trusted to walk on
_FRICTION = 0.24  # share of the desired speed that is lost beside dense counterflow


@inlined_leaf
def spacing_speed(desired_speed: float, density: float, params: Parameters) -> float:
    """The lesser, rounded off, of the desired speed and that which the mean spacing allows."""
    per_metre = math.sqrt(density)
    free_share = max(1.0 - _JAM_SPACING * per_metre, 0.0)  # of the mean spacing
    congestion = clamp((density - _CONGESTION_ONSET) * (1.0 / _CONGESTION_RAMP), 0.0, 1.0)
    time_gap = (TIME_GAP + _CONGESTED_EXTRA * congestion) * params.time_gap
    wanted_share = desired_speed * time_gap * per_metre
    rounded = math.sqrt(math.sqrt(free_share**4 + wanted_share**4 + 1e-30))
    return desired_speed * free_share / rounded


@inlined_leaf
def friction(nearby: Neighbourhood) -> float:
    """The factor on the desired speed of one who walks in a crowd, against oncoming people."""
    crowded = clamp((nearby.density - _FRICTION_ONSET) * (1.0 / _FRICTION_RAMP), 0.0, 1.0)
    return 1.0 - _FRICTION * crowded * min(nearby.oncoming * (1.0 / _ANY_ONCOMING), 1.0)


@inlined_leaf
def look_ahead(person: Row, params: Parameters) -> float:
    """Metres between centres, beyond which nobody could make a person brake."""
    return float(params.diameter + length(person.velocity) * TIME_GAP * params.time_gap)


@inlined_leaf
def room_before(scene: Scene, place: int, first: int, stride: complex, radii: Batch) -> Batch:
    """Metres along `stride` to each neighbour, counting what they are trusted to walk on.

    One who is only partly in the way counts as further off, so that nobody brakes with a jerk.
    """
    bodies, lead = scene.bodies, _LEAD_SHARE * TIME_GAP * scene.params.time_gap
    ahead, left = offsets(scene, place, first, stride)
    aside = left * left / (radii * radii)
    onward = load(bodies, VX, first) * stride.real + load(bodies, VY, first) * stride.imag
    outranked = load(bodies, PRIORITY, first) < bodies[PRIORITY, place]
    leeway = where(outranked, _MERGING_ROOM, _OFFSET_ROOM)
    room = ahead - SQUEEZE * radii + leeway * aside * aside + lead * maximum(onward, 0.0)
    return where(ahead > 0.0, room, math.inf)


@inlined_leaf
def safe_speed(nearby: Neighbourhood, params: Parameters) -> float:
    """The speed that keeps the time gap to whoever is straight ahead."""
    return float(nearby.free / (TIME_GAP * params.time_gap)) if params.time_gap > 0.0 else math.inf
