"""How a command moves the robot: late, within its limits, along an arc, and up to a wall."""

import math
from collections import deque
from typing import NamedTuple

from throng_sim.core.compiled import direct, inlined_leaf
from throng_sim.core.structs import Struct
from throng_sim.core.vectors import clamp, length
from throng_sim.world.shapes import POINT, Shape, moved, sure_room_at, sweep, wall_gap, wrapped
from throng_sim.world.walls import Walls, segment_clear

_HALVINGS = 24  # of a step, in the search for where it meets a wall: a metre to under 0.1 µm
_HAIR = 1e-7  # metres short of a wall at which a body stops, so that rounding lets it leave

Twist = tuple[float, float, float]
"""Metres a second forward and to the left, and radians a second anticlockwise."""
STOP: Twist = (0.0, 0.0, 0.0)


class Chassis(Struct):
    """The limits of a drive, in SI units."""

    speed: float
    reverse_speed: float
    turn_rate: float
    acceleration: float
    deceleration: float
    turn_acceleration: float
    turn_radius: float  # 0 if it can turn on the spot
    sideways: bool
    latency: float
    dt: float

    def stopping_time(self, speed: float) -> float:
        return self.latency + speed / self.deceleration

    def stopping_distance(self, speed: float) -> float:
        return speed * (self.latency + speed / self.deceleration / 2)


class Motion(NamedTuple):
    """A pose in the map frame, and a velocity in the robot's."""

    x: float
    y: float
    yaw: float
    forward: float = 0.0
    left: float = 0.0
    turn: float = 0.0


class DelayLine:
    """The commands that are on their way to the wheels, one for each tick."""

    def __init__(self, latency: float, dt: float) -> None:
        ticks = math.ceil(latency / dt - 1e-6)
        self._dt, self._twists = dt, deque([STOP] * ticks)
        self._oldest_lasts = min(round(latency - (ticks - 1) * dt, 12), dt)

    def pass_on(self, twist: Twist) -> list[tuple[Twist, float]]:
        """Take a tick's command. Returns what the wheels obey in that tick, and for how long."""
        if not self._twists:
            return [(twist, self._dt)]
        self._twists.append(twist)
        oldest, rest = self._twists.popleft(), self._dt - self._oldest_lasts
        if rest < 1e-9:
            return [(oldest, self._dt)]
        return [(oldest, self._oldest_lasts), (self._twists[0], rest)]

    def foreseen(self, motion: Motion, chassis: Chassis) -> Motion:
        """Once the commands that are on their way have been obeyed, were there no walls."""
        seconds = self._oldest_lasts
        for twist in self._twists:
            motion, seconds = advance(motion, twist, seconds, chassis), self._dt
        return motion

    def clear(self) -> None:
        self._twists = deque([STOP] * len(self._twists))


class Wheels(Struct):
    """A robot among walls, as kernels move and measure it."""

    walls: Walls
    chassis: Chassis
    shape: Shape = POINT
    motion: Motion
    turned: float  # radians, so far in this tick


@inlined_leaf
def map_velocity(motion: Motion) -> complex:
    cos, sin = math.cos(motion.yaw), math.sin(motion.yaw)
    return complex(
        cos * motion.forward - sin * motion.left, sin * motion.forward + cos * motion.left
    )


@inlined_leaf
def _capped(x: float, y: float, limit: float) -> tuple[float, float]:
    """The vector, no longer than `limit`. Scaled down first, so that no finite one overflows."""
    if x * x + y * y <= limit * limit:
        return x, y
    longer = max(abs(x), abs(y))
    x, y = x / longer, y / longer
    share = limit / math.sqrt(x * x + y * y)
    return x * share, y * share


@inlined_leaf
def _next_velocity(
    motion: Motion, twist: Twist, seconds: float, chassis: Chassis
) -> tuple[float, float]:
    forward, left = _capped(twist[0], twist[1] if chassis.sideways else 0.0, chassis.speed)
    faster, wider = max(forward, -chassis.reverse_speed) - motion.forward, left - motion.left
    # The brakes act for as long as the change takes speed away, and then the motors.
    against = -(faster * motion.forward + wider * motion.left)
    change = length(complex(faster, wider))
    braking = against / change / chassis.deceleration if against > 0.0 else 0.0
    extra = (chassis.deceleration - chassis.acceleration) * min(braking, seconds)
    faster, wider = _capped(faster, wider, chassis.acceleration * seconds + extra)
    return motion.forward + faster, motion.left + wider


@inlined_leaf
def _next_turn(
    motion: Motion, twist: Twist, forward: float, seconds: float, chassis: Chassis
) -> float:
    """Steered wheels take the curvature of a command, whatever speed has been reached."""
    turn = twist[2]
    if chassis.turn_radius:
        sharpest = 1 / chassis.turn_radius
        turn = forward * clamp(turn / twist[0], -sharpest, sharpest) if twist[0] else 0.0
    turn, most = (
        clamp(turn, -chassis.turn_rate, chassis.turn_rate),
        chassis.turn_acceleration * seconds,
    )
    turn = motion.turn + clamp(turn - motion.turn, -most, most)
    if chassis.turn_radius:
        turn = clamp(turn, -abs(forward) / chassis.turn_radius, abs(forward) / chassis.turn_radius)
    return turn


@direct
def advance(motion: Motion, twist: Twist, seconds: float, chassis: Chassis) -> Motion:
    """So much later, were there no walls. The velocity changes first, and then holds."""
    forward, left = _next_velocity(motion, twist, seconds, chassis)
    turn = _next_turn(motion, twist, forward, seconds, chassis)
    half_turn = turn * seconds / 2
    chord = seconds * (math.sin(half_turn) / half_turn if half_turn != 0.0 else 1.0)
    cos, sin = math.cos(motion.yaw + half_turn), math.sin(motion.yaw + half_turn)
    return Motion(
        motion.x + chord * (cos * forward - sin * left),
        motion.y + chord * (sin * forward + cos * left),
        wrapped(motion.yaw + 2 * half_turn),
        forward,
        left,
        turn,
    )


@direct
def roll(wheels: Wheels, twist: Twist, seconds: float) -> bool:
    """Obey a command for so long, unless a wall may be in the way. Returns whether it did."""
    before = wheels.motion
    after = advance(before, twist, seconds, wheels.chassis)
    reach = wheels.shape.reach + length(complex(after.forward, after.left)) * seconds
    if sure_room_at(wheels.walls, complex(before.x, before.y)) <= reach + _HAIR:
        return False
    wheels.motion, wheels.turned = after, wheels.turned + after.turn * seconds
    return True


def roll_to_wall(wheels: Wheels, twist: Twist, seconds: float) -> float:
    """Obey a command that `roll` has not. Returns the m/s at which it hit a wall, or 0."""
    before, shape = wheels.motion, wheels.shape
    after = advance(before, twist, seconds, wheels.chassis)
    stopped = _stopped_by_wall(wheels.walls, shape, before, after, seconds, wheels.chassis)
    wheels.motion = stopped or after
    if stopped is None:
        wheels.turned += after.turn * seconds
        return 0.0
    wheels.turned += math.remainder(stopped.yaw - before.yaw, math.tau)
    swing = abs(after.turn) * (shape.reach - shape.radius)
    return max(math.hypot(after.forward, after.left), swing)


def _stopped_by_wall(
    walls: Walls, shape: Shape, before: Motion, after: Motion, seconds: float, chassis: Chassis
) -> Motion | None:
    """Where a step ends if it meets a wall. Nothing slides; a disc may still turn on the spot."""
    if not walls.bounded:
        return None
    if shape.round and not chassis.turn_radius:
        return _disc_stopped(walls, shape.radius, before, after)
    place, yaw = complex(before.x, before.y), before.yaw
    shift, turn = complex(after.forward, after.left) * seconds, after.turn * seconds
    if sweep(walls, shape, place, yaw, shift, turn, 0.0) == 1.0:
        return None
    for _ in range(_HALVINGS):
        shift, turn = shift / 2, turn / 2
        there = moved(place, yaw, shift, turn)
        clear = wall_gap(walls, shape, there, yaw + turn, 2 * _HAIR) >= _HAIR
        if clear and sweep(walls, shape, place, yaw, shift, turn, 0.0) == 1.0:
            place, yaw = there, yaw + turn
    return Motion(place.real, place.imag, wrapped(yaw))


def _disc_stopped(walls: Walls, radius: float, before: Motion, after: Motion) -> Motion | None:
    if segment_clear(walls, before.x, before.y, after.x, after.y, radius):
        return None
    x, y, dx, dy = before.x, before.y, after.x - before.x, after.y - before.y
    for _ in range(_HALVINGS):
        dx, dy = dx / 2, dy / 2
        if segment_clear(walls, x, y, x + dx, y + dy, radius + _HAIR):
            x, y = x + dx, y + dy
    return Motion(x, y, after.yaw, turn=after.turn)
