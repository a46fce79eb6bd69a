"""The metrics of the robot's own motion."""

from typing import Any

from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.structs import Struct
from throng_sim.core.vectors import length, scaled
from throng_sim.models.actor import Incident
from throng_sim.models.robot.drive import Wheels, map_velocity
from throng_sim.models.robot.tallies import Peak, Spells, note_spell, set_peak

STANDING_SPEED = 0.05
"""Metres a second. A slower robot counts as standing; chosen well below any driving speed."""

_UNITS = {"speed_max": "m/s", "acceleration_max": "m/s^2", "jerk_max": "m/s^3"}


class MotionMetrics(Struct):
    """Path length, stalls and smoothness."""

    wheels: Wheels
    stalls: Spells
    speed_max: Peak
    acceleration_max: Peak
    jerk_max: Peak
    path_length: float
    velocity: complex
    acceleration: complex
    ticks: int  # under way; the three sums are over these
    speeds: float
    accelerations: float
    jerks: float

    @classmethod
    def of(cls, wheels: Wheels) -> "MotionMetrics":
        return cls(wheels, Spells.of_ticks(wheels.chassis.dt), Peak(), Peak(), Peak())

    def jump(self) -> None:
        """The robot was put down at rest, which is no braking of its own."""
        self.velocity = self.acceleration = 0j

    def summary(self) -> dict[str, Any]:
        return {
            "path_length": self.path_length,
            "time_stalled": self.stalls.seconds,
            "speed_mean": self.speeds / max(self.ticks, 1),
            "acceleration_mean": self.accelerations / max(self.ticks, 1),
            "jerk_mean": self.jerks / max(self.ticks, 1),
            **{key: getattr(self, key).value for key in _UNITS},
        }

    def incidents(self) -> dict[str, list[Incident]]:
        peaks = {key: getattr(self, key) for key in _UNITS}
        found = {
            key: peak.incidents(f"{peak.value:.2f} {_UNITS[key]}") for key, peak in peaks.items()
        }
        return found | {"time_stalled": self.stalls.incidents("stalled")}


@inlined_leaf
def note_motion(metrics: MotionMetrics, time: float, metres: float, arrived: bool) -> None:
    """For the tick that ends at `time`, in which the robot moved so far."""
    motion, dt = metrics.wheels.motion, metrics.wheels.chassis.dt
    place, velocity = complex(motion.x, motion.y), map_velocity(motion)
    metrics.path_length += metres
    note_spell(metrics.stalls, not arrived and metres < STANDING_SPEED * dt, time, place)
    acceleration = scaled(velocity - metrics.velocity, 1 / dt)
    jerk = scaled(acceleration - metrics.acceleration, 1 / dt)
    metrics.velocity, metrics.acceleration = velocity, acceleration
    if not arrived:  # standing at the goal must not flatter the means
        metrics.ticks += 1
        metrics.speeds += metres / dt
        metrics.accelerations += length(acceleration)
        metrics.jerks += length(jerk)
    for peak, vector in (
        (metrics.speed_max, velocity),
        (metrics.acceleration_max, acceleration),
        (metrics.jerk_max, jerk),
    ):
        if length(vector) > peak.value:
            set_peak(peak, length(vector), time, place)
