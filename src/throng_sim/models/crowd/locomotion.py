"""Locomotion: a point mass with limits on acceleration and turning, and the way that it faces."""

import math

from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.vectors import clamp, cross, dot, length, limited, scaled, unit
from throng_sim.models.crowd.state import Parameters, Row

_BRAKING = 2.0  # times the acceleration, as people stop more quickly than they start
_RELAXATION = 0.25  # seconds in which a change of velocity is mostly made; about half a step
_SHUFFLE = 0.3  # m/s below which one can step any way, so that turning has no limit
_FACING_LAG = 0.45  # seconds, about a step, by which the body follows; so it does not twitch
_FACING_ROUTE = 0.3  # m/s along the route added to the velocity, so that one who stands faces it


@inlined_leaf
def accelerate(velocity: complex, wanted: complex, params: Parameters) -> complex:
    """The velocity after one step of easing toward the wanted one."""
    change = scaled(wanted - velocity, params.dt / (_RELAXATION + 0.5 * params.dt))
    factor = _BRAKING if dot(change, velocity) < 0 else 1.0
    change = limited(change, params.acceleration * params.dt * factor)
    squared = dot(velocity, velocity)
    turn = abs(cross(velocity, change))
    most = params.turn_rate * params.dt * squared
    if squared > _SHUFFLE**2 and turn > most:
        change = scaled(change, most / turn)
    return velocity + change


@inlined_leaf
def brake(person: Row, velocity: complex, params: Parameters) -> complex:
    """`velocity`, slowed toward the `safe_speed`. Sets the `stride`."""
    speed = length(velocity)
    person.stride = stride = scaled(velocity, 1.0 / max(speed, 1e-30))
    hardest = speed - _BRAKING * params.acceleration * params.dt
    return scaled(stride, min(speed, max(person.safe_speed, hardest)))


@inlined_leaf
def face(person: Row, params: Parameters) -> None:
    """Turn toward the way one walks; a step aside or back does not turn the body."""
    facing, route = complex(person.facing), complex(person.route)
    onward = person.velocity if dot(person.velocity, route) > 0.0 else 0j
    aim = scaled(route, _FACING_ROUTE) + onward
    ahead, left = dot(facing, aim), cross(facing, aim)
    most = params.turn_rate * params.dt
    turn = left / max(ahead, 1e-9) * params.dt / (_FACING_LAG + params.dt)
    if ahead < 0.0:
        turn = math.copysign(most, left)
    person.facing = unit(facing * complex(1.0, clamp(turn, -most, most)))
