"""A robot's `Observation` as the bounded arrays that a policy takes.

The environment and a wrapped controller both use this, which is why they agree to the bit.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike, NDArray

from throng_sim.core.arrays import Floats, Singles
from throng_sim.core.compiled import direct, kernel
from throng_sim.core.errors import InputError, Problem
from throng_sim.core.vectors import clamp
from throng_sim.models.robot.config import RobotConfig
from throng_sim.models.robot.interface import Observation
from throng_sim.models.robot.sensors.config import DetectorConfig
from throng_sim.world.agents import Agents

Arrays = dict[str, NDArray[np.float32]]

FURTHEST_GOAL = 100.0
"""Metres. A space needs bounds; a goal beyond this one is as good as any other far away."""
FASTEST_PERSON = 10.0
"""Metres a second: the bound on a detection's velocity, which is a sprinter's."""

_MAIN_SCAN = "scan"
_GOAL_LIMITS = FURTHEST_GOAL, math.pi


class Observations:
    """One space for all of `robots`, whose scanners must have the same numbers of beams."""

    def __init__(self, robots: Sequence[RobotConfig], detections: int) -> None:
        self._beams = beams_of(robots[0])
        self._ranges = {
            topic: float(np.float32(max(robot.scanners()[topic][1].range for robot in robots)))
            for topic in self._beams
        }
        self._limits = max(r.max_speed for r in robots), max(r.max_turn_rate for r in robots)
        """Of a speed, and of a turn."""
        self._detections = detections
        detectors = [robot.detector or DetectorConfig() for robot in robots]
        self._sight = max(each.range + math.hypot(*each.pose[:2]) for each in detectors)

    def space(self) -> spaces.Space[Any]:
        fastest = np.array((self._limits[0], *self._limits))
        parts = {
            "goal": _box((0, -math.pi, -math.pi), (FURTHEST_GOAL, math.pi, math.pi)),
            "velocity": _box(-fastest, fastest),
        }
        for topic, beams in self._beams.items():
            parts[topic] = _box(np.zeros(beams), np.full(beams, self._ranges[topic]))
        if self._detections:
            row = (1, self._sight, self._sight, FASTEST_PERSON, FASTEST_PERSON)
            high = np.tile(row, (self._detections, 1))
            parts["detections"] = _box(high * (0, -1, -1, -1, -1), high)
        return spaces.Dict(dict(sorted(parts.items())))

    def arrays(self, seen: Observation) -> Arrays:
        """New ones, which the caller may keep or change."""
        velocity, limits = seen.velocity, self._limits
        arrays = {
            "goal": _bounded_three(*_goal(seen), *_GOAL_LIMITS),
            "velocity": _bounded_three(velocity.forward, velocity.left, velocity.turn, *limits),
        }
        for topic in self._beams:
            arrays[topic] = self._scan(seen, topic)
        if self._detections:
            pose = seen.x, seen.y, seen.yaw
            arrays["detections"] = _nearest(seen.detections, *pose, self._detections, self._sight)
        return arrays

    def _scan(self, seen: Observation, topic: str) -> NDArray[np.float32]:
        """No return and a dropout read as the scanner's range, and what is too near as 0."""
        name = topic[len(_MAIN_SCAN) + 1 :]
        scan = seen.scan if topic == _MAIN_SCAN else seen.extra_scans.get(name)
        if scan is None or len(scan.ranges) != self._beams[topic]:
            key = "scan" if topic == _MAIN_SCAN else f"extra_scans.{name}"
            found = len(scan.ranges) if scan else "none"
            message = (
                f"the policy takes {self._beams[topic]} beams, and this robot has {found}; "
                "repeat the environment's overrides with --set"
            )
            raise InputError(Problem(message, f"{key}.beams"))
        return _bounded(scan.ranges, self._ranges[topic])


def beams_of(robot: RobotConfig) -> dict[str, int]:
    """By each scanner's topic."""
    return {topic: scan.beams for topic, (_, scan) in robot.scanners().items()}


def _box(low: ArrayLike, high: ArrayLike) -> spaces.Box:
    return spaces.Box(np.array(low, np.float32), np.array(high, np.float32))


def _goal(seen: Observation) -> tuple[float, float, float]:
    """Its distance and bearing, and the turn to the heading that is wanted there."""
    if seen.goal is None:
        return 0.0, 0.0, 0.0
    askew = 0.0 if seen.goal_yaw is None else math.remainder(seen.goal_yaw - seen.yaw, math.tau)
    return seen.distance(seen.goal), seen.bearing(seen.goal), askew


@direct
def _bounded_three(x: float, y: float, turn: float, most: float, most_turn: float) -> Singles:
    three = np.empty(3, np.float32)
    three[0], three[1] = clamp(x, -most, most), clamp(y, -most, most)
    three[2] = clamp(turn, -most_turn, most_turn)
    return three


@kernel
def _bounded(ranges: Floats, furthest: float) -> NDArray[np.float32]:
    bounded = np.empty(len(ranges), np.float32)
    for beam in range(len(ranges)):
        bounded[beam] = max(ranges[beam], 0.0) if ranges[beam] < furthest else furthest
    return bounded


@kernel
def _nearest(
    people: Agents, x: float, y: float, yaw: float, count: int, sight: float
) -> NDArray[np.float32]:
    """(count, 5) nearest first: 1, then place and velocity in the robot's axes; or else zeros."""
    rows, back = np.zeros((count, 5), np.float32), complex(math.cos(yaw), -math.sin(yaw))
    distances = np.empty(len(people))
    for index in range(len(people)):
        distances[index] = math.hypot(people[index]["x"] - x, people[index]["y"] - y)
    for row in range(min(count, len(people))):
        nearest = distances.argmin()
        distances[nearest], person = math.inf, people[nearest]
        place = complex(person["x"] - x, person["y"] - y) * back
        velocity = complex(person["vx"], person["vy"]) * back
        rows[row, 0] = 1.0
        rows[row, 1] = min(max(place.real, -sight), sight)
        rows[row, 2] = min(max(place.imag, -sight), sight)
        rows[row, 3] = min(max(velocity.real, -FASTEST_PERSON), FASTEST_PERSON)
        rows[row, 4] = min(max(velocity.imag, -FASTEST_PERSON), FASTEST_PERSON)
    return rows
