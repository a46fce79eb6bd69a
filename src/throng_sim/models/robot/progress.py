"""Failure to progress: how long the robot goes without getting any nearer to its goal."""

import math

from throng_sim.models.actor import Incident
from throng_sim.models.robot.drive import Motion
from throng_sim.models.robot.mission import Goal, Mission
from throng_sim.models.shared.metrics import Extreme
from throng_sim.models.stage import to_nanosecond

_GAIN = 0.05  # metres nearer than ever before that count, so that jitter does not


class Progress:
    """By the straight distance, so a detour that leads away counts until it has paid off."""

    def __init__(self, give_up_after: float | None) -> None:
        self._patience = give_up_after or math.inf
        self.longest = Extreme(0.0)
        self.gave_up = self._under_way = False
        self._goal: Goal | None = None
        self._nearest = math.inf
        self._since = (0.0, 0.0, 0.0)  # time, x and y of the last gain

    def move(self, time: float, motion: Motion, mission: Mission) -> None:
        if (goal := mission.goal) is None or mission.done or self.gave_up:
            self._goal = None
            return
        distance = math.hypot(goal.x - motion.x, goal.y - motion.y)
        if goal != self._goal or distance < self._nearest - _GAIN:
            self._under_way |= goal == self._goal
            self._goal, self._nearest, self._since = goal, distance, (time, motion.x, motion.y)
        elif (seconds := to_nanosecond(time - self._since[0])) > 0:
            self.gave_up = self._under_way and seconds >= self._patience
            if seconds > self.longest.value or self.gave_up:
                note = f"got no nearer to the goal for {seconds:.2f} s"
                note += ", and gave up" * self.gave_up
                self.longest.set(max(seconds, self.longest.value), Incident(*self._since, note))
