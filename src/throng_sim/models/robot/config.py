"""The keys of a `robot` entry."""

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from throng_sim.core.arrays import Floats
from throng_sim.core.errors import likely_word
from throng_sim.models.actor import ActorConfig, Topic, Trend
from throng_sim.models.robot.footprint_key import Footprint
from throng_sim.models.robot.presets import PRESETS, with_preset
from throng_sim.models.robot.sensors.config import SensorsConfig
from throng_sim.models.shared.traffic.standstill import STANDSTILL
from throng_sim.world.schema import ANY_CASE, NUMBER, Number, Positive, Section

CMD_VEL, BUILTIN = "cmd_vel", "builtin"
NAV2 = "nav2"
GOALS_ABORTED, TOO_SELDOM = "goals_aborted", "commands_too_seldom"
UNTRUSTED = "the result is not to be trusted"

COLLISIONS = (
    "collisions",
    "collisions_walls",
    "collisions_people",
    "collisions_others",
    "collisions_by_robot",
    "collisions_by_others",
)
SPACES = {
    "time_in_intimate_space": 0.45,
    "time_in_personal_space": 1.2,
    "time_in_social_space": 3.6,
}
"""Hall's proxemic zones, in metres from body to body."""

_METRICS = (
    *("reached_goal", "time_to_goal", "distance_to_goal", "path_length", "shortest_path", "spl"),
    *COLLISIONS,
    *("min_distance_to_person", "min_time_to_collision", *SPACES, "time_stalled", "speed_max"),
    *("acceleration_mean", "acceleration_max", "jerk_mean", "jerk_max", "goals_reached"),
    *("failure_to_progress", "speed_mean", "clearance_mean", "speed_near_people", "groups_crossed"),
)
_MOST_GOALS = 1000  # each has a metric, and is planned to before the run


def _place_or_pose(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) not in (2, 3):
        raise ValueError("should be [x, y] or [x, y, yaw]")
    return value


GoalKey = Annotated[
    tuple[Number, ...], Field(min_length=2, max_length=3), BeforeValidator(_place_or_pose)
]
Acceleration = Annotated[float, Field(ge=0.01, le=1e7), NUMBER]
Preset = Literal["turtlebot3_waffle", "turtlebot4", "warehouse_cart", "tug"]


class LockstepConfig(Section):
    """How a `cmd_vel` controller is waited for under `--lockstep`."""

    trigger: Annotated[Literal["message", "timer"], ANY_CASE] = "message"
    """What makes the controller send a command: each odometry or scan, or a timer on /clock."""
    timeout: Positive = 10.0
    """Wall seconds without an answer after which the controller has fallen silent."""
    start_timeout: Positive | None = None
    """Wall seconds to wait for its first command; null waits for ever."""


class RobotConfig(SensorsConfig, ActorConfig):
    """A robot with odometry and a laser scanner, driven by a controller under test."""

    built_by = "throng_sim.models.robot.actor:Robot"
    trends: ClassVar = {
        Trend.RISES: (
            *(*COLLISIONS, *SPACES, "*_max", "speed_near_people", "groups_crossed", "path_length"),
            *("time_stalled", "failure_to_progress", "goals_reached", "reached_goal"),
            *(STANDSTILL, GOALS_ABORTED),
        ),
        Trend.FALLS: ("min_*",),
        Trend.MOMENT: ("time_to_goal*",),
    }
    compiled_meanwhile = (
        "throng_sim.models.robot.distances:watch_discs",
        "throng_sim.models.robot.sensors.sight:partly_visible",
        "throng_sim.models.robot.trip:end_step",
    )

    type: Literal["robot"]
    start: tuple[Number, Number, Number] = Field(json_schema_extra={"minItems": 2})
    """x and y in metres, and yaw in radians, which may be left out."""
    preset: Annotated[Preset, ANY_CASE] | None = None
    """A known robot, whose figures stand in for the keys that are not given."""
    goal: GoalKey | None = None
    """x and y in metres, and a yaw if one is wanted. It has finished once it has been there."""
    goals: Annotated[list[GoalKey], Field(max_length=_MOST_GOALS)] = Field(default_factory=list)
    """Several, to be reached in this order."""
    goal_tolerance: Positive = 0.25
    """Metres from the robot's centre."""
    goal_yaw_tolerance: Positive = 0.25
    """Radians, for a goal with a yaw."""
    controller: str = CMD_VEL
    """cmd_vel (a ROS node), builtin, or module:function (which runs that Python code)."""
    control_every: Annotated[int, Field(ge=1, le=10**6), NUMBER] = 1
    """Ticks from one odometry message, and one command, to the next."""
    drive: Annotated[Literal["differential", "omnidirectional", "ackermann"], ANY_CASE] = (
        "differential"
    )
    """Only an omnidirectional robot can move sideways; an ackermann one steers like a car."""
    min_turn_radius: Annotated[float, Field(ge=0.01, le=100), NUMBER] | None = None
    """Metres, of the tightest circle of an ackermann robot's origin; by default 1."""
    radius: Positive = 0.25
    """Metres, of a robot without a footprint."""
    footprint: Footprint = None
    """The corners of the body in metres, in order round it, with x ahead; as Nav2 writes it."""
    max_speed: Annotated[float, Field(gt=0, le=100), NUMBER] = 1.0
    """Metres a second."""
    max_reverse_speed: Annotated[float, Field(ge=0, le=100), NUMBER] | None = None
    """Metres a second backward, where that is less than `max_speed`."""
    max_turn_rate: Positive = 2.0
    """Radians a second."""
    max_acceleration: Acceleration = 2.0
    """Metres a second squared."""
    max_deceleration: Acceleration | None = None
    """Metres a second squared, in braking; by default `max_acceleration`."""
    max_turn_acceleration: Positive = 6.0
    """Radians a second squared."""
    latency: Annotated[float, Field(ge=0, le=10), NUMBER] = 0.0
    """Seconds from a command to the wheels."""
    cmd_type: Annotated[Literal["auto", "twist", "twist_stamped"], ANY_CASE] = "auto"
    """The message type on cmd_vel; auto takes the publisher's."""
    cmd_timeout: Positive = 0.5
    """Simulated seconds without a command after which the robot brakes."""
    lockstep: LockstepConfig = LockstepConfig()
    """How the controller is waited for under --lockstep."""
    stack: Annotated[Literal["nav2", "other"], ANY_CASE] | None = None
    """What is behind cmd_vel. The run waits for nav2 to be active and gives it the goals; for
    other, it waits for the first command."""
    stack_timeout: Positive | None = None
    """Wall seconds to wait for the stack; null waits for ever."""
    prefixed: bool = True
    """Whether topics and frames begin with the robot's name, as in robot/odom."""
    goal_topic: Topic | None = None
    """Under ROS, a pose on this topic is the new goal. By default goal_pose, with the prefix."""
    give_up_after: Positive | None = None
    """Seconds without getting nearer to its goal, once under way, after which it has failed and
    the run may end."""

    @model_validator(mode="before")
    @classmethod
    def _fill_from_preset(cls, keys: Any) -> Any:
        name = str(keys.get("preset")).strip().lower() if isinstance(keys, Mapping) else None
        return with_preset(name, keys) if name in PRESETS else keys

    @field_validator("goals")
    @classmethod
    def _not_beside_goal(cls, goals: list[GoalKey], info: ValidationInfo) -> list[GoalKey]:
        if goals and info.data.get("goal"):
            raise ValueError("should not be given as well as goal; keep one of the two")
        return goals

    @field_validator("min_turn_radius")
    @classmethod
    def _only_if_steered(cls, radius: float | None, info: ValidationInfo) -> float | None:
        if radius and info.data.get("drive", "ackermann") != "ackermann":
            raise ValueError("should be given only with `drive: ackermann`")
        return radius

    @field_validator("start", mode="before")
    @classmethod
    def _yaw_is_optional(cls, start: Any) -> Any:
        return [*start, 0.0] if isinstance(start, list | tuple) and len(start) == 2 else start

    @field_validator("controller")
    @classmethod
    def _is_a_controller(cls, controller: str) -> str:
        if ":" in controller:
            return controller.strip()
        if (word := controller.strip().lower()) in (CMD_VEL, BUILTIN):
            return word
        close = likely_word(word, (CMD_VEL, BUILTIN))
        hint = f"; did you mean '{close}'?" if close else ""
        raise ValueError(f"should be {CMD_VEL}, {BUILTIN} or module:function{hint}")

    @property
    def reach(self) -> float:
        """Metres from the origin to the body's furthest point: the radius in its record."""
        return max(math.hypot(*c) for c in self.footprint) if self.footprint else self.radius

    @property
    def driven_by(self) -> str | None:
        """Its `stack`, unless another controller has been put in that one's place."""
        return self.stack if self.controller == CMD_VEL else None

    def outline(self) -> Floats | None:
        return np.array(self.footprint) if self.footprint else None

    def landing_gap(self) -> float | None:
        return None if self.footprint else 0.0  # an outline fits where its circle does not

    def metrics(self, part: str) -> Iterable[str]:
        legs = (f"time_to_goal_{n + 1}" for n in range(len(self.goals)))
        return (*_METRICS, STANDSTILL, *legs, *self.expectations())

    def expectations(self) -> dict[str, dict[str, Any]]:
        in_time = {TOO_SELDOM: {"equals": False, "premise": True}} if self.stack else {}
        return in_time | ({GOALS_ABORTED: {"max": 0}} if self.stack == NAV2 else {})

    def population(self) -> int:
        return 1

    def makes_room(self) -> bool:
        return self.controller == BUILTIN

    def placing_rank(self, part: str) -> int:
        return 0

    def endless(self) -> bool:
        return not (self.goal or self.goals)

    def callables(self) -> list[str]:
        return [self.controller] if ":" in self.controller else []
