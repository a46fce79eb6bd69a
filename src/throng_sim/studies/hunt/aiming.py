"""When a group should set off, and where it should stop, to be in a robot's way.

People who walk at random mostly miss the robot by far. So the search does not set a delay, but how
early or late they are for it; and a change of their speed or way then keeps them on course.
"""

from typing import NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats

_EARLY_OR_LATE = 4.0  # seconds, at most
_SHORT_OR_PAST = 3.0  # metres from the crossing at which people stop, at most
_SETTING_OFF = 0.3  # seconds lost in getting up to speed
_GOAL_RADIUS = 0.5  # metres short of a point at which a person has reached it
_CENTRED = 0.7  # how much of the scale is cubic, so that half of all settings are within a quarter
_TOO_FAR = 0.05  # metres apart that count as much as being a second too late to be there
_POINTS = 200  # along each of the two ways


class Crossing(NamedTuple):
    """Where a straight walk comes nearest to a robot's course."""

    metres: float
    """Along the walk."""
    length: float
    """Of the whole walk."""
    delay: float
    """Seconds to wait before setting off, so as to be there with the robot."""


def crossing(start: complex, goal: complex, speed: float, course: Floats) -> Crossing:
    times = np.linspace(course[0, 0], course[-1, 0], _POINTS)
    robot = np.interp(times, course[:, 0], course[:, 1] + 1j * course[:, 2])
    shares, length = np.linspace(0.0, 1.0, _POINTS), abs(goal - start)
    delays = times - shares[:, None] * length / speed - _SETTING_OFF
    apart = np.abs(start + shares[:, None] * (goal - start) - robot)
    row, col = np.unravel_index((apart + _TOO_FAR * np.maximum(-delays, 0)).argmin(), apart.shape)
    return Crossing(float(shares[row] * length), length, float(delays[row, col]))


def aimed_delay(at: Crossing, setting: float) -> float:
    return at.delay + _EARLY_OR_LATE * _centred(setting)


def aimed_stop(at: Crossing, setting: float) -> float:
    """A share of the walk."""
    metres = at.metres + _GOAL_RADIUS + _SHORT_OR_PAST * _centred(setting)
    return metres / at.length if at.length else 1.0


def _centred(setting: float) -> float:
    even = 2 * setting - 1
    return (1 - _CENTRED) * even + _CENTRED * even**3
