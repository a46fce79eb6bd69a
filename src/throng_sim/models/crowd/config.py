"""The keys of a `crowd` entry."""

from collections.abc import Iterable
from typing import Annotated, ClassVar, Literal

from pydantic import Field, model_validator

from throng_sim.models.actor import ActorConfig, Trend
from throng_sim.models.crowd.social_config import Attention, Curious, Wary, When
from throng_sim.models.shared.spread import Spread
from throng_sim.models.shared.traffic.standstill import STANDSTILL
from throng_sim.world.regions import Region
from throng_sim.world.schema import NUMBER, Count, NonNegative, Point, Positive, Section

METRICS = (
    "people",
    "present",
    "arrived",
    "goals_reached",
    "travel_time.mean",
    "travel_time.min",
    "travel_time.max",
    "mean_speed",
    "stuck",
    "longest_stall",
    "unreachable",
    "missed_cues",
    "missed_meetings",
)

SPREAD_CUT_OFF = 2.5
"""Standard deviations at which a normal `Spread` ends, so that there is a top speed."""

WalkingSpeed = Annotated[float, Field(ge=0.01, le=10), NUMBER]
Weight = Annotated[float, Field(ge=0, le=10), NUMBER]
Haste = Annotated[float, Field(ge=1, le=4), NUMBER]
Cost = Annotated[float, Field(ge=1, le=100), NUMBER]


class Speed(Spread):
    """Metres a second when nothing is in the way, drawn for each person or party."""

    mean: WalkingSpeed | None = None
    """Of a normal distribution, cut off at 2.5 deviations."""
    sd: Annotated[float, Field(ge=0, le=2), NUMBER] = 0.0
    """Its standard deviation."""
    min: WalkingSpeed | None = None
    """Without a mean, speeds are uniform from `min` to `max`; with one, these are limits."""
    max: WalkingSpeed | None = None
    """See `min`."""

    @model_validator(mode="after")
    def _mean_within_limits(self) -> "Speed":
        """Slow walkers keep up with the mean, so it has to be a speed that the limits allow."""
        if self.mean and not (self.min or self.mean) <= self.mean <= (self.max or self.mean):
            raise ValueError(f"has a mean of {self.mean:g}, outside its min and max")
        return self


class Goal(Region):
    """A point or a region to walk to. Of several `points`, the nearest will do."""

    wait: Spread | None = None
    """Seconds to stand here, in place of the group's `wait`."""
    queue: Point | None = None
    """People line up from this goal toward that point, and are served in turn for `wait` each."""
    gather: bool = False
    """People wait here for as long as there is no way to the next goal, as before a shut door."""

    @model_validator(mode="after")
    def _queue_has_a_counter(self) -> "Goal":
        if self.queue and (len(self.points or ()) != 1 or self.points == [self.queue]):
            raise ValueError("has a queue, which must run from a single point to another")
        if self.queue and self.gather:
            raise ValueError("has queue and gather; keep one of them")
        return self

    @property
    def region(self) -> Region:
        return Region(rect=self.rect, circle=self.circle, polygon=self.polygon, points=self.points)


class Terrain(Section):
    """Ground that people would rather walk round."""

    region: Region
    cost: Cost
    """A metre here counts as so many of plain ground."""


class _OtherActor(Section):
    shorthand = "actor"

    actor: str
    """Another actor of the scenario."""


class Follow(_OtherActor):
    """Another actor's agent to walk after. A bare name stands for `actor`."""

    agent: Annotated[int, Field(ge=0), NUMBER] = 0
    """Which of its agents, from 0."""
    distance: Positive = 0.8
    """Metres from that agent's rim at which the nearest followers stop."""


class Flee(_OtherActor):
    """An actor to keep away from. A bare name stands for `actor`."""

    distance: Annotated[float, Field(gt=0, le=100), NUMBER] = 4.0
    """Metres within which its agents frighten."""
    haste: Haste = 1.5
    """Times their usual speed at which people run from it."""


class Emergency(Section):
    """From this moment on everyone hurries, and nobody waits."""

    at: NonNegative = 0.0
    """Simulated seconds."""
    haste: Haste = 1.5
    """Times their usual speed."""


class Group(Section):
    """People with one start and one list of goals."""

    count: Count | None = None
    """People; by default one for each of the `points` of `start`. With `rate`, people in all."""
    start: Region
    """Where they stand at first, or where they appear."""
    goals: list[Goal] = Field(default_factory=list)
    """Points or regions, in order. People leave at the last."""
    loop: bool = False
    """After the last goal comes the first again."""
    wander: bool = False
    """Each goal is drawn at random from `goals`, or from places in it if there is just one."""
    stay: bool = False
    """People remain at their last goal. Without goals, they stand where they start."""
    wait: Spread = Spread(mean=0.0)
    """Seconds to stand at each goal."""
    delay: Spread = Spread(mean=0.0)
    """Seconds to stand before setting off. With `rate`, when the first person appears."""
    rate: Annotated[float, Field(gt=0, le=1e4), NUMBER] | None = None
    """People a second who appear in `start` during the run, as far as there is room."""
    until: Positive | None = None
    """Simulated seconds at which `rate` stops."""
    speed: Speed = Speed(mean=1.4, sd=0.2)
    """Metres a second when nothing is in the way."""
    radius: Annotated[float, Field(ge=0.02, le=2), NUMBER] = 0.2
    """Metres."""
    goal_radius: Positive = 0.5
    """Metres from a point at which it counts as reached; more in a crush."""
    party: Annotated[int, Field(ge=1, le=100), NUMBER] = 1
    """People who walk together; the group is split into parties of this size."""
    leader: bool = False
    """Each party walks behind its first member."""
    follow: Follow | None = None
    """Walk after another actor's agent, in place of `goals`."""
    flee: Flee | None = None
    """Keep away from another actor's agents."""
    ignore_robot: bool = False
    """Neither steer nor slow for robots, which leaves all the avoiding to them."""
    attention: Attention = Attention()
    """How well people notice a robot: from 0, only on contact, to 1, in good time all round."""
    curious: Curious | None = None
    """The share who walk up to a robot and stand in its way."""
    wary: Wary | None = None
    """The share who keep well off a robot."""
    when: When | None = None
    """Set off, or begin to appear, on another actor's cue; `delay` and `until` count from it."""

    @property
    def size(self) -> int | None:
        """People in all; None for a source that `count` does not limit."""
        if self.count is None and not self.rate and self.start.points:
            return len(self.start.points)
        return self.count

    @property
    def roams(self) -> bool:
        return self.loop or self.wander or self.follow is not None

    @property
    def stands_in_rings(self) -> bool:
        return self.stay and self.party > 1

    @model_validator(mode="after")
    def _makes_sense(self) -> "Group":
        endings = [key for key in ("loop", "wander", "stay", "follow") if getattr(self, key)]
        places = sum(len(goal.points or "..") for goal in self.goals)
        last = self.goals[-1] if self.goals else None
        tempers = sum(temper.share for temper in (self.curious, self.wary) if temper)
        heeds = bool(tempers) or self.attention != Attention()
        moves = self.goals or self.follow
        mistakes = {
            "needs a count, or a rate": self.size is None and not self.rate,
            f"has {' and '.join(endings)}; keep one of them": len(endings) > 1,
            "needs goals, or follow, or stay: true": not (self.goals or self.follow or self.stay),
            "has goals and follow; keep one of them": self.goals and self.follow,
            "needs two goals or more to loop": self.loop and len(self.goals) == 1,
            "needs a region, or two goals or more, to wander": self.wander and places == 1,
            "has until, which needs a rate": self.until and not self.rate,
            "has a leader, which needs a party of 2 or more": self.leader and self.party == 1,
            "has ignore_robot, which rules out attention, curious and wary": (
                self.ignore_robot and heeds
            ),
            "has shares of curious and wary that add up to more than 1": tempers > 1 + 1e-9,
            "has when, which needs goals, follow or a rate": self.when and not (moves or self.rate),
            "has when.meet, which needs goals": self.when and self.when.meet and not self.goals,
            "would stay for good at the head of a queue": self.stay and last and last.queue,
            "gathers at its last goal; add the goal beyond": last and last.gather and not self.loop,
            "has gather, which needs goals in order, not wander": (
                self.wander and any(goal.gather for goal in self.goals)
            ),
        }
        if found := [message for message, made in mistakes.items() if made]:
            raise ValueError(", and ".join(found))
        return self


class Behaviours(Section):
    """The weight of each behaviour: 1 is as calibrated, and 0 switches it off."""

    flow_field: Weight = 1.0
    """Heading for the goal by the cheapest way."""
    line_of_sight: bool = True
    """Heading straight for a point that is in sight."""
    cohesion: Weight = 1.0
    """Drawing toward one's party."""
    alignment: Weight = 1.0
    """Matching the velocity of one's party."""
    separation: Weight = 1.0
    """Edging away from those who are near."""
    anticipation: Weight = 1.0
    """Stepping aside from where others are going to be."""
    feelers: Weight = 1.0
    """Turning away from walls."""
    following: Weight = 1.0
    """Keeping behind the party's leader."""
    fleeing: Weight = 1.0
    """Running from a threat."""
    keeping_up: Weight = 1.0
    """Slow walkers speeding up toward their group's mean when others are close."""
    meandering: Weight = 1.0
    """Straying a little from the straight line, as people who walk freely do."""
    time_gap: Weight = 1.0
    """Slowing for lack of room ahead; it scales the time that people leave free."""
    right_of_way: bool = True
    """Giving way in a stand-off, and to a vehicle that has no room to pass."""
    detours: bool = True
    """Finding another way when a parked vehicle blocks the best one."""


class CrowdConfig(ActorConfig):
    """People who walk to goals, slow down as it gets crowded, and avoid everyone else."""

    built_by = "throng_sim.models.crowd.actor:Crowd"
    trends: ClassVar = {
        Trend.RISES: ("people", "arrived", "goals_reached", "travel_time.max", "longest_*"),
        Trend.FALLS: ("travel_time.min",),
    }
    compiled_meanwhile = ("throng_sim.models.crowd.stepping:step",)

    type: Literal["crowd"]
    groups: Annotated[list[Group], Field(min_length=1, max_length=65535)]
    """A person's `group` in the records is the place in this list."""
    behaviours: Behaviours = Behaviours()
    """Weights of the parts of steering."""
    terrain: list[Terrain] = Field(default_factory=list)
    """Costly regions, besides those of the map and of the scenario's `terrain`."""
    terrain_cost: Cost = 10.0
    """The cost of a value of 100 in the map or the scenario's `terrain`; 0 costs 1."""
    emergency: Emergency | None = None
    """When everyone begins to hurry."""
    acceleration: Annotated[float, Field(ge=0.1, le=100), NUMBER] = 2.5
    """Metres a second squared, at most. Braking may be twice that, or whatever avoids a bump."""
    turn_rate: Annotated[float, Field(ge=0.1, le=100), NUMBER] = 4.0
    """Radians a second, at most."""
    stuck_after: Positive = 60.0
    """Seconds of trying to walk without covering half a metre, after which one counts as stuck."""
    field_memory: Annotated[float, Field(ge=1, le=1e6), NUMBER] = 512.0
    """Megabytes for all flow fields together; they are made coarser to fit."""
    threads: Annotated[int, Field(ge=1, le=64), NUMBER] = 1
    """Worth raising for many thousands of people. The result is the same for any number."""

    def metrics(self, part: str) -> Iterable[str]:
        return (*METRICS, STANDSTILL)

    def landing_gap(self) -> float:
        return 0.0

    def population(self) -> int:
        return sum(group.size or 0 for group in self.groups if not group.rate)

    def makes_room(self) -> bool:
        return self.behaviours.right_of_way

    def placing_rank(self, part: str) -> int:
        return 0 if all(group.start.points or group.rate for group in self.groups) else 2

    def endless(self) -> bool:
        return any(g.roams or (g.size is None and g.until is None) for g in self.groups)
