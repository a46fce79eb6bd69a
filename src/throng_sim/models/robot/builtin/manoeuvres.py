"""How to get past whoever is near: each of some manoeuvres is played out, and the best is taken.

Everyone is expected to keep their velocity, so it counts on nobody to make way. A manoeuvre's cost
is in seconds: the delay that it brings, and a price for each moment close to someone.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from throng_sim.core.compiled import inlined_leaf, kernel
from throng_sim.core.vectors import length, scaled, within
from throng_sim.models.robot.builtin.braking import meets_wall, nears, safe_gap
from throng_sim.models.robot.builtin.following import Body, Course, follow, head_for, locate
from throng_sim.models.robot.builtin.memory import Tracks
from throng_sim.models.robot.builtin.path import Path
from throng_sim.models.robot.drive import Chassis, Motion, Twist, advance
from throng_sim.world.footprint import nearest_on_edge
from throng_sim.world.shapes import facing, gap_to_point, heading_of, wall_gap, wrapped

Manoeuvres = NDArray[np.void]
MANOEUVRE = np.dtype(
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
HORIZON = 4.0
"""Seconds that are played out."""
_STEP = 0.2  # seconds
_STEPS = round(HORIZON / _STEP)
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

_PASSING_GAP = 0.25  # metres that it likes to leave to someone who stands
_WALKER_GAP = 0.25  # metres more to someone who walks
_DOUBT = 0.08  # metres more for each second that a walker is predicted ahead
_CLOSENESS_COST = 6.0  # for each second with no gap left
_CONTACT_COST = 15.0  # for each second in someone's way
_BRAKING_COST = 6.0  # for each m/s at which it would have to stop short
_HASTE_COST = 10.0  # for each metre from which it would be braked in a walker's way
_PUT_OFF_COST = 1.5  # for ending on a collision course
_WALKING = 0.2  # m/s
_DASH_COST = 0.4
_OFFSET_COST = 0.1  # for each metre
_KEEP_RIGHT = 0.1  # for passing on the left, which settles a head-on tie
_CHANGE_COST = 0.15  # for giving up the manoeuvre under way, against dithering
_NEGLIGIBLE = 0.05  # a price for closeness that is not worth a manoeuvre


class Care(NamedTuple):
    """The shares of two prices that are paid."""

    comfort: float
    """Of passing close to someone."""
    safety: float
    """Of being in someone's way."""


def repertoire(chassis: Chassis) -> Manoeuvres:
    """The simple ones first. Dashes are given in the robot's frame."""
    rows = [(0j, 0.0, 0.0, 1.0, 0.0, 0.0)] * 2
    rows += [
        (0j, 0, 0, s, HORIZON, o * side) for s, o, side in product((1, 0.5), _OFFSETS, (-1, 1))
    ]
    rows += [(0j, 0, 0, share, until, 0) for share, until in _SLOWINGS]
    for degrees, metres in product(_DASH_ANGLES, _DASH_LENGTHS):
        dash, speed = facing(math.radians(degrees)), chassis.speed
        if abs(degrees) > 90 and chassis.reverse_speed:
            speed = -min(chassis.reverse_speed, _BACKING_SPEED)
        seconds = min(metres / abs(speed) + abs(speed) / chassis.acceleration, 0.75 * HORIZON)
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
def choose(course: Course, tracks: Tracks, plans: Manoeuvres, care: Care) -> int:
    """The row of the best."""
    best, least, lead = PLAIN, np.inf, _most_lead(course)
    for row in range(len(plans)):
        plan = plans[row]
        cost = _DASH_COST * (plan["dash_until"] > 0.0) + _OFFSET_COST * abs(plan["offset"])
        cost += _KEEP_RIGHT * (plan["offset"] > 0.0) + _CHANGE_COST * (row > KEPT)
        delay, closeness = _play(course, tracks, plan, care, lead, least - cost)
        if row == PLAIN and closeness < _NEGLIGIBLE:
            break
        if cost + delay + closeness < least:
            best, least = row, cost + delay + closeness
    return best


@kernel
def _play(
    course: Course, tracks: Tracks, plan: np.void, care: Care, lead: float, bound: float
) -> tuple[float, float]:
    """The costs of delay and of closeness; it gives up once they are sure to pass `bound`."""
    walls, body, path, at, motion = course.walls, course.body, course.path, course.at, course.motion
    chassis, delay, closeness = body.chassis, 0.0, 0.0
    at_first = _way_left(body, path, at, motion)
    for step in range(_STEPS):
        time = step * _STEP
        lag = time - (at_first - path[-1]["along"] + path[at]["along"] + lead) / chassis.speed
        if delay + closeness + _least_delay(chassis, plan, step, lag) >= bound:
            return np.inf, closeness
        twist = command_of(course, at, motion, plan, time, _STEP)
        after = advance(motion, twist, _STEP, chassis)
        stopped = False
        if plan["offset"] or plan["dash_until"] > 0.0:  # the path itself is clear
            margin = 0.0
            if time < plan["dash_until"]:
                gap = wall_gap(
                    walls, body.shape, complex(motion.x, motion.y), motion.yaw, _DASH_GAP
                )
                margin = min(gap, _DASH_GAP) - 1e-6
            stopped = meets_wall(walls, body, motion, after, _STEP, margin)
        price, blocked = _closeness(tracks, body, motion, motion if stopped else after, time, care)
        if blocked:
            price = _closeness(tracks, body, motion, motion, time, care)[0]
        if stopped or blocked:
            price += care.comfort * _BRAKING_COST * math.hypot(motion.forward, motion.left)
            round_ = len(body.shape.corners) == 1 and not chassis.turn_radius
            after = Motion(
                motion.x,
                motion.y,
                after.yaw if round_ else motion.yaw,
                0.0,
                0.0,
                after.turn * round_,
            )
        motion = after
        at = locate(path, at, motion)
        behind = time + _STEP - (at_first - _way_left(body, path, at, motion)) / chassis.speed
        delay += 2 * max(behind, 0.0) * _STEP / HORIZON  # so that standing throughout costs HORIZON
        closeness += price / (1.0 + time)  # what is far ahead is unsure, and can yet be mended
    put_off = _on_collision_course(tracks, body, motion)
    return delay, closeness + care.comfort * _PUT_OFF_COST * put_off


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
    slow_from = max(step * _STEP, plan["dash_until"]) + chassis.speed / chassis.deceleration / 2
    seconds = 0.0
    for later in range(step + 1, _STEPS + 1):
        slow_for = max(min(later * _STEP, plan["slow_until"]) - slow_from, 0.0)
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


@kernel
def _closeness(
    tracks: Tracks, body: Body, before: Motion, after: Motion, time: float, care: Care
) -> tuple[float, bool]:
    """The price of a step's gaps to others, and whether `braking` would forbid it even at a crawl.

    A speed is priced too if braking from it would end in a walker's way, or the robot would set
    out to cross just ahead of someone, and then stop there.
    """
    shape, chassis, price, blocked = body.shape, body.chassis, 0.0, False
    start, end = complex(before.x, before.y), complex(after.x, after.y)
    heading, seconds = heading_of(shape, after.yaw), chassis.latency + time
    speed = length(end - start) / _STEP
    stopping = chassis.latency + chassis.dt + speed / chassis.deceleration
    stop = end + scaled(end - start, speed / chassis.deceleration / 2 / _STEP)
    least, room = safe_gap(chassis.latency + 3 * chassis.dt), safe_gap(stopping)
    for track in tracks:
        velocity, radius = track["velocity"], track["radius"]
        place = track["place"] + scaled(velocity, seconds)
        later = place + scaled(velocity, _STEP)
        wanted = _PASSING_GAP + min(track["speed"], 1.0) * (_WALKER_GAP + _DOUBT * seconds)
        reach = shape.reach + radius + max(wanted, least)
        if _may_pass(place - start, later - end, reach, (speed + track["speed"]) * _STEP):
            offset = nearest_on_edge(place - start, later - end, 0j)
            gap = gap_to_point(shape, offset, heading) - radius
            squeeze = min(max(1.0 - gap / wanted, 0.0), 1.5)
            price += care.comfort * _STEP * _CLOSENESS_COST * squeeze * squeeze
            price += care.safety * _STEP * _CONTACT_COST * (gap < 0.0)
            blocked = blocked or (gap < least and nears(shape, before, after, end + offset))
        first, last = later - stop, later + scaled(velocity, stopping) - stop
        if (
            _may_pass(first, last, shape.reach + radius + room, track["speed"] * stopping)
            and gap_to_point(shape, nearest_on_edge(first, last, 0j), heading) < radius + room
        ):
            offset = nearest_on_edge(first, later + scaled(velocity, HORIZON) - stop, 0j)
            if gap_to_point(shape, offset, heading) < radius + least:
                toward = nears(shape, before, after, later)
                price += care.safety * _STEP * _HASTE_COST * speed * toward
    return price, blocked


@inlined_leaf
def _may_pass(first: complex, last: complex, reach: float, longest: float) -> bool:
    """Whether a segment no longer than `longest` could come within `reach` of the origin."""
    return within(first + last, 2 * reach + longest)
