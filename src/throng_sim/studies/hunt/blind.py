"""Controllers that look at nothing. A kept failure that they pass tests little."""

import math

import numpy as np

from throng_sim.models.robot.interface import Observation

_LOOK_AHEAD = 0.5  # metres along the route; about a small robot's length
_GAIN = 2.0  # per second, from the bearing to the turn rate, and from the way left to the speed
_WAIT = 15.0  # seconds; long enough for a slow walker who keeps to the clock to be well past


def at_once(seen: Observation) -> tuple[float, float]:
    """Follows the route as fast as the robot goes."""
    if (route := seen.route) is None or seen.goal is None:
        return 0.0, 0.0
    distances = np.hypot(*(route - (seen.x, seen.y)).T)
    ahead = range(distances.argmin(), len(route))
    turn = seen.bearing(route[next((n for n in ahead if distances[n] > _LOOK_AHEAD), -1)])
    return _GAIN * seen.distance(seen.goal) * (abs(turn) < math.pi / 4), _GAIN * turn


def late(seen: Observation) -> tuple[float, float]:
    return at_once(seen) if seen.time >= _WAIT else (0.0, 0.0)
