"""Nav2's parameters, changed as little as a robot of ours needs. It does not import rclpy.

Each function takes what a parameter file holds, and changes that in place. A part that the file
lacks is passed over, so this follows whichever release of Nav2 is installed.
"""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

from throng_sim.models.robot.chassis import chassis_of
from throng_sim.models.robot.config import RobotConfig
from throng_sim.models.robot.drive import Chassis

Keys = dict[str, Any]

_OWN = "ros__parameters"
_BODY_FRAMES = ("base_link", "base_footprint")
_MPPI = "nav2_mppi_controller::MPPIController"
_PURSUIT = "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController"
CONTROLLERS = ("default", "rpp")

_DEFAULT_SPEED = 0.5  # metres a second, for which Nav2's distances ahead were chosen
_DEFAULT_RADIUS = 0.22  # metres, for which its inflation was
_SERVER_TIMEOUT = 1000  # milliseconds; on a busy machine its 20 abort goals
# Nav2 stops as soon as it believes itself within its tolerance, and the verdict is on the truth.
_TOLERANCE_SHARE = {"true pose": 0.8, "localised": 0.4}
_PURSUIT_LOOKAHEAD = 1.2  # seconds; its default of 0.6 m at 0.5 m/s


def wire(nodes: Keys, namespace: str, frame_prefix: str) -> None:
    """Move the robot's topics into its `namespace`, and give its frames their prefix."""
    for section in _sections(nodes):
        for key, value in section.items():
            if not isinstance(value, str):
                continue
            if "frame" in key and value in ("odom", *_BODY_FRAMES):
                section[key] = frame_prefix + value
            elif key.endswith("topic") and value.startswith("/"):
                inside = value.startswith(f"{namespace}/")
                section[key] = value if inside else namespace + value


def fit(nodes: Keys, robot: RobotConfig, dt: float, controller: str) -> None:
    """Make Nav2's defaults suit the robot. `controller` is one of `CONTROLLERS`."""
    chassis = chassis_of(robot, dt)
    for name in ("local_costmap", "global_costmap"):
        _fit_costmap(_of(nodes.get(name, {}), name), robot, chassis)
    server = _of(nodes, "controller_server")
    for name in server.get("goal_checker_plugins", ()):
        server[name].update(_goal_tolerances(robot))
    for name in server.get("controller_plugins", ()):
        if controller == "rpp":
            server[name] = _pure_pursuit(chassis)
        elif server[name].get("plugin") == _MPPI:
            _fit_mppi(server[name], chassis)
    if chassis.sideways:
        server["min_y_velocity_threshold"] = server.get("min_x_velocity_threshold", 0.0)
        _of(nodes, "amcl")["robot_model_type"] = "nav2_amcl::OmniMotionModel"
    _of(nodes, "velocity_smoother").update(_smoother_limits(chassis))
    _of(nodes, "bt_navigator")["default_server_timeout"] = _SERVER_TIMEOUT
    if not robot.static_tf:  # a URDF need not have both
        for section in _sections(nodes):
            section.update({k: robot.base_frame for k, v in section.items() if v in _BODY_FRAMES})


def _of(nodes: Mapping[str, Any], name: str) -> Keys:
    own: Keys = nodes.get(name, {}).get(_OWN, {})
    return own


def _sections(keys: Keys) -> Iterator[Keys]:
    yield keys
    for value in keys.values():
        if isinstance(value, dict):
            yield from _sections(value)


def _stretch(chassis: Chassis) -> float:
    """A faster robot must look further ahead."""
    return max(1.0, chassis.speed / _DEFAULT_SPEED)


def _fit_costmap(costmap: Keys, robot: RobotConfig, chassis: Chassis) -> None:
    if robot.footprint:
        costmap["footprint"] = json.dumps([list(corner) for corner in robot.footprint])
    costmap["robot_radius"] = float(robot.reach)
    stretch, larger = _stretch(chassis), max(0.0, robot.reach - _DEFAULT_RADIUS)
    if costmap.get("rolling_window"):
        for side in {"width", "height"} & costmap.keys():
            costmap[side] = math.ceil(costmap[side] * stretch + 2 * round(larger, 1))
    for section in _sections(costmap):
        if "inflation_radius" in section:
            section["inflation_radius"] += larger
        if section.get("data_type") == "LaserScan":
            section["inf_is_valid"] = True  # or a beam that meets nothing clears nothing
            for key in {"obstacle_max_range", "raytrace_max_range"} & section.keys():
                section[key] += larger  # no further: marks between the beams are never cleared
            # A beam with no return is taken to end at the scanner's range, and must mark nothing.
            furthest = section.get("obstacle_max_range", math.inf)
            section["obstacle_max_range"] = min(furthest, 0.95 * robot.scan.range)


def _goal_tolerances(robot: RobotConfig) -> Keys:
    share = _TOLERANCE_SHARE["true pose" if robot.map_to_odom else "localised"]
    headings = any(len(goal) != 2 for goal in robot.goals or [robot.goal or ()])
    return {
        "xy_goal_tolerance": share * robot.goal_tolerance,
        "yaw_goal_tolerance": share * robot.goal_yaw_tolerance if headings else math.pi,
    }


def _fit_mppi(mppi: Keys, chassis: Chassis) -> None:
    mppi.update(
        vx_max=float(chassis.speed),
        vx_min=max(mppi.get("vx_min", -math.inf), -float(chassis.reverse_speed)),
        wz_max=float(chassis.turn_rate),
        ax_max=float(chassis.acceleration),
        ax_min=-float(chassis.deceleration),
        az_max=float(chassis.turn_acceleration),
        visualize=False,  # it draws thousands of markers a cycle, on cores that we share
    )
    if "prune_distance" in mppi:
        mppi["prune_distance"] *= _stretch(chassis)
    if chassis.sideways:
        mppi.update(motion_model="Omni", vy_max=float(chassis.speed))
    elif chassis.turn_radius:
        mppi["motion_model"] = "Ackermann"
        mppi["AckermannConstraints"] = {"min_turning_r": float(chassis.turn_radius)}


def _pure_pursuit(chassis: Chassis) -> Keys:
    return {
        "plugin": _PURSUIT,
        "desired_linear_vel": float(chassis.speed),
        "lookahead_dist": _PURSUIT_LOOKAHEAD * max(chassis.speed, _DEFAULT_SPEED),
        "use_rotate_to_heading": not chassis.turn_radius,
    }


def _smoother_limits(chassis: Chassis) -> Keys:
    def limits(ahead: float, sideways: float, turn: float) -> list[float]:
        return [float(ahead), float(sideways if chassis.sideways else 0), float(turn)]

    speeding, braking = chassis.acceleration, -chassis.deceleration
    return {
        "max_velocity": limits(chassis.speed, chassis.speed, chassis.turn_rate),
        "min_velocity": limits(-chassis.reverse_speed, -chassis.speed, -chassis.turn_rate),
        "max_accel": limits(speeding, speeding, chassis.turn_acceleration),
        "max_decel": limits(braking, braking, -chassis.turn_acceleration),
    }
