"""The keys of a `swarm` entry."""

import math
from collections.abc import Iterable
from typing import Annotated, ClassVar, Literal

from pydantic import Field, ValidationInfo, field_validator

from throng_sim.models.actor import ActorConfig, Topic, Trend
from throng_sim.models.shared.traffic.standstill import STANDSTILL
from throng_sim.world.regions import Region
from throng_sim.world.schema import NUMBER, NonNegative, Point, Positive

LARGEST = 20_000
"""Agents. Once all are in sight of all, a step costs the square of their number."""

_PUBLISHED_COUNT = 30  # agents
_PUBLISHED_DISTANCE = 0.15  # m, ρ
_PUBLISHED_RANGE = 0.5  # m, r
_PUBLISHED_WIDTH = 0.05  # m², c
_PUBLISHED_SIGHT = 8.0  # m, ε
_SIGHT_RANGES = 4  # least default sight, in repulsion ranges, so that large agents still attract
_POINT_RADIUS = 0.05  # m; agents that keep no distance still need a size against walls
_LANDING_SLACK = 2e-3  # m, so that lifted agents are beyond every hard limit
_GATHERED_PITCH = 3  # times min_distance between gathered agents; near the published r/ρ of 3.3
_LEAST_GATHERED_DIAMETER = 0.01  # m; agents that gather at a point never quite reach it


class SwarmConfig(ActorConfig):
    """Agents that gather by reacting to at most four others each, and may travel to a goal."""

    built_by = "throng_sim.models.swarm.actor:Swarm"
    trends: ClassVar = {
        Trend.RISES: ("max_clusters", "contacts", STANDSTILL),
        Trend.FALLS: ("closest_pair", "min_wall_clearance"),
        Trend.MOMENT: ("time_to_gather", "arrival_time"),
    }

    type: Literal["swarm"]
    start: Region
    """Where the agents are scattered."""
    count: Annotated[int, Field(ge=1, le=LARGEST), NUMBER] | None = Field(
        None, validate_default=True
    )
    """Agents. By default as many as `start` has points, or else 30."""
    goal: Point | None = None
    """Where the swarm travels to. Without one it gathers where it is."""
    speed: Positive = 1.0
    """Metres a second, at most."""
    acceleration: Annotated[float, Field(ge=0.01, le=1e7), NUMBER] | None = None
    """Metres a second squared, at most. Without it velocities jump, which no machine can track."""
    height: NonNegative = 0.0
    """Metres above the floor: the z of every agent and set-point."""
    radius: Positive | None = None
    """Metres, of a body; by default half of `min_distance`, or 0.05 if that is 0."""
    min_distance: NonNegative | None = Field(None, validate_default=True)
    """ρ: metres that two centres keep apart; by default two radii, or else 0.15."""
    repulsion_range: NonNegative | None = Field(None, validate_default=True)
    """r: metres within which neighbours repel, and beyond which they attract.

    By default 0.5, or more in proportion to a `min_distance` above 0.15.
    """
    sight: Positive | None = Field(None, validate_default=True)
    """ε: metres within which an agent sees another, unless a wall is between them.

    By default 8, or four times `repulsion_range` if that is more.
    """
    attraction: NonNegative = 0.045
    """a: per second."""
    repulsion: NonNegative = 1.0
    """b: per second."""
    repulsion_width: Positive | None = Field(None, validate_default=True)
    """c: square metres; by default 0.05, or more for a `repulsion_range` above 0.5."""
    safety_step: bool = True
    """Shorten each move so that no pair can come closer than `min_distance`."""
    gathered_diameter: Positive | None = None
    """Metres. At this diameter the swarm counts as gathered; by default one to suit its size."""
    goal_topic: Topic | None = "auto"
    """Under ROS, a pose on this topic is the new goal; null for none.

    `auto` listens only with a `goal`: on `goal_pose`, or on `NAME/goal_pose` if that is taken.
    """
    set_points: bool = False
    """Under ROS, publish `NAME/agent_I/pose` and `NAME/agent_I/odom` for real robots to track."""

    @field_validator("count")
    @classmethod
    def _match_start_points(cls, count: int | None, info: ValidationInfo) -> int:
        points = getattr(info.data.get("start"), "points", None)
        if points and count not in (None, len(points)):
            raise ValueError(f"should be left out or match the points of start ({len(points)})")
        return count or len(points or ()) or _PUBLISHED_COUNT

    @field_validator("min_distance")
    @classmethod
    def _at_least_two_radii(cls, distance: float | None, info: ValidationInfo) -> float:
        width = 2 * (info.data.get("radius") or 0.0)
        if distance and distance < width:
            raise ValueError(f"should be at least two radii ({width:g} m)")
        return (width or _PUBLISHED_DISTANCE) if distance is None else distance

    @field_validator("repulsion_range")
    @classmethod
    def _at_least_min_distance(cls, reach: float | None, info: ValidationInfo) -> float:
        least = float(info.data.get("min_distance", 0.0))
        if reach is not None and reach < least:
            raise ValueError(f"should be at least min_distance ({least:g} m)")
        return _PUBLISHED_RANGE * max(1.0, least / _PUBLISHED_DISTANCE) if reach is None else reach

    @field_validator("sight")
    @classmethod
    def _at_least_repulsion_range(cls, sight: float | None, info: ValidationInfo) -> float:
        reach = float(info.data.get("repulsion_range", 0.0))
        if sight is not None and sight < reach:
            raise ValueError(f"should be at least repulsion_range ({reach:g} m)")
        return sight or max(_PUBLISHED_SIGHT, _SIGHT_RANGES * reach)

    @field_validator("repulsion_width")
    @classmethod
    def _scale_with_range(cls, width: float | None, info: ValidationInfo) -> float:
        scale = max(1.0, float(info.data.get("repulsion_range", 0.0)) / _PUBLISHED_RANGE)
        return width or _PUBLISHED_WIDTH * scale**2

    @property
    def body_radius(self) -> float:
        return self.radius or (self.min_distance or 0.0) / 2 or _POINT_RADIUS

    @property
    def gathered_within(self) -> float:
        """Metres of diameter."""
        pitch = max(self.repulsion_range or 0.0, _GATHERED_PITCH * (self.min_distance or 0.0))
        packed = pitch * math.sqrt(self.population())
        return self.gathered_diameter or max(packed, _LEAST_GATHERED_DIAMETER)

    def metrics(self, part: str) -> Iterable[str]:
        return (
            *("diameter", "closest_pair", "clusters", "max_clusters", "time_to_gather"),
            *("arrived", "arrival_time", "distance_to_goal", "contacts", "min_wall_clearance"),
            STANDSTILL,
        )

    def landing_gap(self) -> float:
        return max((self.min_distance or 0.0) - 2 * self.body_radius, 0.0) + _LANDING_SLACK

    def population(self) -> int:
        return self.count or 0

    def makes_room(self) -> bool:
        return True

    def placing_rank(self, part: str) -> int:
        return 0 if self.start.points else 2
