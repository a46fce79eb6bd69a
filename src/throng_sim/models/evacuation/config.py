"""The keys of an `evacuation` entry."""

from collections.abc import Iterable
from typing import Annotated, ClassVar, Literal

from pydantic import Field, ValidationInfo, field_validator

from throng_sim.models.actor import ActorConfig, Trend
from throng_sim.models.evacuation.units import BODY_RADIUS, CELL, FULL_SPEED
from throng_sim.models.shared.spread import Spread
from throng_sim.models.shared.traffic.standstill import STANDSTILL
from throng_sim.world.regions import Region
from throng_sim.world.schema import ANY_CASE, NUMBER, Count, NonNegative, Positive, Section, Share

SLOWEST = 0.05
"""Metres a second. Slower draws are raised to this, so that everyone arrives."""
_FASTEST = 1.4
"""Metres a second. A little over FULL_SPEED, since 1.34 is the usual figure for people."""
SPREAD_CUT_OFF = 3.0
"""Standard deviations at which a normal `delay` or `speed` is clipped; 0.3% of draws are."""

Weight = Annotated[float, Field(ge=0, le=50), NUMBER]


def _walking_speed(speed: Spread | None) -> Spread | None:
    if speed and not SLOWEST <= speed.typical <= _FASTEST:
        raise ValueError(f"should be from {SLOWEST} to {FULL_SPEED:.2f} m/s, a cell every step")
    return speed


class Group(Section):
    """People who start in one region and share an exit, a delay and a speed."""

    count: Count | None = None
    """People. May be left out when `start` is points."""
    start: Region
    """Where they stand at first."""
    exit: str | None = None
    """The exit that they are to use for as long as they can reach it."""
    delay: Spread | None = None
    """Seconds from the alarm to setting off; by default the entry's."""
    speed: Spread | None = None
    """Metres a second; by default the entry's."""

    _check_speed = field_validator("speed")(_walking_speed)

    @property
    def size(self) -> int:
        return len(self.start.points or ()) if self.count is None else self.count


class AlarmCue(Section):
    """Another actor's coming near."""

    actor: str
    """Another actor of the scenario; any of its agents gives the cue."""
    within: Positive
    """Metres from one of the people, between centres."""


class EvacuationConfig(ActorConfig):
    """People who leave by named exits, moved by a floor-field cellular automaton."""

    built_by = "throng_sim.models.evacuation.actor:Evacuation"
    trends: ClassVar = {
        Trend.RISES: ("evacuated", "exits.*.count", STANDSTILL),
        Trend.MOMENT: ("evacuation_time", "time_95"),
    }

    type: Literal["evacuation"]
    count: Count | None = None
    """People in `start`. May be left out when that is points."""
    groups: Annotated[list[Group], Field(max_length=10_000)] = Field(default_factory=list)
    """People with a start, exit, delay or speed of their own, besides those in `start`."""
    start: Region | None = Field(None, validate_default=True)
    """Where people stand at first. May be left out when there are `groups`."""
    exits: Annotated[dict[str, Region], Field(min_length=1, max_length=1000)]
    """Regions by name. Whoever steps into one has left."""
    exit: str | None = None
    """The exit for everyone whose group names none."""
    exit_choice: Annotated[Literal["nearest", "queue"], ANY_CASE] = "nearest"
    """How the rest choose: by distance alone, or by the time to walk there and to queue."""
    alarm: NonNegative = 0.0
    """Simulated seconds. Until then everyone stands still."""
    delay: Spread = Spread(mean=0.0)
    """Seconds from the alarm to setting off."""
    speed: Spread = Spread(mean=1.34)
    """Metres a second. Nobody is faster than 1.33, a cell every step."""
    radius: Annotated[float, Field(gt=0, le=CELL / 2), NUMBER] = BODY_RADIUS
    """Metres, as others see a person. Above 0.14, bodies can overlap walls and each other."""
    time_gap: Annotated[float, Field(ge=0, le=30), NUMBER] = 1.2
    """Seconds for which a cell just left stays closed. It sets the flow through doors: 1.2 gives
    the design figure, 0.6 that of laboratories, and 0 is the published model."""
    static_weight: Weight = 5.0
    """k_S, per cell: how surely people head for the exit."""
    dynamic_weight: Weight = 0.0
    """k_D, per trace: how much they follow others."""
    inertia: Weight = 0.0
    """k_I: how much they keep the direction of their last step."""
    wall_weight: Weight = 0.0
    """k_W, per cell: how much they keep away from walls. Keep it well below `static_weight`."""
    wall_range: Annotated[float, Field(gt=0, le=5), NUMBER] = 0.8
    """d_max, in metres: walls further off than this do not count."""
    decay: Annotated[float, Field(ge=0.01, le=1), NUMBER] = 0.3
    """The chance, each step, that a trace vanishes."""
    diffusion: Share = 0.3
    """The chance, each step, that a trace which remains moves to a neighbouring cell."""
    friction: Share = 0.3
    """The chance that nobody moves when several want one cell."""
    panic: Share = 0.0
    """The chance, each step, that a person freezes."""
    update: Annotated[Literal["parallel", "sequential"], ANY_CASE] = "parallel"
    """All move at once, or one by one in a random order, which leaves nothing to `friction`."""
    distance: Annotated[Literal["dijkstra", "manhattan", "chebyshev", "euclidean"], ANY_CASE] = (
        "dijkstra"
    )
    """The static field's distance. Only `dijkstra` leads round walls."""
    patience: Positive | None = 60.0
    """Seconds without anyone's getting nearer to an exit, after which those left count as trapped
    and the run may end; null waits for ever."""
    when: AlarmCue | None = None
    """The cue from which `alarm` counts, in place of the start of the run."""

    _check_speed = field_validator("speed")(_walking_speed)

    @field_validator("start")
    @classmethod
    def _somebody_starts(cls, start: Region | None, info: ValidationInfo) -> Region | None:
        if start is None and (info.data.get("count") or not info.data.get("groups", True)):
            raise ValueError("should be a region, as in {rect: [0, 0, 30, 20]}")
        return start

    def all_groups(self) -> dict[str, Group]:
        """By the prefix of their keys. A group's place here is the `group` of its records."""
        groups = {f"groups.{number}.": group for number, group in enumerate(self.groups)}
        return groups | ({"": Group(count=self.count, start=self.start)} if self.start else {})

    def metrics(self, part: str) -> Iterable[str]:
        yield from ("evacuated", "remaining", "trapped")
        yield from ("evacuation_time", "time_95", "time_from_alarm", STANDSTILL)
        yield from ("missed_cues",) * bool(self.when)
        yield from (f"exits.{name}.{key}" for name in self.exits for key in ("count", "flow"))

    def population(self) -> int:
        return sum(group.size for group in self.all_groups().values())

    def makes_room(self) -> bool:
        return True

    def placing_rank(self, part: str) -> int:
        return 0 if all(group.start.points for group in self.all_groups().values()) else 2
