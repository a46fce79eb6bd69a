"""Wheel odometry whose errors are random walks in distance and in turning.

The variances grow with the way travelled, so the drift does not depend on `dt` or on speed. Places
and steps are x + iy.
"""

import cmath
import math

import numpy as np

from throng_sim.models.robot.interface import Command, Odometry
from throng_sim.models.robot.sensors.config import OdometryConfig
from throng_sim.models.robot.sensors.view import Pose, composed, inverse

Motion = tuple[float, float, float, float, float, float]
"""As the drive's, but any tuple."""
Covariance = tuple[float, float, float, float, float, float]
"""The upper triangle of a 3 x 3 matrix, row by row."""

_EXACT = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class ErrorMoments:
    """The mean squares and products of the error in place, z, and in heading, a.

    They are exact for a Gaussian a, where E[exp(ia)] = exp(-var(a) / 2). The usual linearised
    covariance is too small along the way once the heading is some degrees off.
    """

    def __init__(self) -> None:
        self._aa = self._z_size = 0.0  # E[a a], E[|z|^2]
        self._z = self._zz = self._za = 0j  # E[z], E[z z], E[z a]
        self._z_back = self._z_forth = 0j  # E[z exp(-ia)], E[z exp(ia)]

    def advance(self, step: complex, scale_variance: float, turn_variance: float) -> None:
        """The heading strays; then z grows by `step * (scale * exp(ia) - 1)`, with E[scale] = 1."""
        self._aa += turn_variance
        fading = math.exp(-turn_variance / 2)
        back, forth, mean = self._z_back * fading, self._z_forth * fading, self._z
        once, twice = math.expm1(-self._aa / 2), math.expm1(-2 * self._aa)  # E[exp(n ia)] - 1
        self._z_size += 2 * (step.conjugate() * (back - mean)).real
        self._z_size += abs(step) ** 2 * (scale_variance - 2 * once)
        self._zz += 2 * step * (forth - mean)
        self._zz += step * step * (twice - 2 * once + scale_variance * (1 + twice))
        self._za += step * 1j * self._aa * (1 + once)
        self._z, self._z_back = mean + step * once, back - step * once
        self._z_forth = forth + step * (twice - once)

    def covariance(self) -> Covariance:
        """Of x, y and yaw, about the true pose."""
        size, zz, za = self._z_size, self._zz, self._za
        xx, yy = max(size + zz.real, 0.0) / 2, max(size - zz.real, 0.0) / 2
        return xx, zz.imag / 2, za.real, yy, za.imag, self._aa


class ExactOdometer:
    """The true pose in the map, also after a jump; so the odom frame is the map's."""

    def see(self, motion: Motion) -> None:
        """Once for every tick, with the true motion."""
        self._true = motion

    def jump(self, before: Motion, after: Motion) -> None:
        """The robot was moved, and not by its wheels."""

    def pose(self) -> Pose:
        return self._true[:3]

    def state(self) -> tuple[Motion, Covariance, Covariance]:
        """What `reading` takes."""
        return self._true, _EXACT, _EXACT

    def correction(self) -> Pose:
        """The odom frame's pose in the map frame."""
        return 0.0, 0.0, 0.0


class DriftingOdometer(ExactOdometer):
    """It begins at the true pose, and knows nothing of a jump."""

    def __init__(self, config: OdometryConfig, seed: int, dt: float) -> None:
        self._per_metre, self._heading_per_metre, self._per_radian = (d * d for d in config.drifts)
        self._rng, self._dt, self._moments = np.random.default_rng(seed), dt, ErrorMoments()
        self._place: complex | None = None
        self._heading_error = 0.0
        self._jumped = 0.0
        """Radians by which jumps have turned the odom frame against the map's."""
        self._velocity_error, self._velocity_covariance = (0j, 0.0), _EXACT

    def see(self, motion: Motion) -> None:
        if self._place is None:
            self._place, self._true = complex(motion[0], motion[1]), motion
        (x, y, yaw), before = motion[:3], self._true
        step = complex(x - before[0], y - before[1]) * cmath.rect(1.0, -self._jumped)
        distance, turned = abs(step), abs(math.remainder(yaw - before[2], math.tau))
        self._true, self._velocity_error, self._velocity_covariance = motion, (0j, 0.0), _EXACT
        if not (distance or turned):
            return
        along_variance = self._per_metre * distance
        turn_variance = self._heading_per_metre * distance + self._per_radian * turned
        along, turn = self._rng.standard_normal(2).tolist()
        along, turn = along * math.sqrt(along_variance), turn * math.sqrt(turn_variance)
        way = step / distance if distance else 0j
        self._heading_error += turn
        self._place += (step + along * way) * cmath.rect(1.0, self._heading_error)
        self._moments.advance(step, self._per_metre / distance if distance else 0.0, turn_variance)
        self._measure_velocity(along, turn, along_variance, turn_variance)

    def _measure_velocity(
        self, along: float, turn: float, along_variance: float, turn_variance: float
    ) -> None:
        """It has the errors of the last step, so that summing it up drifts as the pose does."""
        velocity, dt = complex(self._true[3], self._true[4]), self._dt
        way = velocity / abs(velocity) if velocity else 0j
        ahead, left, variance = way.real, way.imag, along_variance / dt**2
        self._velocity_error = way * along / dt, turn / dt
        self._velocity_covariance = (
            *(variance * ahead * ahead, variance * ahead * left, 0.0),
            *(variance * left * left, 0.0, turn_variance / dt**2),
        )

    def jump(self, before: Motion, after: Motion) -> None:
        if self._place is None:
            return
        if before != self._true:  # it has stepped since it was last seen
            self.see(before)
        self._jumped += after[2] - before[2]
        self._true = after

    def state(self) -> tuple[Motion, Covariance, Covariance]:
        (forward, left, turn), (error, turn_error) = self._true[3:], self._velocity_error
        motion = (*self.pose(), forward + error.real, left + error.imag, turn + turn_error)
        return motion, self._moments.covariance(), self._velocity_covariance

    def correction(self) -> Pose:
        return composed(self._true[:3], inverse(self.pose()))

    def pose(self) -> Pose:
        assert self._place is not None
        yaw = math.remainder(self._true[2] - self._jumped + self._heading_error, math.tau)
        return self._place.real, self._place.imag, yaw


def reading(motion: Motion, of_pose: Covariance, of_velocity: Covariance) -> Odometry:
    x, y, yaw, forward, left, turn = motion
    matrices = (
        np.array([(xx, xy, xa), (xy, yy, ya), (xa, ya, aa)])
        for xx, xy, xa, yy, ya, aa in (of_pose, of_velocity)
    )
    return Odometry(x, y, yaw, Command(forward=forward, left=left, turn=turn), *matrices)
