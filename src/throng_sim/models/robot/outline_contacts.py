"""The rows of `proximity` worked out again for pairs in which either body is no disc."""

from typing import NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats, Vectors
from throng_sim.core.compiled import kernel
from throng_sim.core.vectors import cross, dot, length, scaled, unit
from throng_sim.models.robot.drive import Motion, map_velocity
from throng_sim.models.robot.others import (
    CONTACT,
    GAP,
    LEAST_GAP,
    OTHER_APPROACH,
    OWN_APPROACH,
    TIME_TO_COLLISION,
    TOUCH_SHARE,
    step_of,
    time_to_touch,
)
from throng_sim.world.agents import Agents
from throng_sim.world.footprint import outline_gap, placed, point_gap
from throng_sim.world.shapes import Shape, facing, wrapped

_LEAST_STRIDE = 5e-4  # metres between tested moments; a graze between two is under CONTACT deep
_STRIDE_SHARE = 0.25  # of the gap, which leaves the least gap right to 1%


class Stride(NamedTuple):
    """A body's tick: where it ended, how far it had moved and turned, and its velocity then."""

    place: complex
    yaw: float
    step: complex
    turn: float
    velocity: complex


def stride_of(motion: Motion, step: tuple[float, float, float]) -> Stride:
    """`step` is the change in x, y and yaw that ended in `motion`."""
    place = complex(motion.x, motion.y)
    return Stride(place, motion.yaw, complex(*step[:2]), step[2], map_velocity(motion))


@kernel
def refine(
    table: Floats,
    before: Agents,
    now: Agents,
    rows: tuple[int, int],
    theirs: Vectors,
    shape: Shape,
    own: Stride,
    dt: float,
) -> None:
    """For a range of the agents, which have the corners `theirs`; one corner means discs."""
    old = 0
    for new in range(rows[0], rows[1]):
        agent = now[new]
        while old < len(before) and before[old]["id"] < agent["id"]:
            old += 1
        step_x, step_y = step_of(before, old, now, new, dt)
        known = old < len(before) and before[old]["id"] == agent["id"]
        turn = wrapped(agent["yaw"] - before[old]["yaw"]) if known and len(theirs) > 1 else 0.0
        other = Stride(
            complex(np.float64(agent["x"]), agent["y"]),
            np.float64(agent["yaw"]),
            complex(step_x, step_y),
            turn,
            complex(np.float64(agent["vx"]), agent["vy"]),
        )
        reach = np.float64(agent["radius"])
        _measure(
            table[:, new], shape, own, Shape(theirs, reach * (len(theirs) == 1), reach), other, dt
        )


@kernel
def _measure(
    row: Floats, shape: Shape, own: Stride, their: Shape, other: Stride, dt: float
) -> None:
    """Go back through the tick, in strides too short for a contact to fall between two."""
    travel = length(other.step - own.step) + abs(other.turn) * their.reach
    travel = max(travel + abs(own.turn) * (shape.reach - shape.radius), 1e-12)
    back, touched, least = 0.0, -1.0, np.inf
    while back <= 1.0:
        gap = _apart(shape, own, their, other, back)[0]
        if back == 0.0:
            row[GAP] = gap
        if gap <= CONTACT:
            touched = back
        least = min(least, gap)
        back += max(_STRIDE_SHARE * abs(gap), _LEAST_STRIDE) / travel
    row[LEAST_GAP] = least
    if touched >= 0.0:
        # Just before the touch, the nearest points still tell the direction of the contact.
        earlier = min(touched + 2 * _LEAST_STRIDE / travel, 1.5)
        _, mine, its = _apart(shape, own, their, other, earlier)
        here, there = own.place - earlier * own.step, other.place - earlier * other.step
        normal = unit(its - mine if its != mine else there - here)
        row[TIME_TO_COLLISION], row[TOUCH_SHARE] = 0.0, 1.0 - touched
        row[OWN_APPROACH] = dot(own.step + 1j * own.turn * (mine - here), normal) / dt
        row[OTHER_APPROACH] = -dot(other.step + 1j * other.turn * (its - there), normal) / dt
    elif row[TIME_TO_COLLISION] < np.inf:  # the circles round the two will meet
        first = placed(shape.corners, own.place.real, own.place.imag, own.yaw)
        second = placed(their.corners, other.place.real, other.place.imag, other.yaw)
        closing, reach = other.velocity - own.velocity, shape.radius + their.radius
        row[TIME_TO_COLLISION] = min(
            _time_to_rim(first, second, closing, reach),
            _time_to_rim(second, first, -closing, reach),
        )


@kernel
def _apart(
    shape: Shape, own: Stride, their: Shape, other: Stride, back: float
) -> tuple[float, complex, complex]:
    """The gap so many ticks ago, and the nearest point of each polygon, or a disc's centre."""
    here, there = own.place - scaled(own.step, back), other.place - scaled(other.step, back)
    yaw = own.yaw - back * own.turn
    if len(their.corners) == 1:
        heading = facing(yaw)
        gap, foot = point_gap(shape.corners, (there - here) * heading.conjugate())
        return gap - their.radius, here + foot * heading if gap > 0.0 else there, there
    gap, mine, its = outline_gap(
        placed(shape.corners, here.real, here.imag, yaw),
        placed(their.corners, there.real, there.imag, other.yaw - back * other.turn),
    )
    return gap - shape.radius, mine, its


@kernel
def _time_to_rim(outline: Vectors, points: Vectors, velocity: complex, reach: float) -> float:
    """Seconds until one of the moving points is within `reach` of an outline that stands."""
    soonest = np.inf
    for point in points:
        start = outline[-1]
        for end in outline:
            offset, along = point - start, unit(end - start)
            meeting = time_to_touch(offset.real, offset.imag, velocity.real, velocity.imag, reach)
            soonest = min(soonest, meeting)
            aside, drift = cross(along, offset), cross(along, velocity)
            if aside * drift < 0.0 and abs(aside) >= reach:
                meeting = (abs(aside) - reach) / abs(drift)
                if 0.0 <= dot(offset + scaled(velocity, meeting), along) <= length(end - start):
                    soonest = min(soonest, meeting)
            start = end
    return soonest
