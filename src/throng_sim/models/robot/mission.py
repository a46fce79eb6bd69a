"""The goals that a robot is to reach in order, and when it reached each."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from throng_sim.core.errors import InputError
from throng_sim.core.limits import COORDINATE
from throng_sim.models.robot.drive import Motion
from throng_sim.models.robot.others import least_distance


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

    def met(self, goal: Goal, motion: Motion, step: tuple[float, float] = (0.0, 0.0)) -> bool:
        """Whether the robot is at a goal, or passed it in the `step` that brought it here."""
        dx, dy = goal.x - motion.x, goal.y - motion.y
        far = math.hypot(dx, dy) > self.metres + math.hypot(*step)
        if far or least_distance(dx, dy, *step) > self.metres:
            return False
        return (
            goal.yaw is None or abs(math.remainder(goal.yaw - motion.yaw, math.tau)) <= self.radians
        )


class Mission:
    """`shortest` is the metres of the shortest way through all of the goals."""

    def __init__(self, goals: Sequence[Goal], shortest: float, tolerance: Tolerance) -> None:
        self.goals, self._shortest, self._tolerance = goals, shortest, tolerance
        self.times: list[float] = []
        """When each goal was reached, of those that have been."""
        self.goal = goals[0] if goals else None
        """The next to reach; and at the end, the last."""
        self.done = False
        self._driven = self._spl = 0.0

    def move(self, time: float, motion: Motion, step: tuple[float, float]) -> None:
        """For the tick that ends at `time`, in which the robot moved by `step`."""
        self._driven += math.hypot(*step)
        if (goal := self.goal) and not self.done and self._tolerance.met(goal, motion, step):
            self.times.append(time)
            self._driven += math.dist(goal.point, motion[:2])
            self.done = len(self.times) == len(self.goals)
            if not self.done:
                self.goal = self.goals[len(self.times)]
            else:
                self._spl = self._shortest / self._driven if self._driven > self._shortest else 1.0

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
