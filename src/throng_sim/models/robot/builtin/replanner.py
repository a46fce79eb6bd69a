"""Which path to follow, and when to plan another."""

import math
from collections.abc import Callable

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.compiled import kernel
from throng_sim.core.vectors import as_points
from throng_sim.models.robot.builtin.following import Body, Course
from throng_sim.models.robot.builtin.memory import Memory, tracks_in
from throng_sim.models.robot.builtin.path import Path, path_of
from throng_sim.models.robot.drive import Motion
from throng_sim.models.robot.mission import Goal
from throng_sim.models.robot.routes import Poses, Routes
from throng_sim.models.shared.progress import ProgressChecker, check_progress
from throng_sim.models.shared.traffic.detours import longest_detour
from throng_sim.planning.free_space import written
from throng_sim.planning.furnishing import excerpt, furnished
from throng_sim.planning.route import PlanningError
from throng_sim.world.disc_cover import disc_cover
from throng_sim.world.footprint import placed
from throng_sim.world.grid import Grid
from throng_sim.world.shapes import gap_to_point
from throng_sim.world.walls import OPEN_PLANE, Walls

# These values are chosen for a robot at walking pace among people; none is a measurement.
_WALL_MARGIN = 0.9  # metres from a disc to walls: room for someone who cuts a blind corner
_KEPT_GAP = 0.25  # metres from the path within which a newly seen obstacle calls for a new plan
_REPLAN_PERIOD = 1.0  # seconds between plans, at least; it doubles with each that is of no use
_LONGEST_PERIOD = 16.0  # seconds
_STANDING_TIME = 1.5  # seconds in one place after which an agent is planned round
_STANDING_GAP = 0.12  # metres that such a plan leaves to them
_CHECKED_POSES = 40  # of the path ahead, in which they count as in the way: 4 m
_MIN_GAIN = 0.3  # metres nearer to the goal that end a wait
_DETOUR_GAIN = 1.0  # metres nearer to the goal that show that the detours so far have helped
_OPEN_FLOOR = 5.0  # metres round everyone, of the map that is made for the open plane


class _Retry:
    """Spaces out attempts. The period doubles with each one that does not help."""

    def __init__(self) -> None:
        self.next, self._period = 0.0, _REPLAN_PERIOD

    def note(self, time: float, *, helped: bool) -> None:
        self._period = _REPLAN_PERIOD if helped else min(2 * self._period, _LONGEST_PERIOD)
        self.next = time + self._period


class Replanner:
    def __init__(self, body: Body, routes: Routes, warn: Callable[[str], None]) -> None:
        self._body, self._routes, self._warn = body, routes, warn
        self.path: Path | None = None
        self.points: Floats | None = None
        """The path as (n, 2) x, y."""
        self._progress = ProgressChecker(_MIN_GAIN)
        self.course = Course(body, OPEN_PLANE, self._progress)
        self._goal: Goal | None = None
        self._grid: Grid | None = None
        self._mapped: Grid | None = None
        self._poses: Poses | None = None
        self._said: Goal | None = None
        self._replans, self._detours = _Retry(), _Retry()
        self._detour_progress = ProgressChecker(_DETOUR_GAIN)  # from one detour to the next

    @property
    def _walls(self) -> Walls:
        return self._grid.walls if self._grid else OPEN_PLANE

    def forget(self) -> None:
        self._goal = None

    def update(
        self, time: float, motion: Motion, goal: Goal, known: Grid | None, mapped: Grid | None
    ) -> None:
        """Plan if the goal or the known map has changed."""
        if goal is not self._goal or known is not self._grid or mapped is not self._mapped:
            self._reconsider(time, motion, goal, known, mapped)

    def _reconsider(
        self, time: float, motion: Motion, goal: Goal, known: Grid | None, mapped: Grid | None
    ) -> None:
        same_task = goal == self._goal and mapped is self._mapped and self._said is None
        if same_task and known is not self._grid and self._still_clear(known):
            self._grid = known
        self._mapped = mapped
        if goal != self._goal or known is not self._grid:
            if goal != self._goal:
                self._progress.least = self._detour_progress.least = math.inf
            self._goal, self._grid, self.path, self.points = goal, known, None, None
            poses = self._plan(known, motion)
            if poses is None and self._said != goal:
                self._warn(f"at {time:g} s there is no way to {written(goal.point, 3)}")
            self._said = None if poses else goal
            if poses is None and known is not mapped:  # wait where it can see the obstacle go
                poses = self._plan(mapped, motion)
            self._take(poses)
        self._goal, self.course.walls = goal, self._walls

    def _still_clear(self, known: Grid | None) -> bool:
        """Whether the path keeps its gap to new obstacles. If so, update its speed limits."""
        if self.path is None or self._poses is None or known is None:
            return False
        path = path_of(self._poses, known.walls, self._body.shape, self._body.chassis)
        if np.any((path["gap"] < np.minimum(self.path["gap"], _KEPT_GAP))[self.course.at :]):
            return False
        self.path = self.course.path = path
        return True

    def replan(self, time: float, motion: Motion) -> None:
        """Plan anew, as the path cannot be followed from here."""
        if time >= self._replans.next and self._said is None:
            poses = self._plan(self._grid, motion)
            moving = time - self._progress.since < 2 * _STANDING_TIME
            self._replans.note(time, helped=poses is not None and moving)
            self._take(poses)

    def go_round(self, time: float, motion: Motion, memory: Memory) -> None:
        """Take a detour if those who stand are in the way, and it is worth its length."""
        since = time - _STANDING_TIME
        if time < self._detours.next or memory.first_stood > since or self._goal is None:
            return
        if not _in_the_way(self.course, memory, since):
            self._detours.next = time + _REPLAN_PERIOD
            return
        tracks = tracks_in(memory)
        standing = tracks[tracks["stood_since"] <= since]
        discs = np.column_stack((as_points(standing["place"]), standing["radius"]))
        extra = longest_detour(self._body.chassis.speed, time - self._progress.since)
        # Detours that bring it no nearer are spaced out, or it would circle a crowd for ever.
        nearer = check_progress(self._detour_progress, self.left(), time)
        taken = self.avoid(motion, discs, extra)
        self._detours.note(
            time, helped=nearer and taken and not _in_the_way(self.course, memory, since)
        )

    def avoid(self, motion: Motion, discs: Floats, extra: float = math.inf) -> bool:
        """Take a detour round (n, 3) discs that adds under `extra` metres, if there is one."""
        assert self._goal
        padded = discs + np.array((0.0, 0.0, _STANDING_GAP))
        poses = self._plan(self._with_discs(padded, motion, self._goal), motion)
        if poses is None or (self.path is not None and _length(poses) >= self.left() + extra):
            return False
        self._take(poses)
        return True

    def _with_discs(self, discs: Floats, motion: Motion, goal: Goal) -> Grid:
        """The known map with walls on the discs, but none under the robot or at its goal."""
        shape, chassis = self._body.shape, self._body.chassis
        if self._grid:
            floor = excerpt(self._grid, self._grid.corners(), 0.0)
        else:
            margin = _OPEN_FLOOR + 2 * (shape.reach + chassis.turn_radius)
            floor = excerpt(None, np.vstack((discs[:, :2], motion[:2], goal.point)), margin)
        centres, radii = shape.corners, np.array([shape.radius])
        if not shape.round:
            centres, radii = disc_cover(tuple(shape.corners.tolist()))
        own = np.column_stack((as_points(placed(centres, *motion[:3])), radii))
        return furnished(floor, discs, np.vstack((own, (*goal.point, shape.reach))))

    def _plan(self, grid: Grid | None, motion: Motion) -> Poses | None:
        assert self._goal
        try:
            return self._routes.to_drive(grid, motion, self._goal, _WALL_MARGIN)
        except PlanningError:
            return None

    def _take(self, poses: Poses | None) -> None:
        if poses is not None:
            before = self.left() if self.path is not None else math.inf
            self.path, self.points = (
                path_of(poses, self._walls, self._body.shape, self._body.chassis),
                poses.points,
            )
            self._poses, self.course.path, self.course.at = poses, self.path, 0
            # Progress goes on being counted from where it was, whatever the new path's length.
            self._progress.least += self.left() - before if before < math.inf else math.inf

    def left(self) -> float:
        assert self.path is not None
        along = self.path["along"]
        return float(along.item(-1) - along.item(self.course.at))


def _length(poses: Poses) -> float:
    return float(np.abs(np.diff(poses.places)).sum())


@kernel
def _in_the_way(course: Course, memory: Memory, since: float) -> bool:
    """Whether anyone who has stood since then is on the path ahead."""
    for track in tracks_in(memory):
        if track["stood_since"] <= since:
            for pose in course.path[course.at : course.at + _CHECKED_POSES]:
                gap = gap_to_point(
                    course.body.shape, track["place"] - pose["place"], pose["heading"]
                )
                if gap < track["radius"] + _STANDING_GAP / 2:
                    return True
    return False
