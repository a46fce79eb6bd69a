"""A robot's keys as the limits of its drive."""

from throng_sim.models.robot.config import RobotConfig
from throng_sim.models.robot.drive import Chassis

_USUAL_TURN_RADIUS = 1.0  # metres, of an ackermann robot that is given none


def chassis_of(config: RobotConfig, dt: float) -> Chassis:
    steered, reverse = config.drive == "ackermann", config.max_reverse_speed
    return Chassis(
        speed=config.max_speed,
        reverse_speed=config.max_speed if reverse is None else min(reverse, config.max_speed),
        turn_rate=config.max_turn_rate,
        acceleration=config.max_acceleration,
        deceleration=config.max_deceleration or config.max_acceleration,
        turn_acceleration=config.max_turn_acceleration,
        turn_radius=(config.min_turn_radius or _USUAL_TURN_RADIUS) if steered else 0.0,
        sideways=config.drive == "omnidirectional",
        latency=config.latency,
        dt=dt,
    )
