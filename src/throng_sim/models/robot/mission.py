"""The goals that a robot is to reach in order, and when it reached each."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats, Vectors
from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.errors import InputError
from throng_sim.core.limits import COORDINATE
from throng_sim.core.structs import Struct, array_of
from throng_sim.core.vectors import length
from throng_sim.models.robot.drive import Motion
from throng_sim.models.robot.others import least_distance
from throng_sim.world.shapes import wrapped

ANY_YAW = math.inf


class Goal(NamedTuple):
    x: float
    y: float
    yaw: float | None = None

    @property
    def point(self) -> tuple[float, float]:
        return self.x, self.y


def finite_goal(pose: Sequence[float]) -> Goal:
    """From x, y and perhaps a yaw, which a message or a script has given."""
    values = tuple(map(float, pose))
    if not all(abs(value) <= COORDINATE for value in values):
        raise InputError(f"{values} is no point within {COORDINATE:g} m of the origin")
    return Goal(*values)


class Tolerance(NamedTuple):
    metres: float
    radians: float

    def met(self, goal: Goal, motion: Motion) -> bool:
        return math.hypot(goal.x - motion.x, goal.y - motion.y) <= self.metres and (
            goal.yaw is None or abs(wrapped(goal.yaw - motion.yaw)) <= self.radians
        )


class Goals(Struct):
    """A mission as kernels follow it."""

    tolerance: Tolerance
    places: Vectors = array_of(np.complex128)
    yaws: Floats = array_of(np.float64)
    reached: int
    driven: float  # metres, and what was left of the way to each goal on reaching it


@inlined_leaf
def note_arrival(goals: Goals, motion: Motion, step: complex) -> bool:
    """Whether the robot has come to its next goal, or passed it, in the step to here."""
    goals.driven += length(step)
    if goals.reached == len(goals.places):
        return False
    way, yaw = goals.places[goals.reached] - complex(motion.x, motion.y), goals.yaws[goals.reached]
    if least_distance(way.real, way.imag, step.real, step.imag) > goals.tolerance.metres:
        return False
    if yaw != ANY_YAW and abs(wrapped(yaw - motion.yaw)) > goals.tolerance.radians:
        return False
    goals.reached, goals.driven = goals.reached + 1, goals.driven + length(way)
    return True


class Mission:
    """`shortest` is the metres of the shortest way through all of the goals."""

    def __init__(self, goals: Sequence[Goal], shortest: float, tolerance: Tolerance) -> None:
        self.goals, self._shortest = goals, shortest
        self.times: list[float] = []
        """When each goal was reached, of those that have been."""
        self.goal = goals[0] if goals else None
        """The next to reach; and at the end, the last."""
        self.done = False
        self._spl = 0.0
        self.compiled = Goals(
            tolerance,
            np.array([complex(*goal.point) for goal in goals], np.complex128),
            np.array([ANY_YAW if goal.yaw is None else goal.yaw for goal in goals], np.float64),
        )

    def arrive(self, time: float) -> None:
        """Once `note_arrival` has found that it did."""
        self.times.append(time)
        self.done, driven = len(self.times) == len(self.goals), self.compiled.driven
        if self.done:
            self._spl = self._shortest / driven if driven > self._shortest else 1.0
        else:
            self.goal = self.goals[len(self.times)]

    def summary(self, motion: Motion) -> dict[str, Any]:
        return {
            "reached_goal": self.done,
            "goals_reached": len(self.times),
            "time_to_goal": self.times[-1] if self.done else None,
            "distance_to_goal": math.dist(motion[:2], self.goals[-1].point) if self.goals else None,
            "shortest_path": self._shortest if self.goals else None,
            "spl": self._spl if self.goals else None,
        }

    def shortfall(self, motion: Motion) -> str | None:
        """In words, how far the robot is from its next goal."""
        if (goal := self.goal) is None or self.done:
            return None
        which = f"goal {len(self.times) + 1} of {len(self.goals)}" if self.goals[1:] else "the goal"
        note = f"ended {math.dist(motion[:2], goal.point):.2f} m from {which}"
        if goal.yaw is None:
            return note
        askew = abs(math.remainder(goal.yaw - motion.yaw, math.tau))
        return f"{note}, and {askew:.2f} rad off its yaw"
