"""The steering laws: the command that follows a path, or a line beside it, or leaves it."""

import math

import numpy as np

from throng_sim.core.compiled import inlined_leaf, kernel
from throng_sim.core.structs import Struct, array_of
from throng_sim.core.vectors import clamp, cross, dot, length, scaled
from throng_sim.models.robot.builtin.path import WAYPOINT, Path
from throng_sim.models.robot.drive import STOP, Chassis, Motion, Twist
from throng_sim.models.shared.progress import ProgressChecker, check_progress
from throng_sim.world.shapes import POINT, Shape, facing, sure_room_at, wrapped
from throng_sim.world.walls import Walls, way_clear

# These values are chosen for a robot at walking pace; none is a measurement.
_TURN_TIME = 0.25  # seconds in which to correct a heading; several ticks, so as not to overshoot
_ALIGNMENT_POWER = 4  # on the cosine of the heading error, so that it turns first and then drives
_AIMS = (20, 14, 9, 6, 4, 2, 1)  # poses ahead, tried in turn, that a disc heads straight for
_SWERVING_AIM = 9  # the furthest of those when it pulls over, so that it gets there soon
_KEPT_GAP = 0.8  # share of the path's gap to walls that a short cut must keep
_SETTLING_LENGTH = 0.2  # metres in which an error falls to a third, at a crawl
_SETTLING_TIME = 0.6  # seconds for the same at speed
_STEERING_LEAD = 0.15  # seconds by which it begins a curve early, as the turn takes time to build
_STEEPEST_APPROACH = 0.8  # radians at which it returns to its line
_NOSE_SHARE = 0.5  # of its reach: how far ahead is the point that it steers onto a new line
_AT_END = 0.01  # metres or radians from the end of a leg at which the next begins


class Body(Struct):
    chassis: Chassis
    shape: Shape = POINT


class Course(Struct):
    """A body on its way along a path."""

    body: Body
    walls: Walls  # as far as they are known
    progress: ProgressChecker  # of the metres of the path that are left
    path: Path = array_of(WAYPOINT)
    motion: Motion  # that at which the next command will reach the wheels
    at: int  # the row of the path that it is level with


@inlined_leaf
def approach_rate(distance: float, deceleration: float, seconds: float) -> float:
    """The rate that covers a distance or angle in no less than `seconds`, and can stop there."""
    rate = min(abs(distance) / seconds, math.sqrt(deceleration * abs(distance)))
    return math.copysign(rate, distance)


@kernel
def locate(path: Path, at: int, motion: Motion) -> int:
    """The row that the robot is level with, given the last; at the end of a leg, the next leg's."""
    place, spinning = complex(motion.x, motion.y), path[at]["gear"] == 0
    row, least, last = max(at - 3, path[at]["first"]), np.inf, path[at]["last"]
    while row <= min(at + _AIMS[0], last):
        pose = path[row]
        apart = pose["place"] - place
        off = abs(wrapped(pose["yaw"] - motion.yaw)) if spinning else dot(apart, apart)
        if off < least:
            at, least = row, off
        row += 1
    if last + 1 < len(path) and to_leg_end(path, at, motion) < _AT_END:
        return int(last + 1)
    return at


@inlined_leaf
def keep_up(course: Course, time: float) -> None:
    """With the robot's place on the path, and its progress."""
    path = course.path
    course.at = locate(path, course.at, course.motion)
    check_progress(course.progress, path[-1]["along"] - path[course.at]["along"], time)


@kernel
def to_leg_end(path: Path, at: int, motion: Motion) -> float:
    """Metres, or on the spot radians; negative beyond it."""
    pose, end = path[at], path[path[at]["last"]]
    if pose["gear"] == 0:
        side = math.copysign(1.0, end["yaw"] - path[pose["first"]]["yaw"])
        return float(side * (end["yaw"] - pose["yaw"] + wrapped(pose["yaw"] - motion.yaw)))
    ahead = dot(complex(motion.x, motion.y) - pose["place"], pose["heading"] * pose["gear"])
    return float(end["along"] - pose["along"] - ahead)


@kernel
def follow(
    course: Course,
    at: int,
    motion: Motion,
    offset: float,
    speed: float,
    period: float,
) -> Twist:
    """Keep `offset` metres to the left of the path where there is room, at `speed` at most.

    The command will hold for `period` seconds.
    """
    body, chassis, path = course.body, course.body.chassis, course.path
    if path[at]["gear"] == 0:
        side = math.copysign(1.0, path[path[at]["last"]]["yaw"] - path[path[at]["first"]]["yaw"])
        turn = approach_rate(to_leg_end(path, at, motion), chassis.turn_acceleration, period)
        return 0.0, 0.0, side * turn if speed else 0.0
    speed = min(speed, path[at]["speed"])
    if len(body.shape.corners) > 1 or chassis.turn_radius:
        return _track(body, path, at, motion, offset, speed, period)
    place = complex(motion.x, motion.y)
    way = _aim(course.walls, body.shape.radius, path, at, place, offset) - place
    rest = max(path[-1]["along"] - path[at]["along"], length(path[-1]["place"] - place))
    speed = min(speed, length(way) / period, approach_rate(rest, chassis.deceleration, period))
    return head_for(chassis, motion, way, speed, period)


@kernel
def head_for(chassis: Chassis, motion: Motion, way: complex, speed: float, period: float) -> Twist:
    """Drive in a direction of the map; backward, at a negative speed."""
    if way == 0:
        return STOP
    error = wrapped(math.atan2(way.imag, way.real) - motion.yaw + math.pi * (speed < 0.0))
    turn = approach_rate(error, chassis.turn_acceleration, max(_TURN_TIME, period))
    if chassis.sideways:
        return speed * math.cos(error), speed * math.sin(error), turn
    if chassis.turn_radius:
        return speed, 0.0, turn
    return speed * max(math.cos(error), 0.0) ** _ALIGNMENT_POWER, 0.0, turn


@kernel
def _aim(
    walls: Walls, radius: float, path: Path, at: int, place: complex, offset: float
) -> complex:
    """The furthest point ahead to which the straight way is not much tighter than the path."""
    own_gap, aim = max(sure_room_at(walls, place) - radius, 0.0), place
    for ahead in _AIMS:
        if offset and ahead > _SWERVING_AIM:
            continue
        pose = path[min(at + ahead, len(path) - 1)]
        aside = clamp(offset, -pose["right"], pose["left"])
        aim = pose["place"] + scaled(1j * pose["heading"], aside)
        gap = min(own_gap, 0.0 if aside else pose["gap"])
        if way_clear(walls, place, aim, radius + _KEPT_GAP * gap):
            break
    return aim


@kernel
def _track(
    body: Body,
    path: Path,
    at: int,
    motion: Motion,
    offset: float,
    speed: float,
    period: float,
) -> Twist:
    """The path's own curvature, and critically damped feedback on the errors in place and yaw."""
    chassis, pose, rest = body.chassis, path[at], to_leg_end(path, at, motion)
    gear, along = pose["gear"], path[pose["last"]]["along"] - rest
    rolling = dot(complex(motion.forward, motion.left), gear)
    speed = min(speed, approach_rate(max(rest, 0.0), chassis.deceleration, period))
    speed = min(speed, (_SETTLING_LENGTH + 2 * pose["gap"]) / period / 2)
    settling = max(
        _SETTLING_LENGTH, chassis.turn_radius / 4, abs(rolling) * max(_SETTLING_TIME, 2 * period)
    )

    yaw = _yaw_at(path, at, along)
    ahead = path[min(at + round(20 * settling), pose["last"])]
    offset = clamp(offset, -min(pose["right"], ahead["right"]), min(pose["left"], ahead["left"]))
    aside = cross(
        facing((yaw + pose["yaw"]) / 2) * gear, complex(motion.x, motion.y) - pose["place"]
    )
    # Pulling over, it must not swing its nose beyond the new line; and it must straighten in time.
    run_in = max(2 * settling, body.shape.reach if offset else 0.0)
    circle = max(chassis.turn_radius, abs(rolling) / chassis.turn_rate, 1e-9)
    steepest = min(math.sqrt(abs(offset - aside) / circle), _STEEPEST_APPROACH)
    nose = _NOSE_SHARE * body.shape.reach * wrapped(motion.yaw - yaw) if offset else 0.0
    approach = clamp(math.atan2(offset - aside - nose, run_in), -steepest, steepest)
    error = wrapped(yaw + approach - motion.yaw)

    if not chassis.turn_radius:
        speed *= max(math.cos(error), 0.0) ** _ALIGNMENT_POWER
    speed = min(speed, max(rolling, 0.0) + chassis.acceleration * period)
    moving = max(speed, rolling - chassis.deceleration * period, 1e-3)
    preview = moving * (period + _STEERING_LEAD)
    turn = moving * (_yaw_at(path, at, along + preview) - yaw) / preview
    seconds = settling / 2 / moving
    if not chassis.turn_radius:
        seconds = min(seconds, max(2 * _TURN_TIME, period))
    turn += approach_rate(error, chassis.turn_acceleration, max(seconds, period))
    if chassis.turn_radius:  # its wheels take the curvature of the command
        turn *= speed / moving
    return speed * gear.real, speed * gear.imag, turn


@kernel
def _yaw_at(path: Path, at: int, along: float) -> float:
    """So many metres from the start, on the leg of row `at`."""
    first, last = path[at]["first"], path[at]["last"]
    row = max(at - 1, first)
    while row + 1 < last and path[row + 1]["along"] < along:
        row += 1
    before, after = path[row], path[min(row + 1, last)]
    share = clamp((along - before["along"]) / max(after["along"] - before["along"], 1e-9), 0.0, 1.0)
    return float(before["yaw"] + share * (after["yaw"] - before["yaw"]))
