"""What a reward function is given, and the one that is used unless the user gives another."""

from collections.abc import Callable
from typing import NamedTuple

from throng_sim.models.robot.interface import Command, Observation

ARRIVAL = 10.0
"""For each goal. A metre of progress is worth 1, so this is about an encounter's whole way."""
COLLISION = -10.0
"""For each of the robot's making: rushing into one must not pay better than waiting."""
SECOND = -0.1
"""A tenth of what a second of driving at 1 m/s earns, so that waiting is cheap but not free."""


class Transition(NamedTuple):
    """One step of the environment."""

    before: Observation
    command: Command
    after: Observation
    goals_reached: int
    """In this step."""
    collisions: int
    """That began in this step, and were of the robot's making."""

    @property
    def seconds(self) -> float:
        return self.after.time - self.before.time

    @property
    def progress(self) -> float:
        """Metres by which the robot neared the goal that it had before, as the crow flies."""
        goal = self.before.goal
        return self.before.distance(goal) - self.after.distance(goal) if goal else 0.0


Reward = Callable[[Transition], float]


def default_reward(step: Transition) -> float:
    """Progress and arrivals, less collisions and time."""
    events = ARRIVAL * step.goals_reached + COLLISION * step.collisions
    return step.progress + events + SECOND * step.seconds
