"""A robot's routes: the shortest for the verdict, and one with clearance to drive."""

import math
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats, Ints, Mask, Vectors
from throng_sim.core.compiled import kernel
from throng_sim.core.remembering import remembered
from throng_sim.core.vectors import as_points, as_vectors, unit
from throng_sim.models.robot.drive import Chassis, Motion
from throng_sim.models.robot.mission import Goal, Tolerance
from throng_sim.planning.curves import Pose, Vehicle
from throng_sim.planning.free_space import nearest_free
from throng_sim.planning.polyline import Polyline
from throng_sim.planning.pose_planner import Move, PosePlanner
from throng_sim.planning.route import PlanningError
from throng_sim.world.grid import Grid
from throng_sim.world.schema import Point
from throng_sim.world.shapes import Shape, inscribed_disc, moved
from throng_sim.world.walls import Walls, nearest_wall, segment_clear

if TYPE_CHECKING:
    from throng_sim.planning.planner import Planner

SPACING = 0.1
"""Metres between the points of a route to drive; less than a usual robot's radius."""
MARGIN = 0.3
"""Metres that it keeps between robot and walls where there is room, for errors in tracking."""

_PADDINGS = (0.05, 0.01, 0.0)  # metres; a gap that barely fits is taken only if there is no other
_MOST_POINTS = 100_000  # of a route, which bounds the cost of a long one
_SHORTCUT_PASSES = 4  # from each end in turn; an even number, as each reverses the route
_PUSH_STEP = 0.01  # metres by which a point is moved off a wall at a time; finer than a map's cells
_TURN_SPACING = 0.2  # radians between the poses of a route, at most
_REVERSE_COSTS = (2.5, 5.0)  # metres forward that one backward is worth: as slow, but within these
_NEAR_SHARE = 0.4  # of the goal's tolerance that a route may use up; tracking has the rest


class Poses(NamedTuple):
    """A route as (n,) poses close together, in legs at whose ends the robot stops."""

    places: Vectors
    yaws: Floats  # without jumps of a whole turn
    gears: Vectors  # the direction of travel in the body's frame; 0 for a turn on the spot
    legs: Ints  # the number of each pose's leg

    @property
    def points(self) -> Floats:
        """(m, 2) x, y, without repeats."""
        return Polyline(as_points(self.places)).points


class Routes:
    """Each method raises a `PlanningError` if there is no way."""

    def __init__(self, shape: Shape, chassis: Chassis, tolerance: Tolerance) -> None:
        self.shape, self.chassis, self._tolerance = shape, chassis, tolerance
        self.any_heading = shape.round and not chassis.turn_radius
        """Whether the robot can set off in any direction from wherever it fits."""
        self.least_radius = inscribed_disc(shape)[1]
        """Of the largest disc within the body."""
        self._planner = lru_cache(maxsize=len(_PADDINGS))(_planner)

    def __reduce__(self) -> tuple[Any, ...]:
        """Without its planners, which only save time."""
        return Routes, (self.shape, self.chassis, self._tolerance)

    @remembered
    def shortest_length(self, grid: Grid | None, start: Point, goal: Point) -> float:
        """Metres for a disc of `least_radius`, in any direction and not only the grid's eight."""
        first, last = start, goal
        if not self.shape.round:  # its origin may be nearer a wall than that disc's centre
            first, last = (nearest_free(grid, p, self.least_radius) or p for p in (start, goal))
        line = self._shortcut_route(grid, first, last, self.least_radius)
        return math.dist(start, first) + line.length + math.dist(last, goal)

    @remembered
    def to_drive(
        self, grid: Grid | None, start: Motion, goal: Goal, margin: float = MARGIN
    ) -> Poses:
        if self.any_heading:
            places = as_vectors(self._with_clearance(grid, start[:2], goal.point, margin))
            yaws = np.unwrap(np.angle(np.gradient(places))) if places[1:].size else np.zeros(1)
            return Poses(places, yaws, np.ones_like(places), np.zeros(len(places), np.int64))
        gear = -1 + 0j if start.forward < 0 else 1 + 0j
        first = Pose(complex(start.x, start.y), start.yaw, gear)
        last = Pose(complex(goal.x, goal.y), math.nan if goal.yaw is None else goal.yaw, 1 + 0j)
        return _along(first, self._pose_planner.plan(grid, first, last))

    @cached_property
    def _pose_planner(self) -> PosePlanner:
        chassis, (metres, radians) = self.chassis, self._tolerance
        gears = [1, *[-1] * (chassis.reverse_speed > 0), *[1j, -1j] * chassis.sideways]
        slower = chassis.speed / max(chassis.reverse_speed, 1e-9)
        vehicle = Vehicle(
            self.shape,
            np.array(gears, np.complex128),
            chassis.turn_radius,
            cruise_radius=min(chassis.speed / chassis.turn_rate, 3 * self.shape.reach),
            reverse_cost=float(np.clip(slower, *_REVERSE_COSTS)),
            margin=0.0,
        )
        return PosePlanner(vehicle, (_NEAR_SHARE * metres, _NEAR_SHARE * radians))

    def _with_clearance(
        self, grid: Grid | None, start: Point, goal: Point, margin: float
    ) -> Floats:
        if grid is None:
            return _resampled(Polyline([start, goal]))
        for padding in _PADDINGS:
            radius = self.shape.radius + padding
            first, last = (self._nearby_free(grid, end, radius) for end in (start, goal))
            try:
                line = self._shortcut_route(grid, first, last, radius)
                break
            except PlanningError:
                if not padding:
                    raise
        points = _resampled(Polyline([start, *line.points, goal]))
        pushed = Polyline(_pushed_off_walls(grid.walls, points, self.shape.radius, margin))
        return pushed.subdivided(2 * max(SPACING, pushed.length / _MOST_POINTS)).points

    def _nearby_free(self, grid: Grid, point: Point, radius: float) -> Point:
        """A place in sight of `point` where a wider disc fits, or else the point itself."""
        free = nearest_free(grid, point, radius)
        clear = free and segment_clear(grid.walls, *point, *free, self.shape.radius)
        return free if free and clear else point

    def _shortcut_route(
        self, grid: Grid | None, start: Point, goal: Point, radius: float
    ) -> Polyline:
        if grid is None or segment_clear(grid.walls, *start, *goal, radius):
            return Polyline([start, goal])
        line = Polyline(self._planner(grid, radius).plan(start, goal, "shortest").points)
        for _ in range(_SHORTCUT_PASSES):
            points = _resampled(line)[::-1].copy()
            line = Polyline(points[_corners(grid.walls, points, radius)])
        return line


def _planner(grid: Grid, radius: float) -> "Planner":
    """The robot's own, as the stage's knows of obstacles that the robot does not."""
    from throng_sim.planning.planner import Planner

    return Planner(grid, radius)


def _along(start: Pose, moves: list[Move]) -> Poses:
    spacing = max(SPACING, sum(abs(shift) for shift, _ in moves) / _MOST_POINTS)
    place, yaw, leg = start.place, start.yaw, 0
    rows = [(place, yaw, unit(moves[0][0]) if moves else start.gear, leg)]
    for shift, turn in moves:
        if abs((gear := unit(shift)) - rows[-1][2]) > 0.5:
            leg += 1
            rows.append((place, yaw, gear, leg))
        count = math.ceil(max(abs(shift) / spacing, abs(turn) / _TURN_SPACING))
        for _ in range(count):
            place, yaw = moved(place, yaw, shift / count, turn / count), yaw + turn / count
            rows.append((place, yaw, gear, leg))
    return Poses(*map(np.array, zip(*rows, strict=True)))


def _resampled(line: Polyline) -> Floats:
    return np.ascontiguousarray(line.subdivided(max(SPACING, line.length / _MOST_POINTS)).points)


@kernel
def _corners(walls: Walls, points: Floats, radius: float) -> Mask:
    """(n,) flags: the points that are left when each leg is made as long as the walls allow."""
    kept = np.ones(len(points), np.bool_)
    x, y = points[0, 0], points[0, 1]
    for index in range(1, len(points) - 1):
        if segment_clear(walls, x, y, points[index + 1, 0], points[index + 1, 1], radius):
            kept[index] = False
        else:
            x, y = points[index, 0], points[index, 1]
    return kept


@kernel
def _pushed_off_walls(walls: Walls, points: Floats, radius: float, margin: float) -> Floats:
    """Move each inner point across the route, away from the walls, for as long as that helps."""
    pushed = points.copy()
    reach = radius + margin
    for index in range(1, len(points) - 1):
        dx = points[index + 1, 0] - points[index - 1, 0]
        dy = points[index + 1, 1] - points[index - 1, 1]
        x, y, length = points[index, 0], points[index, 1], max(math.hypot(dx, dy), 1e-9)
        room, away_x, away_y = nearest_wall(walls, x, y, reach)
        side = math.copysign(_PUSH_STEP / length, dx * away_y - dy * away_x)
        from_end = SPACING * min(index, len(points) - 1 - index)
        for _ in range(round(min(margin, from_end) / _PUSH_STEP)):
            x, y = x - side * dy, y + side * dx
            further = nearest_wall(walls, x, y, reach)[0]
            if further <= room:
                break
            pushed[index, 0], pushed[index, 1], room = x, y, further
    return pushed
