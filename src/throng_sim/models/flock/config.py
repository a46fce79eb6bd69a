"""The keys of a `flock` entry."""

from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, ValidationInfo, field_validator

from throng_sim.core import limits
from throng_sim.models.actor import ActorConfig, Trend
from throng_sim.world.regions import Region
from throng_sim.world.schema import NUMBER, NonNegative, Number, Positive, Section

_DEFAULT_COUNT = 50  # agents; in the middle of the published 3 to 95
_SPEED_SHARES = {"min_speed": 0.6, "max_speed": 1.4}  # as published: 30 and 70 about 50


class Formation(Section):
    """The publication's start: n columns across the heading, of n and n - 1 agents in turn."""

    columns: Annotated[int, Field(ge=1, le=1000), NUMBER]
    """n. 2, 4, 6, 8, 9 and 10 columns hold 3, 14, 33, 60, 77 and 95 agents."""
    spacing: Positive = 0.5
    """Metres between columns, and between the agents of one."""
    jitter: NonNegative = 0.001
    """Metres. Each coordinate is moved at random by up to this, which breaks the symmetry."""

    @property
    def count(self) -> int:
        return self.columns**2 - self.columns // 2


class FlockConfig(ActorConfig):
    """Agents that never stop, steered by separation, alignment and cohesion."""

    built_by = "throng_sim.models.flock.actor:Flock"
    trends: ClassVar = {Trend.RISES: ("bounces",)}

    type: Literal["flock"]
    formation: Formation | None = None
    """Start in columns about the one point of `start`, not scattered."""
    start: Region
    """Where the agents are scattered."""
    count: Annotated[int, Field(ge=1, le=limits.AGENTS), NUMBER] | None = Field(
        None, validate_default=True
    )
    """Agents. By default as many as the formation or the points of `start` hold, or else 50."""
    heading: Number | None = None
    """Radians, of everyone at the start. By default each has its own, at random."""
    radius: Positive = 0.1
    """Metres, of a body."""
    speed: Positive = 1.2
    """Metres a second: at the start, and what each rule steers for."""
    min_speed: Positive | None = Field(None, validate_default=True)
    """Metres a second; by default 0.6 of `speed`."""
    max_speed: Positive | None = Field(None, validate_default=True)
    """Metres a second; by default 1.4 of `speed`."""
    turn_rate: Positive = 4.0
    """Radians a second, at most."""
    steering: Positive = 0.3
    """Metres a second squared: the most that a rule asks for, before its weight."""
    response_time: Positive = 1.0
    """Seconds in which a rule would reach the velocity it wants, if `steering` set no limit."""
    separation_range: NonNegative = 0.5
    """Metres within which an agent steers away from others."""
    alignment_range: NonNegative = 1.0
    """Metres within which it steers for their mean heading."""
    cohesion_range: NonNegative = 2.0
    """Metres within which it steers for their centre."""
    separation_weight: NonNegative = 5.0
    """The weight of the separation rule in the sum of the three."""
    alignment_weight: NonNegative = 3.0
    """The weight of the alignment rule."""
    cohesion_weight: NonNegative = 1.0
    """The weight of the cohesion rule."""
    phantom: bool = False
    """Neither see other flocks nor be seen by them."""
    avoid_others: bool = True
    """Steer round agents that are of no flock, such as people and robots."""

    @field_validator("start")
    @classmethod
    def _one_point_for_a_formation(cls, start: Region, info: ValidationInfo) -> Region:
        if info.data.get("formation") and len(start.points or ()) != 1:
            raise ValueError("should be one point, the centre of the formation, as in [2.0, 3.5]")
        return start

    @field_validator("count")
    @classmethod
    def _match_start_points(cls, count: int | None, info: ValidationInfo) -> int | None:
        formation = info.data.get("formation")
        points = getattr(info.data.get("start"), "points", None) or ()
        if "formation" not in info.data or not (formation or points):
            return count or _DEFAULT_COUNT
        places = formation.count if formation else len(points)
        if count not in (None, places):
            source = "the formation" if formation else "the points of start"
            raise ValueError(f"should be left out or match {source} ({places})")
        return places

    @field_validator("min_speed", "max_speed")
    @classmethod
    def _either_side_of_speed(cls, limit: float | None, info: ValidationInfo) -> Any:
        if "speed" not in info.data:
            return limit
        speed, share = info.data["speed"], _SPEED_SHARES[str(info.field_name)]
        if limit is not None and (limit - speed) * (share - 1) < 0:
            raise ValueError(f"should be at {'most' if share < 1 else 'least'} speed ({speed:g})")
        return limit or min(share * speed, limits.COORDINATE)

    def metrics(self, part: str) -> Iterable[str]:
        return ("polarisation", "radius", "mean_radius", "density", "speed", "bounces")

    def population(self) -> int:
        return self.count or 0

    def placing_rank(self, part: str) -> int:
        return 0 if self.start.points else 2

    def endless(self) -> bool:
        return True
