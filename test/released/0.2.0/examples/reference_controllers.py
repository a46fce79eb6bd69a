"""Controllers to compare yours with: `--controller examples/reference_controllers.py:blind`.

The encounters are meant to fail `blind` and all its kin, and to find `stop_and_wait` safe but slow.
"""

import math
from collections.abc import Callable

import numpy as np

from throng_sim import Command, Observation

Controller = Callable[[Observation], Command]

LOOK_AHEAD = 0.8  # metres along the route
WEAVE_LENGTH = 5.0  # metres driven in one swing to the left and right


def route_follower(
    speed: float, *, wait: float = 0.0, side: float = 0.0, weave: float = 0.0
) -> Controller:
    """It looks at nothing: after `wait` seconds it follows the route at `speed` m/s.

    It keeps `side` metres to the left of the route, and swings `weave` metres about that.
    """

    def control(seen: Observation) -> Command:
        if seen.time < wait or seen.route is None or seen.distance(seen.goal) < 0.1:
            return Command()
        route = seen.route @ (1, 1j)
        along = np.concatenate(([0.0], np.abs(np.diff(route)).cumsum()))
        ahead = along[np.abs(route - complex(seen.x, seen.y)).argmin()] + LOOK_AHEAD
        before, target = np.interp((ahead - LOOK_AHEAD, ahead), along, route)
        aside = side + weave * math.sin(math.tau * ahead / WEAVE_LENGTH)
        aside *= np.clip(along[-1] - ahead, 0.0, 1.0)  # it does end at the goal
        target += 1j * aside * np.exp(1j * np.angle(target - before))
        bearing = seen.bearing((target.real, target.imag))
        forward = min(speed, 2.0 * seen.distance(seen.goal)) * max(math.cos(bearing), 0.0)
        return Command(forward=forward, turn=2.5 * bearing)

    return control


def stopping(follower: Controller, *, gap: float = 0.5, cone: float = 0.5) -> Controller:
    """It never steers round anything, but stops `gap` metres short of what the scanner shows
    within `cone` radians of straight ahead."""

    def control(seen: Observation) -> Command:
        wanted, scan = follower(seen), seen.scan
        nearest = np.nanmin(scan.ranges[np.abs(scan.angles) < cone])
        front = seen.radius if seen.footprint is None else seen.footprint[:, 0].max()
        room = float(nearest + scan.pose[0] - front - gap)
        return Command(forward=min(wanted.forward, max(room, 0.0)), turn=wanted.turn)

    return control


blind = route_follower(0.9)
stop_and_wait = stopping(route_follower(0.9))
