"""The metrics of how near the robot comes to people, other agents and walls."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.compiled import direct, inlined_leaf, kernel
from throng_sim.core.structs import Struct, array_of
from throng_sim.core.vectors import length
from throng_sim.models.actor import Incident
from throng_sim.models.robot.config import SPACES
from throng_sim.models.robot.drive import Wheels
from throng_sim.models.robot.others import GAP, LEAST_GAP, TIME_TO_COLLISION, proximity
from throng_sim.models.robot.tallies import Peak, Spells, note_spell, set_peak
from throng_sim.world.agents import Agents, Kind
from throng_sim.world.shapes import wall_gap

MAX_TIME_TO_COLLISION = 10.0
"""Seconds: the cap on time to collision, so that it has a value on no collision course."""
MAX_CLEARANCE = 2.0
"""Metres: the cap on clearance, so that it has a value in the open."""

_CLEARANCE_EVERY = 0.1  # metres driven between two samples
_INTIMATE, _PERSONAL, _SOCIAL = SPACES.values()
_PERSON = int(Kind.PERSON)


class Distances(Struct):
    wheels: Wheels
    intimate: Spells
    personal: Spells
    social: Spells
    distance: Peak
    time_to_collision: Peak
    speed_near_people: Peak
    table: Floats = array_of(np.float64, 2)  # of `proximity`, for this tick
    nearest: float  # metres to the nearest person at this tick
    closest_id: int  # whom `distance` is from
    soonest_id: int  # whom `time_to_collision` is with
    soonest_kind: int
    gap_at_speed: float  # metres to the nearest person at `speed_near_people`
    clearances: float  # the sum of the samples
    samples: int
    sampled_at: complex = complex(math.inf)

    @classmethod
    def of(cls, wheels: Wheels) -> "Distances":
        spaces = (Spells.of_ticks(wheels.chassis.dt) for _ in SPACES)
        return cls(wheels, *spaces, Peak(math.inf), Peak(MAX_TIME_TO_COLLISION), Peak())

    @property
    def _spaces(self) -> dict[str, Spells]:
        return dict(zip(SPACES, (self.intimate, self.personal, self.social), strict=True))

    def summary(self) -> dict[str, Any]:
        return {
            "min_distance_to_person": self.distance.value,
            "min_time_to_collision": self.time_to_collision.value,
            "clearance_mean": self.clearances / self.samples if self.samples else None,
            "speed_near_people": self.speed_near_people.value,
            **{key: spells.seconds for key, spells in self._spaces.items()},
        }

    def incidents(self, name_of: Callable[[int, int], str]) -> dict[str, list[Incident]]:
        """`name_of` takes an agent's id and kind."""
        gap, time, speed = self.distance, self.time_to_collision, self.speed_near_people
        return {
            "min_distance_to_person": gap.incidents(
                f"{gap.value:.2f} m from {name_of(self.closest_id, _PERSON)}"
            ),
            "min_time_to_collision": time.incidents(
                f"{time.value:.2f} s from meeting {name_of(self.soonest_id, self.soonest_kind)}"
            ),
            **{
                key: spells.incidents(f"within {SPACES[key]:g} m of a person")
                for key, spells in self._spaces.items()
            },
            "clearance_mean": [],
            "speed_near_people": speed.incidents(
                f"{speed.value:.2f} m/s, {self.gap_at_speed:.2f} m from a person"
            ),
        }


@direct
def watch_discs(
    found: Distances, before: Agents, others: Agents, step: tuple[float, float, float], time: float
) -> float:
    """`proximity` and `note_distances` in one call, for a disc among discs."""
    proximity(found.table, before, others, found.wheels, step)
    return note_distances(found, others, time)


@kernel
def note_distances(found: Distances, others: Agents, time: float) -> float:
    """For the tick that ends at `time`. Returns the least gap to anyone during it."""
    motion, table = found.wheels.motion, found.table
    place, speed = complex(motion.x, motion.y), length(complex(motion.forward, motion.left))
    least = clearance = nearest = math.inf
    for row in range(len(others)):
        least, clearance = min(least, table[LEAST_GAP, row]), min(clearance, table[GAP, row])
        if table[TIME_TO_COLLISION, row] < found.time_to_collision.value:
            set_peak(found.time_to_collision, table[TIME_TO_COLLISION, row], time, place)
            found.soonest_id, found.soonest_kind = others[row].id, others[row].kind
        if others[row].kind == _PERSON:
            nearest, gap = min(nearest, table[GAP, row]), max(table[LEAST_GAP, row], 0.0)
            if gap < found.distance.value:
                set_peak(found.distance, gap, time, place)
                found.closest_id = others[row].id
    found.nearest = nearest
    if nearest < _INTIMATE and speed > found.speed_near_people.value:
        set_peak(found.speed_near_people, speed, time, place)
        found.gap_at_speed = max(nearest, 0.0)
    if time > 0:
        note_spell(found.intimate, nearest < _INTIMATE, time, place)
        note_spell(found.personal, nearest < _PERSONAL, time, place)
        note_spell(found.social, nearest < _SOCIAL, time, place)
        _sample_clearance(found, place, motion.yaw, clearance)
    return least


@inlined_leaf
def _sample_clearance(found: Distances, place: complex, yaw: float, to_agents: float) -> None:
    if length(place - found.sampled_at) >= _CLEARANCE_EVERY:
        enough = min(max(to_agents, 0.0), MAX_CLEARANCE)
        to_walls = wall_gap(found.wheels.walls, found.wheels.shape, place, yaw, enough)
        found.clearances += max(min(to_walls, enough), 0.0)
        found.sampled_at, found.samples = place, found.samples + 1
