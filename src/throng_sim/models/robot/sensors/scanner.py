"""A laser scanner. It sees walls, obstacles and every agent, and reports as REP 117 says."""

import cmath
import math

import numpy as np

from throng_sim.core.arrays import Doubles, Floats
from throng_sim.core.compiled import direct, kernel
from throng_sim.core.noise import stream, uniform
from throng_sim.core.structs import Struct, array_of
from throng_sim.models.robot.interface import Scan
from throng_sim.models.robot.sensors.config import FULL_CIRCLE, ScanConfig
from throng_sim.models.robot.sensors.legs import scanned_discs
from throng_sim.models.robot.sensors.view import NO_OUTLINES, Schedule, View
from throng_sim.world.agents import Agents
from throng_sim.world.footprint import shorten_to_outline
from throng_sim.world.rays import shorten_to_agents, wall_ranges
from throng_sim.world.walls import Walls


class Beams(Struct):
    directions: Floats = array_of(np.float64, 2)  # (n, 2) unit vectors
    first: float  # radians
    step: float
    nearest: float  # metres
    furthest: float
    dropout: float
    dropout_seed: int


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
        self._beams = Beams(
            np.column_stack((np.cos(self.angles), np.sin(self.angles))),
            first=self.angles.item(0),
            step=self.step,
            nearest=config.min_range,
            furthest=config.range,
            dropout=config.dropout,
            dropout_seed=stream(seed, "dropout") if config.dropout else 0,
        )
        self._mount, self._legs, self._noise = config.pose, config.legs, config.noise
        self._seed, self._gait_seed = seed, stream(robots_seed, "gait") if config.legs else 0
        self.view: View | None = None
        """That of the latest scan."""

    def see(self, view: View) -> None:
        if self._always or self.due(view.now.tick):
            self.view = view

    def latest(self) -> Scan:
        assert self.view
        return self.scan_of(self.view)

    def scan_of(self, view: View) -> Scan:
        if self not in view.scans:
            view.scans[self] = self._measure(view)
        return view.scans[self]

    def hits(self) -> Floats:
        """(n, 2) x, y in the map frame of what the latest scan saw."""
        if self.view is None:
            return np.zeros((0, 2))
        (x, y, yaw), ranges = self.view.pose_of(self.config.pose), self.latest().ranges
        seen = np.isfinite(ranges)
        rays = self._beams.directions.view(np.complex128)[:, 0][seen]
        points: Floats = (complex(x, y) + cmath.rect(1.0, yaw) * rays * ranges[seen]).view(
            np.float64
        )
        return points.reshape(-1, 2)

    def _measure(self, view: View) -> Scan:
        now, discs, outlines, beams = view.now, view.others, view.outlines, self._beams
        x, y, yaw = view.pose_of(self._mount)
        if self._legs or outlines is not NO_OUTLINES:
            discs = scanned_discs(discs, outlines.ids, self._legs, now.time, self._gait_seed)
        ranges = _cast(beams, now.walls, discs, x, y, yaw)
        if outlines is not NO_OUTLINES:
            for corners in outlines.corners:
                shorten_to_outline(ranges, corners, x, y, yaw + beams.first, self.step)
        if self._noise:
            rng = np.random.default_rng([self._seed, now.tick])
            _add_noise(ranges, rng.normal(0.0, self._noise, len(ranges)))
        return Scan(now.time, self.angles, _reported(beams, ranges, now.tick), self._mount)


@direct
def _cast(beams: Beams, walls: Walls, discs: Agents, x: float, y: float, yaw: float) -> Doubles:
    ranges = wall_ranges(walls, x, y, yaw, beams.directions, beams.furthest)
    shorten_to_agents(ranges, discs, x, y, yaw + beams.first, beams.step, beams.furthest)
    return ranges


@kernel
def _add_noise(ranges: Doubles, noise: Floats) -> None:
    """A range of 0, from inside a body, stays too near."""
    for beam in range(len(ranges)):
        if ranges[beam] > 0.0:
            ranges[beam] += noise[beam]


@direct
def _reported(beams: Beams, ranges: Doubles, tick: int) -> Floats:
    reported = np.empty(len(ranges), np.float32)
    for beam in range(len(ranges)):
        reported[beam] = ranges[beam]
        if beams.dropout and uniform(beams.dropout_seed, tick, beam) < beams.dropout:
            reported[beam] = np.nan
        elif ranges[beam] > beams.furthest:
            reported[beam] = np.inf
        elif ranges[beam] < beams.nearest:
            reported[beam] = -np.inf
    return reported
