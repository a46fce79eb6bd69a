"""The keys of a `convoy` entry."""

from collections.abc import Iterable
from typing import Annotated, ClassVar, Literal

from pydantic import Field, ValidationInfo, field_validator, model_validator

from throng_sim.models.actor import ActorConfig, Topic, Trend
from throng_sim.models.shared.traffic.standstill import STANDSTILL
from throng_sim.models.stage import RouteOptions
from throng_sim.world.schema import ANY_CASE, NUMBER, NonNegative, Number, Point, Positive, Section

MOST_MEMBERS = 1000
"""Members. Each is checked against every other at every tick."""
LONGEST_COLUMN = 2000.0
"""Metres from the first member to the last."""
FURTHEST_GOAL = 20_000.0
"""Metres, on the open plane. A route is simulated in steps of less than a body."""

_SHARED_METRICS = ("arrived", "arrival_time", "distance", "time_waited", "min_wall_clearance")
_METRICS = {
    "leader": (
        *_SHARED_METRICS,
        "distance_to_goal",
        "route_length",
        "replans",
        "detours",
        STANDSTILL,
    ),
    "followers": (*_SHARED_METRICS, "gap_error_mean", "gap_error_max", "min_gap"),
}


class Follow(Section):
    """Whom followers go after in place of a leader. A bare name stands for `actor`."""

    shorthand = "actor"

    actor: str | None = None
    """Another actor of the scenario."""
    agent: Annotated[int, Field(ge=0), NUMBER] | None = None
    """Which of its agents, from 0. By default the first, or a convoy's last."""
    odometry: Topic | None = None
    """A `nav_msgs/Odometry` topic of an outside robot."""

    @model_validator(mode="after")
    def _one_source(self) -> "Follow":
        if (self.actor is None) == (self.odometry is None):
            raise ValueError("should have exactly one of actor and odometry")
        if self.odometry and self.agent is not None:
            raise ValueError("has an agent, which goes with actor and not with odometry")
        return self


class ConvoyConfig(ActorConfig):
    """A leader that walks a planned route, and followers in single file behind it."""

    built_by = "throng_sim.models.convoy.actor:build"
    trends: ClassVar = {
        Trend.RISES: ("distance", "time_waited", "replans", "detours", "gap_error_max", STANDSTILL),
        Trend.FALLS: ("min_*",),
        Trend.MOMENT: ("arrival_time",),
    }

    type: Literal["convoy"]
    count: Annotated[int, Field(ge=1, le=MOST_MEMBERS), NUMBER] = 5
    """Members, with the leader if there is one."""
    follow: Follow | None = None
    """Have no leader, and follow another actor's agent or an outside robot."""
    start: Point | None = Field(None, validate_default=True)
    """Where the last member stands; with `follow`, the first."""
    goal: Point | None = Field(None, validate_default=True)
    """Where the leader is to stand in the end."""
    heading: Number = 0.0
    """Radians. Which way a convoy faces at the start when no route or agent says."""
    radius: Annotated[float, Field(ge=0.01, le=100), NUMBER] = 0.25
    """Metres."""
    gap: Positive = 1.0
    """Metres from centre to centre; at least two radii."""
    speed: Positive = 0.8
    """Metres a second."""
    acceleration: Positive = 1.0
    """Metres a second squared, in speeding up and braking."""
    turn_rate: Positive = 2.0
    """Radians a second, at most. The convoy slows for a corner that would take more."""
    margin: NonNegative = 0.2
    """Metres kept between a member and the walls where there is room."""
    patience: NonNegative | None = 5.0
    """Seconds of waiting for an agent before looking for a way round it; null waits for ever."""
    law: Annotated[Literal["trail", "pursuit"], ANY_CASE] = "trail"
    """Keep to the leader's own track, or head straight for the member in front."""
    planner: RouteOptions = RouteOptions()
    """How routes are found."""
    goal_topic: Topic | None = "goal_pose"
    """Under ROS, a pose on this topic is the leader's new goal; null for none."""

    @field_validator("start", "goal")
    @classmethod
    def _agrees_with_follow(cls, point: Point | None, info: ValidationInfo) -> Point | None:
        if "follow" not in info.data:
            return point
        follow = info.data["follow"]
        if point is None and (follow is None or (follow.odometry and info.field_name == "start")):
            raise ValueError("should be a point, as in [2.0, 3.5]")
        if point is not None and follow and info.field_name == "goal":
            raise ValueError("is for a leader, and with follow there is none; remove one of them")
        return point

    @field_validator("gap")
    @classmethod
    def _keeps_the_column_short(cls, gap: float, info: ValidationInfo) -> float:
        links = max(info.data.get("count", 1) - 1, 1)
        if gap * links > LONGEST_COLUMN:
            limit = f"a convoy is at most {LONGEST_COLUMN:,.0f} m long"
            raise ValueError(f"should be at most {LONGEST_COLUMN / links:g}, as {limit}")
        return gap

    @property
    def parts(self) -> tuple[str, ...]:
        return ("followers",) if self.follow else ("leader", "followers")

    def metrics(self, part: str) -> Iterable[str]:
        return _METRICS[part]

    def population(self) -> int:
        return self.count

    def makes_room(self) -> bool:
        return self.follow is None and self.patience is not None

    def placing_rank(self, part: str) -> int:
        """Without a start they come last of all, as the agent to follow may be a scattered one."""
        return 0 if self.start else 3

    def endless(self) -> bool:
        return self.follow is not None
