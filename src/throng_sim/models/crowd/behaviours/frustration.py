"""Frustration, the seconds for which a person has been held up, and stalls, which last longer."""

from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.vectors import clamp, dot
from throng_sim.models.crowd.state import STUCK, Parameters, Row

PATIENCE = 0.3
"""Seconds of frustration after which a person acts on it; a mere check in stride is shorter."""

# Fitted to measured flows by benchmarks/fit_walking.py.
_HELD_UP_SPEED = 0.27  # m/s along the heading, below which one is held up

_HELD_UP_SHARE = 0.4  # of the desired speed, where that is less; so slow walkers are not held up
_MAX_FRUSTRATION = 1.5  # seconds, which is also how long it takes to wear off
_STEERING_LOSS = 0.55  # share of the sideways push lost a second; a sixth is left at the most
_PROGRESS = 0.5  # metres that end a stall; more than one sways in a jam
_FREE_DENSITY = 1.4  # people a square metre ahead, up to which one has a free choice of course
_DENSITY_RAMP = 1.0  # people a square metre more, at which one has none


@inlined_leaf
def freedom(person: Row) -> float:
    """0 to 1: how far one chooses one's own course, and is not just carried along or held up."""
    crowded = clamp((person.density - _FREE_DENSITY) * (1.0 / _DENSITY_RAMP), 0.0, 1.0)
    return (1.0 - crowded) * max(1.0 - person.frustration * (1.0 / PATIENCE), 0.0)


@inlined_leaf
def steering_share(person: Row) -> float:
    """One who gets nowhere by dodging tries straight on, so no two pushes can cancel for good."""
    return 1.0 - _STEERING_LOSS * person.frustration


@inlined_leaf
def update(person: Row, heading: complex, desired_speed: float, params: Parameters) -> int:
    """After a move. Returns the events."""
    dt, slow = params.period, min(_HELD_UP_SPEED, _HELD_UP_SHARE * desired_speed)
    held_up = dot(person.velocity, heading) < slow and desired_speed > 0.0
    person.frustration = clamp(person.frustration + (dt if held_up else -dt), 0.0, _MAX_FRUSTRATION)
    moved = person.position - person.stall_origin
    if dot(moved, moved) > _PROGRESS**2 or desired_speed == 0.0:
        person.stall_origin, person.stalled, person.time_insisted = person.position, 0.0, 0.0
        return 0
    was_stuck = person.stalled >= params.stuck_after
    person.stalled += dt
    return STUCK if person.stalled >= params.stuck_after and not was_stuck else 0
