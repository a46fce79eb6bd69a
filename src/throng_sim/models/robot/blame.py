"""Whose fault a contact is, judged by what the robot could have done in the moments before it."""

import sys
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from throng_sim.core.vectors import cross
from throng_sim.models.robot.drive import Chassis, Motion
from throng_sim.models.robot.metrics import STANDING_SPEED
from throng_sim.models.robot.outline_contacts import Stride, stride_of
from throng_sim.world.agents import Agents, motion_of
from throng_sim.world.shapes import Shape, facing, gap_to_point

WARNING = 1.5
"""Seconds that a walker is owed to notice a robot in their path, and to stop or step aside."""

_REACTION = 0.25  # seconds that a controller is allowed from a sight to its command: a slow scan
_WALKING = 0.3  # m/s; anyone slower has no path to speak of
_GRAZE = 0.1  # metres of overlap that a walker gets past by turning a shoulder
_VEER = 0.2  # metres by which a course may wander toward the robot; more is turning upon it
_PULLING_UP = 0.2  # seconds before a contact in which a walker is already checked or deflected
_NEAR_MISS = 0.15  # metres by which a course must have been clear for the robot to count on it
_BRAKING = 0.75  # share of its earlier speed below which the robot has braked
_COURSE = np.linspace(0.0, 1.0, 9)  # shares of a course at which it is tested


class _Moment(NamedTuple):
    time: float
    own: Stride
    others: Agents


class Hindsight:
    """The last moments of a robot and of everyone round it."""

    def __init__(self, shape: Shape, chassis: Chassis) -> None:
        self._shape, self._chassis = shape, chassis
        span = WARNING + _REACTION + chassis.stopping_time(chassis.speed)
        self.ticks: deque[tuple[float, Motion, tuple[float, float, float], Agents]]
        """For the caller to add to: the time, the robot's motion and step, and the others."""
        self.ticks = deque(maxlen=min(int(span / chassis.dt) + 2, sys.maxsize))

    def _latest_first(self) -> Iterator[_Moment]:
        for time, motion, step, others in reversed(self.ticks):
            yield _Moment(time, stride_of(motion, step), others)

    def cut_off(self, who: int) -> float | None:
        """Seconds ago at which the robot got into an agent's path, if that is under `WARNING`.

        The agent must have walked squarely at this place ever since, so it is no fault to be
        brushed past or turned upon; and toward it already while the robot could still hold back.
        """
        now, entered, notice, least = next(self._latest_first()), None, WARNING, _GRAZE
        for then in self._latest_first():
            if (ago := now.time - then.time) < _PULLING_UP:
                continue
            if ago > notice:
                break
            if not len(agent := _find(then.others, who)):
                return None
            (place,), (velocity,) = motion_of(agent)
            radius = float(agent["radius"][0])
            if abs(velocity) < _WALKING:
                return None
            if (overlap := self._overlap(now.own, place, velocity, radius)) < least:
                return None
            if entered is None and self._overlap(then.own, place, velocity, radius) < 0:
                entered, least = ago, 0.0
                notice = ago + _REACTION + self._chassis.stopping_time(abs(then.own.velocity))
            elif entered is None:
                least = max(least, overlap - _VEER)
        return entered

    def taken_by_surprise(self, who: int) -> bool:
        """Whether the robot has braked for an agent who turned into its way too late for that.

        At the last moment at which it could have stopped, the agent was on course to stay clear,
        whether they walked on or stood still.
        """
        now = next(self._latest_first())
        for then in self._latest_first():
            elapsed, speed = now.time - then.time, abs(then.own.velocity)
            if elapsed >= _REACTION + self._chassis.stopping_time(speed):
                break
        agent = _find(then.others, who)
        if not len(agent) or abs(now.own.velocity) >= _BRAKING * speed - STANDING_SPEED:
            return False
        (place,), (velocity,) = motion_of(agent)
        offsets, heading = place + velocity * elapsed * _COURSE - now.own.place, facing(now.own.yaw)
        gap = min(gap_to_point(self._shape, offset, heading) for offset in offsets.tolist())
        return bool(gap - agent["radius"][0] > _NEAR_MISS)

    def _overlap(self, own: Stride, place: complex, velocity: complex, radius: float) -> float:
        """Metres that an agent would have to step aside to get past the robot."""
        corners = own.place + facing(own.yaw) * self._shape.corners - place
        aside = [cross(velocity, corner) / abs(velocity) for corner in corners.tolist()]
        return float(radius + self._shape.radius + min(-min(aside), max(aside)))


def _find(agents: Agents, who: int) -> Agents:
    return np.asarray(agents[agents["id"] == who])
