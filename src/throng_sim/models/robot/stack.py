"""What a robot knows of the ROS stack that drives it: how its goals end, and how it keeps up."""

import math
from typing import Any

from throng_sim.models.actor import Incident
from throng_sim.models.robot.config import GOALS_ABORTED, TOO_SELDOM, UNTRUSTED, RobotConfig
from throng_sim.models.robot.drive import Motion

_AT_REST = 0.01  # metres, and radians, a second; below the creep of a controller at its goal
_SETTLING = 0.5  # seconds at rest, so that a halt between two manoeuvres is not the end
_LONGEST_GAP = 0.5  # seconds between commands; ten of Nav2's periods, and our `cmd_timeout`
_LATE_SHARE = 0.2  # of the time under way; a stack that stalls now and then stays below it
_FEWEST_LATE = 3  # gaps, so that one pause is no pattern


class Cadence:
    """Whether commands keep up with simulated time. Silence after a stop is the stack's choice."""

    def __init__(self, control_period: float) -> None:
        self._longest = max(_LONGEST_GAP, 2 * control_period)
        self._moving_since: float | None = None
        self._under_way = self._late = 0.0
        self._late_gaps = 0
        self.first_late = math.inf
        """When the first gap began that was too long."""

    def note(self, time: float, moving: bool) -> None:
        """A command has come at this simulated time."""
        if self._moving_since is not None:
            gap = round(time - self._moving_since, 9)
            self._under_way += gap
            if gap > self._longest:
                self._late, self._late_gaps = self._late + gap, self._late_gaps + 1
                self.first_late = min(self.first_late, self._moving_since)
        self._moving_since = time if moving else None

    @property
    def complaint(self) -> str:
        """Empty while they come often enough."""
        if self._late_gaps < _FEWEST_LATE or self._late < _LATE_SHARE * self._under_way:
            return ""
        apart = self._late / self._late_gaps
        return (
            f"commands come too seldom for the simulated time, {apart:.2g} s apart, "
            f"so {UNTRUSTED}; lower the speed, or give the stack more of the machine"
        )


class StackRecord:
    """The robot's port keeps it up to date. Without ROS nothing happens to it."""

    def __init__(self, config: RobotConfig, dt: float) -> None:
        self.cadence = Cadence(dt * config.control_every)
        self.busy = False
        """Whether the stack has a goal that it has not ended, or is yet to be given one."""
        self.aborted: list[Incident] = []
        self.shortfalls: list[Incident] = []
        """Why it has stopped short of the robot's goal, if it has."""
        self._waits, self._dt = config.driven_by is not None, dt
        self._rested = 0.0

    def abort(self, incident: Incident) -> None:
        self.aborted.append(incident)
        self.shortfalls.append(incident)

    def move(self, motion: Motion) -> None:
        """Once for each step."""
        if self._waits:
            still = max(math.hypot(motion.forward, motion.left), abs(motion.turn)) < _AT_REST
            self._rested = round(self._rested + self._dt, 9) if still else 0.0

    def lets_finish(self, arrived: bool) -> bool:
        """A stack has the last word: it must have ended, with the robot at rest."""
        if not self._waits:
            return arrived
        return (arrived or bool(self.shortfalls)) and not self.busy and self._rested >= _SETTLING

    def summary(self) -> dict[str, Any]:
        return {GOALS_ABORTED: len(self.aborted), TOO_SELDOM: bool(self.cadence.complaint)}

    def incidents(self, motion: Motion) -> dict[str, list[Incident]]:
        why = self.cadence.complaint
        late = [Incident(self.cadence.first_late, motion.x, motion.y, why)] if why else []
        return {GOALS_ABORTED: self.aborted, TOO_SELDOM: late}
