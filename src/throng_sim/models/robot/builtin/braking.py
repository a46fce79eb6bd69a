"""The last word on a command: the robot must be able to obey it, and then still stop in time."""

import numpy as np

from throng_sim.core.compiled import inlined_leaf, kernel
from throng_sim.core.vectors import scaled, within
from throng_sim.models.robot.builtin.following import Body
from throng_sim.models.robot.builtin.memory import Tracks
from throng_sim.models.robot.drive import STOP, Motion, Twist, advance
from throng_sim.world.footprint import nearest_on_edge
from throng_sim.world.shapes import Shape, gap_to_point, heading_of, sweep
from throng_sim.world.walls import Walls, segment_clear

CLEAR, WALL, AGENT = range(3)
"""What is in the way of a command."""

# Shares of the wanted speed, tried in turn until one is safe; finer near a standstill.
_SPEED_SHARES = (1.0, 0.8, 0.6, 0.45, 0.3, 0.2, 0.1, 0.05, 0.0)
_SAFE_GAP = 0.04  # metres left to an agent after braking, so that a stop is no contact
_WALL_GAP = 0.004  # metres left to a wall by a body that could wedge itself
_STRAY_SPEED = 0.7  # m/s by which an agent may leave its course: half a walking pace
_STRAY_ACCELERATION = 3.0  # m/s² at which it may begin to: a brisk side step


@inlined_leaf
def safe_gap(seconds: float) -> float:
    """Metres to keep from where an agent is expected so far ahead."""
    return _SAFE_GAP + seconds * min(_STRAY_SPEED, _STRAY_ACCELERATION * seconds / 2)


@kernel
def meets_wall(
    walls: Walls, body: Body, before: Motion, after: Motion, seconds: float, margin: float
) -> bool:
    """Whether a step comes within `margin` metres of a wall."""
    shape = body.shape
    if len(shape.corners) == 1 and not body.chassis.turn_radius:
        return not segment_clear(walls, before.x, before.y, after.x, after.y, shape.radius + margin)
    place, shift = complex(before.x, before.y), scaled(complex(after.forward, after.left), seconds)
    margin = max(margin, _WALL_GAP)
    return sweep(walls, shape, place, before.yaw, shift, after.turn * seconds, margin) < 1.0


@kernel
def nears(shape: Shape, before: Motion, after: Motion, point: complex) -> bool:
    """Whether a step brings the body nearer to a point."""
    was = gap_to_point(shape, point - complex(before.x, before.y), heading_of(shape, before.yaw))
    return (
        gap_to_point(shape, point - complex(after.x, after.y), heading_of(shape, after.yaw))
        < was - 1e-9
    )


@kernel
def _endangers(tracks: Tracks, shape: Shape, before: Motion, after: Motion, time: float) -> bool:
    """Whether a step, `time` seconds from now, is toward an agent that may be touching by then."""
    place, heading = complex(after.x, after.y), heading_of(shape, after.yaw)
    room = safe_gap(time)
    for track in tracks:
        start, reach = track["place"], track["radius"] + room
        if not within(start - place, shape.reach + reach + track["speed"] * time):
            continue
        end = start + scaled(track["velocity"], time)
        nearest = nearest_on_edge(start, end, place)
        if within(nearest - place, shape.reach + reach):
            gap = np.inf
            for point in (start, nearest, end):  # it may stop anywhere
                gap = min(gap, gap_to_point(shape, point - place, heading))
            if gap < reach and (
                nears(shape, before, after, start) or nears(shape, before, after, end)
            ):
                return True
    return False


@kernel
def _hazard(
    walls: Walls, tracks: Tracks, body: Body, motion: Motion, twist: Twist, ticks: int
) -> int:
    """What the robot would meet if it obeyed a command for so many ticks, and then braked."""
    chassis, tick, swing = body.chassis, 0, body.shape.reach - body.shape.radius
    while tick < ticks or abs(motion.forward) + abs(motion.left) + swing * abs(motion.turn) > 1e-9:
        after = advance(motion, twist if tick < ticks else STOP, chassis.dt, chassis)
        tick += 1
        if _endangers(tracks, body.shape, motion, after, chassis.latency + tick * chassis.dt):
            return AGENT
        if meets_wall(walls, body, motion, after, chassis.dt, 0.0):
            return WALL
        motion = after
    return CLEAR


@kernel
def made_safe(
    walls: Walls, tracks: Tracks, body: Body, motion: Motion, twist: Twist, ticks: int
) -> tuple[Twist, int]:
    """As much of a command as is safe, and what stands in the way of more.

    `motion` is that at which the command will reach the wheels. A disc turns on however slowly it
    drives; any other body keeps to the command's curve.
    """
    free_to_turn, cause = len(body.shape.corners) == 1 and not body.chassis.turn_radius, CLEAR
    for share in _SPEED_SHARES:
        cut = (share * twist[0], share * twist[1], twist[2] if free_to_turn else share * twist[2])
        hazard = _hazard(walls, tracks, body, motion, cut, ticks)
        if hazard == CLEAR:
            return cut, cause
        cause = hazard
    return STOP, cause
