"""What the rule of way needs of a vehicle, and what it sees of one at a review."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from throng_sim.core.arrays import Floats
from throng_sim.models.shared.others import as_discs
from throng_sim.models.shared.traffic.bodies import Traffic
from throng_sim.models.shared.traffic.claims import NEAR, Claim, lane_along
from throng_sim.models.stage import Snapshot
from throng_sim.world.agents import discs, joined

HELD_AFTER = 1.0
"""Seconds without progress after which a vehicle stands; for less, it is only slowing down."""


class Vehicle(Protocol):
    """Anything that moves as one: a convoy, a swarm or a robot. Discs are (n, 3) x, y, radius."""

    half_width: float
    """Metres of lane that it needs to each side."""
    speed: float
    """Its top speed in m/s."""
    finds_own_detours: bool
    """If so, it has already looked for a detour when its patience ends."""

    def remaining(self) -> float | None:
        """Metres to where it is going, or None if it stands of its own accord."""

    def lane(self) -> tuple[Floats, float]:
        """(n, 2) points from its rear along its route, and the metres of them that it stands on.

        Making room can leave it without a route. The lane is then only where it stands.
        """

    def go_round(self, standing: Floats, extra: float) -> bool:
        """Take a detour round these discs that adds under `extra` metres, if there is one."""

    def pull_aside(self, standing: Floats, lanes: Floats) -> bool:
        """Set off for a place clear of `lanes`, avoiding the `standing` discs, if there is one."""

    def resume(self) -> None:
        """Leave the passing place for its goal."""


@dataclass
class Review:
    """A vehicle's situation at the start of one review. The costly parts are found on first use."""

    vehicle: Vehicle
    now: Snapshot
    own: list[str]
    """The names of the vehicle's actors."""
    height: float
    claims: list[Claim]
    """The other actors' claims, in order of rank."""
    remaining: float | None
    stood: float
    """Seconds since it last made progress."""

    @property
    def time(self) -> float:
        return self.now.time

    @property
    def stands(self) -> bool:
        return self.stood >= HELD_AFTER

    @cached_property
    def bodies(self) -> Floats:
        """Its discs as others see them, which includes the closed gaps of a convoy."""
        return discs(joined([as_discs(self.now.states[name]) for name in self.own]))

    @cached_property
    def traffic(self) -> Traffic:
        return Traffic(self.now, self.own, self.height)

    @cached_property
    def lane(self) -> tuple[Floats, int]:
        """A claim's `lane` and `near`. Delete this when the vehicle takes another route."""
        line, own_length = self.vehicle.lane()
        return lane_along(line, self.vehicle.half_width, own_length + NEAR)

    def first_in_lane(self, margin: float, *, standing: bool = False) -> str | None:
        """`Traffic.first_in` for the near part of its lane."""
        lane, near = self.lane
        return self.traffic.first_in(lane[:near], margin, standing=standing)
