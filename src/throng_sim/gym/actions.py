"""A policy's action, from -1 to 1 in each part, as the robot's command."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import spaces

from throng_sim.core.errors import InputError, Problem
from throng_sim.models.robot.config import RobotConfig
from throng_sim.models.robot.interface import Command


class Actions:
    """One scale for all of `robots`: 1 is the quickest's limit, and each drive keeps to its own."""

    def __init__(self, robots: Sequence[RobotConfig]) -> None:
        self._speed = max(robot.max_speed for robot in robots)
        self._turn_rate = max(robot.max_turn_rate for robot in robots)
        sideways = any(robot.drive == "omnidirectional" for robot in robots)
        self._parts = ("forward", "left", "turn") if sideways else ("forward", "turn")

    def space(self) -> spaces.Space[Any]:
        return spaces.Box(-1.0, 1.0, (len(self._parts),), np.float32)

    def command(self, action: Any) -> Command:
        """What lies outside the space is clipped to it."""
        shares = self._numbers(action)
        if not -1.0 <= min(shares) <= max(shares) <= 1.0:
            shares = [min(max(share, -1.0), 1.0) for share in shares]
        return Command(
            forward=self._speed * shares[0],
            left=self._speed * shares[1] if len(shares) == 3 else 0.0,
            turn=self._turn_rate * shares[-1],
        )

    def _numbers(self, action: Any) -> list[float]:
        try:
            values = np.asarray(action)
            if values.shape == (len(self._parts),) and values.dtype.kind in "fiu":
                numbers: list[float] = values.tolist()
                if all(map(math.isfinite, numbers)):
                    return numbers
        except ValueError:  # a ragged sequence
            pass
        wanted = f"{len(self._parts)} finite numbers from -1 to 1: {', '.join(self._parts)}"
        raise InputError(Problem(f"{action!r:.80} should be {wanted}", "action"))
