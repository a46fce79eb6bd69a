"""The person detector. It reports those whose centres are in range, in view and not hidden."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from throng_sim.core.arrays import Vectors
from throng_sim.core.compiled import kernel
from throng_sim.core.noise import gaussian_pair, stream, uniform
from throng_sim.core.vectors import dot, length
from throng_sim.models.robot.sensors.config import FULL_CIRCLE, DetectorConfig
from throng_sim.models.robot.sensors.sight import Rows, line_of_sight, near_to, offset_of
from throng_sim.models.robot.sensors.view import Pose, Schedule, View, outline_row
from throng_sim.world.agents import AGENT, Agents, Kind
from throng_sim.world.walls import Walls

_PERSON = int(Kind.PERSON)


class Reading(NamedTuple):
    time: float
    """When it was taken."""
    people: Agents
    """In the map frame."""
    correction: Pose
    """The odom frame's pose in the map frame at that time."""


class Detector:
    def __init__(self, config: DetectorConfig, seed: int, dt: float, control_every: int) -> None:
        self.config = config
        self.latest: Reading | None = None
        """The last that was handed over; None until the first has waited out its delay."""
        self.fresh = False
        """Whether that was at this tick."""
        self._schedule = Schedule(config.rate, dt, control_every)
        self._delay_ticks = math.ceil(config.delay / dt - 1e-6)
        self._waiting: deque[tuple[int, Reading]] = deque()
        self._errors = float(config.miss), float(config.noise), float(config.velocity_noise)
        self._seeds = 0, 0, 0
        if any(self._errors):
            own = stream(seed, "detector")
            self._seeds = stream(own, "miss"), stream(own, "place"), stream(own, "velocity")
        whole = config.field_of_view >= FULL_CIRCLE
        self._sector = float(config.range), -2.0 if whole else math.cos(config.field_of_view / 2)

    def see(self, view: View, correction: Pose) -> None:
        tick, waiting = view.now.tick, self._waiting
        if self._schedule.due(tick):
            reading = Reading(view.now.time, self.measure(view), correction)
            waiting.append((tick + self._delay_ticks, reading))
        self.fresh = False
        while waiting and waiting[0][0] <= tick:
            self.latest, self.fresh = waiting.popleft()[1], True

    def people(self) -> Agents:
        """Those of the latest reading. Do not write to them."""
        return self.latest.people if self.latest else np.zeros(0, AGENT)

    def measure(self, view: View) -> Agents:
        now, pose = view.now, view.pose_of(self.config.pose)
        ids, corners = view.outlines.ids, view.outlines.corners
        settings = self._sector, self._errors, self._seeds
        return _detect(now.walls, view.others, ids, corners, pose, now.tick, *settings)


@kernel
def _detect(
    walls: Walls,
    agents: Agents,
    ids: Rows,
    corners: Vectors,
    pose: Pose,
    tick: int,
    sector: tuple[float, float],
    errors: tuple[float, float, float],
    seeds: tuple[int, int, int],
) -> Agents:
    """`sector` is the range, and the cosine of half the field of view."""
    (reach, least_cosine), (miss, noise, velocity_noise) = sector, errors
    eye, facing = complex(pose[0], pose[1]), complex(math.cos(pose[2]), math.sin(pose[2]))
    near = near_to(agents, ids, eye, reach)
    found, count = np.empty(len(near.rows), agents.dtype), 0
    for target, row in enumerate(near.rows):
        offset, who = offset_of(agents, row, eye), agents[row]["id"]
        if (
            agents[row]["kind"] != _PERSON
            or length(offset) > reach
            or dot(offset, facing) < least_cosine * length(offset)
            or uniform(seeds[0], tick, who) < miss
            or not line_of_sight(walls, near, corners, eye, target, outline_row(ids, who), offset)
        ):
            continue
        found[count] = agents[row]
        person = found[count]
        count += 1
        if noise:
            dx, dy = gaussian_pair(seeds[1], tick, who)
            person["x"] += noise * dx
            person["y"] += noise * dy
        if velocity_noise:
            dx, dy = gaussian_pair(seeds[2], tick, who)
            person["vx"] += velocity_noise * dx
            person["vy"] += velocity_noise * dy
    return found[:count]
