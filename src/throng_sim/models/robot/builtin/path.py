"""A route made ready to drive: for each pose, a speed limit and the room to either side."""

import math

import numpy as np
from numpy.typing import NDArray

from throng_sim.core.compiled import kernel
from throng_sim.core.records import record_dtype
from throng_sim.core.vectors import as_points, length, scaled
from throng_sim.models.robot.drive import Chassis
from throng_sim.models.robot.routes import Poses
from throng_sim.world.rays import wall_ranges
from throng_sim.world.shapes import Shape, sure_room_at, wall_gap
from throng_sim.world.walls import Walls, disc_fits, way_clear

Path = NDArray[np.void]
WAYPOINT = record_dtype(
    [
        *(("place", "c16"), ("yaw", "f8"), ("gear", "c16")),
        ("heading", "c16"),  # the unit vector of `yaw`
        ("first", "i8"),  # the row at which its leg begins
        ("last", "i8"),  # and ends
        ("along", "f8"),  # metres from the start; on the spot, those of the body's furthest point
        ("gap", "f8"),  # metres from the body to a wall
        ("left", "f8"),  # metres that the body may pull over to the left of its direction
        ("right", "f8"),
        ("speed", "f8"),
    ]
)

# These values are chosen for a robot at walking pace among people; none is a measurement.
_AMPLE_GAP = 0.8  # metres, beyond which the gap to a wall is not measured
_SQUEEZING_SPEED = 0.2  # m/s with no gap to a wall
_SPEED_PER_GAP = 3.0  # m/s for each metre of gap: a third of a second in which to correct an error
_TURN_SHARE = 0.8  # of the turn rate that a curve may take; corrections have the rest
_WIDEST_SWERVE = 1.5  # metres
_KERB_GAP = 0.1  # metres left to a wall in pulling over

# Somebody may step out from behind a corner.
_WALKING_SPEED = 1.3  # m/s, the usual free speed (Weidmann 1993)
_CORNER_SPEED = 0.35  # m/s that it keeps at any corner, as it stops from that within centimetres
_CORNER_RANGE = 3.0  # metres
_CORNER_EVERY = 2  # poses
_HIDING_DEPTHS = (0.4, 0.8)  # metres behind a corner at which to look for a place to hide
_HIDING_RADIUS = 0.12  # metres of room that make one: half a person's depth
_FAN = np.exp(1j * np.radians(np.arange(-80, 81, 2)))
_RAYS = as_points(_FAN)


def path_of(poses: Poses, walls: Walls, shape: Shape, chassis: Chassis) -> Path:
    path = np.zeros(len(poses.places), WAYPOINT)
    path["place"], path["yaw"], path["gear"] = poses.places, poses.yaws, poses.gears
    path["heading"] = np.exp(1j * poses.yaws)
    path["first"] = np.searchsorted(poses.legs, poses.legs, "left")
    path["last"] = np.searchsorted(poses.legs, poses.legs, "right") - 1
    spins = shape.reach * np.abs(np.diff(poses.yaws)) * (poses.gears[1:] == 0)
    path["along"][1:] = np.cumsum(np.abs(np.diff(poses.places)) + spins)
    _measure_room(path, walls, shape)
    _limit_speeds(path, walls, shape, chassis)
    return path


@kernel
def _measure_room(path: Path, walls: Walls, shape: Shape) -> None:
    for pose in path:
        place, yaw = pose["place"], pose["yaw"]
        pose["gap"] = min(wall_gap(walls, shape, place, yaw, _AMPLE_GAP), _AMPLE_GAP)
        # It has to be back on the line where its leg ends.
        widest = min(_WIDEST_SWERVE, path[pose["last"]]["along"] - pose["along"])
        left = 1j * pose["heading"] * pose["gear"]
        pose["left"] = _room_toward(walls, shape, place, yaw, left, widest)
        pose["right"] = _room_toward(walls, shape, place, yaw, -left, widest)


@kernel
def _room_toward(
    walls: Walls, shape: Shape, place: complex, yaw: float, direction: complex, widest: float
) -> float:
    room = 0.0
    while room < widest:
        spare = wall_gap(walls, shape, place + scaled(direction, room), yaw, 3 * _KERB_GAP)
        if spare < 1.3 * _KERB_GAP:
            return room
        room += spare - _KERB_GAP
    return widest


@kernel
def _limit_speeds(path: Path, walls: Walls, shape: Shape, chassis: Chassis) -> None:
    """By walls, curves and blind corners; and before each of those, by braking gently for it."""
    turning = len(shape.corners) > 1 or chassis.turn_radius > 0.0  # a disc may cut its curves
    for row in range(len(path) - 1, -1, -1):
        pose = path[row]
        speed = min(chassis.speed, _SQUEEZING_SPEED + _SPEED_PER_GAP * max(pose["gap"], 0.0))
        if pose["gap"] >= _AMPLE_GAP:
            speed = chassis.speed
        if pose["gear"].real < -0.5:
            speed = min(speed, chassis.reverse_speed)
        if row % _CORNER_EVERY == 0 and speed > _CORNER_SPEED and length(pose["gear"]):
            course = pose["heading"] * pose["gear"]
            corner = _nearest_corner(walls, pose["place"], course)
            if corner < np.inf:
                speed = min(speed, _speed_near_corner(corner - shape.reach, chassis))
        if row < pose["last"]:
            metres, turn = (
                path[row + 1]["along"] - pose["along"],
                path[row + 1]["yaw"] - pose["yaw"],
            )
            if turning and turn:
                speed = min(speed, _TURN_SHARE * chassis.turn_rate * metres / abs(turn))
            speed = min(
                speed, math.sqrt(path[row + 1]["speed"] ** 2 + chassis.deceleration * metres)
            )
        pose["speed"] = speed


@kernel
def _nearest_corner(walls: Walls, eye: complex, course: complex) -> float:
    """Metres to the nearest edge ahead that hides floor, from which a person could walk out."""
    nearest = np.inf
    if sure_room_at(walls, eye) > _CORNER_RANGE:
        return nearest
    heading, deepest = math.atan2(course.imag, course.real), _HIDING_DEPTHS[-1]
    ranges = wall_ranges(walls, eye.real, eye.imag, heading, _RAYS, _CORNER_RANGE + deepest)
    for ray in range(len(ranges) - 1):
        near, far = (ray, ray + 1) if ranges[ray] < ranges[ray + 1] else (ray + 1, ray)
        for depth in _HIDING_DEPTHS:
            out = ranges[near] + depth
            if ranges[near] < min(nearest, _CORNER_RANGE) and out < ranges[far]:
                shown = eye + scaled(course * _FAN[far], out)
                hidden = eye + scaled(course * _FAN[near], out)
                hidden += scaled(1j * course * _FAN[near], (near - far) * _HIDING_RADIUS)
                roomy = disc_fits(walls, hidden.real, hidden.imag, _HIDING_RADIUS)
                if roomy and way_clear(walls, hidden, shown, 0.0):
                    nearest = ranges[near]
    return nearest


@kernel
def _speed_near_corner(gap: float, chassis: Chassis) -> float:
    """From which the robot stands before it meets a walker who starts `gap` metres off.

    In a delay t, and in braking from v at a, the two close by (w + v) t + w v / a + v² / 2a.
    """
    braking, delay = chassis.deceleration, chassis.latency + 2 * chassis.dt
    linear = _WALKING_SPEED + braking * delay
    spare = max(gap - _WALKING_SPEED * delay, 0.0)
    return max(math.sqrt(linear**2 + 2 * braking * spare) - linear, _CORNER_SPEED)
