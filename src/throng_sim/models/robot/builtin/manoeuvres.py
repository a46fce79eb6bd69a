"""How to get past whoever is near: each of some manoeuvres is played out, and the best is taken.

Everyone is expected to keep their velocity, so it counts on nobody to make way. A manoeuvre's cost
is in seconds: the delay that it brings, and a price for each moment close to someone.
"""

import math
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from throng_sim.core.arrays import Floats
from throng_sim.core.compiled import inlined_leaf, kernel
from throng_sim.core.records import record_dtype
from throng_sim.core.vectors import length, scaled
from throng_sim.models.robot.builtin.braking import meets_wall
from throng_sim.models.robot.builtin.closeness import HORIZON, STEP, Company, haste, passing
from throng_sim.models.robot.builtin.following import Body, Course, follow, head_for, locate
from throng_sim.models.robot.builtin.memory import Tracks
from throng_sim.models.robot.builtin.path import Path
from throng_sim.models.robot.drive import Chassis, Motion, Twist, advance
from throng_sim.world.footprint import nearest_on_edge
from throng_sim.world.shapes import facing, gap_to_point, wall_gap, wrapped

Manoeuvres = NDArray[np.void]
MANOEUVRE = record_dtype(
    [
        ("dash", "c16"),  # first it leaves the path in this direction
        ("dash_speed", "f8"),  # m/s, negative backward
        ("dash_until", "f8"),  # seconds from now
        ("share", "f8"),  # then it follows the path at this share of its speed
        ("slow_until", "f8"),  # and after this at all of it
        ("offset", "f8"),  # metres to the left of the path
    ]
)
PLAIN, KEPT = 0, 1
"""The rows of a repertoire that hold plain driving, and the manoeuvre under way."""

# These values are chosen for a robot at walking pace among people; none is a measurement.
_STEPS = round(HORIZON / STEP)
_LEAD = 0.15  # metres that the robot may be ahead of the pose that it is level with
_OFFSETS = (0.35, 0.65, 0.9, 1.3)  # metres
_SLOWINGS = (
    (0.6, 2.0),
    (0.6, HORIZON),
    (0.3, 2.0),
    (0.3, HORIZON),
    (0, 1.0),
    (0, 2.0),
    (0, HORIZON),
)
_DASH_ANGLES = (0, 45, -45, 85, -85, 110, -110, 145, -145, 180)  # degrees from the heading
_DASH_LENGTHS = (0.4, 1.0)  # metres at full speed
_BACKING_SPEED = 0.5  # m/s at most
_DASH_GAP = 0.06  # metres from walls

_BRAKING_COST = 6.0  # for each m/s at which it would have to stop short
_PUT_OFF_COST = 1.5  # for ending on a collision course
_WALKING = 0.2  # m/s
_DASH_COST = 0.4
_OFFSET_COST = 0.1  # for each metre
_KEEP_RIGHT = 0.1  # for passing on the left, which settles a head-on tie
_CHANGE_COST = 0.15  # for giving up the manoeuvre under way, against dithering
_NEGLIGIBLE = 0.05  # a price for closeness that is not worth a manoeuvre

_AT, _DELAY, _CLOSENESS = range(6, 9)  # columns of a trail, after those of a `Motion`


@lru_cache
def repertoire(top_speed: float, reverse_speed: float, acceleration: float) -> Manoeuvres:
    """Simple ones first, and together those that begin alike. Dashes are in the robot's frame.

    Do not write to them.
    """
    rows = [(0j, 0.0, 0.0, 1.0, 0.0, 0.0)] * 2
    rows += [
        (0j, 0, 0, s, HORIZON, o * side) for s, o, side in product((1, 0.5), _OFFSETS, (-1, 1))
    ]
    rows += [(0j, 0, 0, share, until, 0) for share, until in _SLOWINGS]
    for degrees, metres in product(_DASH_ANGLES, _DASH_LENGTHS):
        dash, speed = facing(math.radians(degrees)), top_speed
        if abs(degrees) > 90 and reverse_speed:
            speed = -min(reverse_speed, _BACKING_SPEED)
        seconds = min(metres / abs(speed) + abs(speed) / acceleration, 0.75 * HORIZON)
        rows.append((dash, speed, seconds, 0, HORIZON, 0))
        if degrees % 180:
            rows.append((dash, speed, seconds, 1, 0, math.copysign(metres, degrees)))
    return np.array(rows, MANOEUVRE)


@kernel
def command_of(
    course: Course,
    at: int,
    motion: Motion,
    plan: np.void,
    time: float,
    period: float,
) -> Twist:
    """What a manoeuvre asks for, so many seconds into it."""
    chassis = course.body.chassis
    if time < plan["dash_until"]:
        return head_for(chassis, motion, plan["dash"], plan["dash_speed"], period)
    speed = chassis.speed * (plan["share"] if time < plan["slow_until"] else 1.0)
    return follow(course, at, motion, plan["offset"], speed, period)


@kernel
def choose(course: Course, company: Company, plans: Manoeuvres) -> int:
    """The row of the best."""
    best, least, lead = PLAIN, np.inf, _most_lead(course)
    trail, steps = np.empty((_STEPS + 1, _CLOSENESS + 1)), 0
    _leave(trail, 0, course.motion, course.at, 0.0, 0.0)
    for row in range(len(plans)):
        plan = plans[row]
        cost = _DASH_COST * (plan["dash_until"] > 0.0) + _OFFSET_COST * abs(plan["offset"])
        cost += _KEEP_RIGHT * (plan["offset"] > 0.0) + _CHANGE_COST * (row > KEPT)
        shared = min(steps, int(_alike_for(plans[row - 1], plan) / STEP))
        delay, closeness, steps = _play(course, company, plan, trail, shared, lead, least - cost)
        if row == PLAIN and closeness < _NEGLIGIBLE:
            break
        if cost + delay + closeness < least:
            best, least = row, cost + delay + closeness
    return best


@inlined_leaf
def _alike_for(one: np.void, other: np.void) -> float:
    """Seconds for which two manoeuvres are sure to give the same commands."""
    if one["dash_until"] > 0.0 or other["dash_until"] > 0.0:
        alike = one["dash"] == other["dash"] and one["dash_speed"] == other["dash_speed"]
        return float(alike * max(min(one["dash_until"], other["dash_until"]), 0.0))
    alike = one["share"] == other["share"] and one["offset"] == other["offset"]
    return float(alike * max(min(one["slow_until"], other["slow_until"]), 0.0))


@inlined_leaf
def _leave(
    trail: Floats, step: int, motion: Motion, at: int, delay: float, closeness: float
) -> None:
    for column in range(_AT):
        trail[step, column] = motion[column]
    trail[step, _AT], trail[step, _DELAY], trail[step, _CLOSENESS] = at, delay, closeness


@kernel
def _play(
    course: Course,
    company: Company,
    plan: np.void,
    trail: Floats,
    shared: int,
    lead: float,
    bound: float,
) -> tuple[float, float, int]:
    """The costs of delay and of closeness, and the steps played; each leaves a row in `trail`.

    The first `shared` steps are there already. It gives up once the costs are sure to pass `bound`.
    """
    walls, body, path, chassis = course.walls, course.body, course.path, course.body.chassis
    at_first, care, then = (
        _way_left(body, path, course.at, course.motion),
        company.care,
        trail[shared],
    )
    motion = Motion(then[0], then[1], then[2], then[3], then[4], then[5])
    at, delay, closeness = int(then[_AT]), then[_DELAY], then[_CLOSENESS]
    for step in range(shared, _STEPS):
        time = step * STEP
        lag = time - (at_first - path[-1]["along"] + path[at]["along"] + lead) / chassis.speed
        if delay + closeness + _least_delay(chassis, plan, step, lag) >= bound:
            return np.inf, closeness, step
        twist = command_of(course, at, motion, plan, time, STEP)
        after = advance(motion, twist, STEP, chassis)
        stopped = False
        if plan["offset"] or plan["dash_until"] > 0.0:  # the path itself is clear
            margin = 0.0
            if time < plan["dash_until"]:
                gap = wall_gap(
                    walls, body.shape, complex(motion.x, motion.y), motion.yaw, _DASH_GAP
                )
                margin = min(gap, _DASH_GAP) - 1e-6
            stopped = meets_wall(walls, body, motion, after, STEP, margin)
        price, blocked = passing(company, body, motion, motion if stopped else after, time)
        if blocked:
            price = passing(company, body, motion, motion, time)[0]
        if stopped or blocked:
            price += care.comfort * _BRAKING_COST * length(complex(motion.forward, motion.left))
            round_ = len(body.shape.corners) == 1 and not chassis.turn_radius
            after = Motion(
                motion.x,
                motion.y,
                after.yaw if round_ else motion.yaw,
                0.0,
                0.0,
                after.turn * round_,
            )
        else:
            price += haste(company, body, motion, after, time)
        motion = after
        at = locate(path, at, motion)
        behind = time + STEP - (at_first - _way_left(body, path, at, motion)) / chassis.speed
        delay += 2 * max(behind, 0.0) * STEP / HORIZON  # so that standing throughout costs HORIZON
        closeness += price / (1.0 + time)  # what is far ahead is unsure, and can yet be mended
        _leave(trail, step + 1, motion, at, delay, closeness)
    put_off = _on_collision_course(company.tracks, body, motion)
    return delay, closeness + care.comfort * _PUT_OFF_COST * put_off, _STEPS


@inlined_leaf
def _most_lead(course: Course) -> float:
    """Metres that it could gain on its speed, as by taking the inside of the bends ahead."""
    path, bends = course.path, 0.0
    end = path[course.at]["along"] + course.body.chassis.speed * HORIZON + _OFFSETS[-1]
    for row in range(course.at + 1, len(path)):
        if path[row]["along"] > end:
            break
        bends += abs(path[row]["yaw"] - path[row - 1]["yaw"])
    return _LEAD + _OFFSETS[-1] * bends


@inlined_leaf
def _least_delay(chassis: Chassis, plan: np.void, step: int, lag: float) -> float:
    """The cost of the steps from this one on: a `lag` of so many seconds is never made up."""
    if plan["share"] == 1.0:
        return 2 * max(lag, 0.0) * (_STEPS - step) / _STEPS
    slow_from = max(step * STEP, plan["dash_until"]) + chassis.speed / chassis.deceleration / 2
    seconds = 0.0
    for later in range(step + 1, _STEPS + 1):
        slow_for = max(min(later * STEP, plan["slow_until"]) - slow_from, 0.0)
        seconds += max(lag + (1.0 - plan["share"]) * slow_for, 0.0)
    return 2 * seconds / _STEPS


@kernel
def _on_collision_course(tracks: Tracks, body: Body, motion: Motion) -> bool:
    """With a walker, at the horizon: slowing or backing before one only puts the meeting off."""
    heading = facing(motion.yaw)
    velocity = heading * complex(motion.forward, motion.left)
    for track in tracks:
        if track["speed"] > _WALKING:
            start = (
                track["place"] + scaled(track["velocity"], HORIZON) - complex(motion.x, motion.y)
            )
            offset = nearest_on_edge(
                start, start + scaled(track["velocity"] - velocity, HORIZON), 0j
            )
            if gap_to_point(body.shape, offset, heading) < track["radius"]:
                return True
    return False


@kernel
def _way_left(body: Body, path: Path, at: int, motion: Motion) -> float:
    """Metres to the end, by way of a pose a little ahead; a turn counts for its time."""
    chassis, pose = body.chassis, path[at]
    ahead = path[min(at + 15, pose["last"])] if pose["gear"] != 0 else pose
    askew = max(abs(wrapped(pose["yaw"] - motion.yaw)) - 0.5, 0.0)
    turning = askew * max(chassis.turn_radius, chassis.speed / chassis.turn_rate)
    straight = length(ahead["place"] - complex(motion.x, motion.y))
    bend = ahead["along"] - pose["along"] - length(ahead["place"] - pose["place"])
    return float(path[-1]["along"] - ahead["along"] + straight + bend + turning)
