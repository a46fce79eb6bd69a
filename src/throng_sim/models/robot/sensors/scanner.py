"""A laser scanner. It sees walls, obstacles and every agent, and reports as REP 117 says."""

import cmath
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.compiled import kernel
from throng_sim.core.noise import stream, uniform
from throng_sim.models.robot.interface import Scan
from throng_sim.models.robot.sensors.config import FULL_CIRCLE, ScanConfig
from throng_sim.models.robot.sensors.legs import scanned_discs
from throng_sim.models.robot.sensors.view import Schedule, View
from throng_sim.world.footprint import shorten_to_outline
from throng_sim.world.rays import shorten_to_agents, wall_ranges


class Scanner:
    """Rays are cast only for a scan that somebody reads; its noise depends on its tick alone."""

    def __init__(
        self, config: ScanConfig, seed: int, robots_seed: int, dt: float, control_every: int
    ) -> None:
        """Scanners that share a `robots_seed` agree on where a person's legs are."""
        self.config = config
        beams = config.beams
        if config.field_of_view >= FULL_CIRCLE:
            self.step, ahead = math.tau / beams, float(beams // 2)
        else:
            self.step, ahead = config.field_of_view / max(beams - 1, 1), (beams - 1) / 2
        self.angles = (np.arange(beams) - ahead) * self.step
        self.angles.flags.writeable = False
        schedule = Schedule(config.rate, dt, control_every)
        self.period, self.due, self._always = schedule.period, schedule.due, schedule.period <= dt
        self._directions = np.column_stack((np.cos(self.angles), np.sin(self.angles)))
        self._seed, self._dropout_seed = seed, stream(seed, "dropout") if config.dropout else 0
        self._gait_seed = stream(robots_seed, "gait") if config.legs else 0
        self._view: View | None = None

    def see(self, view: View) -> None:
        if self._always or self.due(view.now.tick):
            self._view = view

    def latest(self) -> Scan:
        assert self._view
        return self._scan_of(self._view)

    def held(self) -> Callable[[], Scan]:
        """Gives what is the latest now, whenever it is called."""
        assert self._view
        return partial(self._scan_of, self._view)

    def _scan_of(self, view: View) -> Scan:
        if self not in view.scans:
            view.scans[self] = self._measure(view)
        return view.scans[self]

    def hits(self) -> Floats:
        """(n, 2) x, y in the map frame of what the latest scan saw."""
        if self._view is None:
            return np.zeros((0, 2))
        (x, y, yaw), ranges = self._view.pose_of(self.config.pose), self.latest().ranges
        seen = np.isfinite(ranges)
        rays = self._directions.view(np.complex128)[:, 0][seen]
        points: Floats = (complex(x, y) + cmath.rect(1.0, yaw) * rays * ranges[seen]).view(
            np.float64
        )
        return points.reshape(-1, 2)

    def _measure(self, view: View) -> Scan:
        config, now, discs, outlines = self.config, view.now, view.others, view.outlines
        x, y, yaw = view.pose_of(config.pose)
        first = yaw + self.angles.item(0)
        ranges = wall_ranges(now.walls, x, y, yaw, self._directions, config.range)
        if config.legs or len(outlines.ids):
            discs = scanned_discs(discs, outlines.ids, config.legs, now.time, self._gait_seed)
        shorten_to_agents(ranges, discs, x, y, first, self.step, config.range)
        for row in range(len(outlines.ids)):
            shorten_to_outline(ranges, outlines.corners[row], x, y, first, self.step)
        if config.noise:
            rng = np.random.default_rng([self._seed, now.tick])
            _add_noise(ranges, rng.normal(0.0, config.noise, len(ranges)))
        limits = config.min_range, config.range
        ranges = _reported(ranges, *limits, config.dropout, self._dropout_seed, now.tick)
        return Scan(now.time, self.angles, ranges, config.pose)


@kernel
def _add_noise(ranges: Floats, noise: Floats) -> None:
    """A range of 0, from inside a body, stays too near."""
    for beam in range(len(ranges)):
        if ranges[beam] > 0.0:
            ranges[beam] += noise[beam]


@kernel
def _reported(
    ranges: Floats, nearest: float, furthest: float, dropout: float, seed: int, tick: int
) -> Floats:
    reported = ranges.astype(np.float32)
    for beam in range(len(ranges)):
        if dropout and uniform(seed, tick, beam) < dropout:
            reported[beam] = np.nan
        elif ranges[beam] > furthest:
            reported[beam] = np.inf
        elif ranges[beam] < nearest:
            reported[beam] = -np.inf
    return reported
