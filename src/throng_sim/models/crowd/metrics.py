"""The running totals behind a crowd's summary."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from throng_sim.core.structs import Struct
from throng_sim.models.actor import Incident
from throng_sim.models.crowd.itinerary import UNTIL_OPEN
from throng_sim.models.crowd.state import WALKING, Row, Table

_MOST_INCIDENTS = 100  # of each kind; a jam gives one a person, all much alike


class Walking(Struct):
    """The totals that each tick adds to."""

    metres: float  # by all together
    ticks: int  # the same
    longest_stall: float


@dataclass
class CrowdMetrics:
    stuck_after: float
    dt: float
    arrived: int = 0
    goals_reached: int = 0
    total_time: float = 0.0
    shortest: float = math.inf
    longest: float = -math.inf
    walking: Walking = field(default_factory=Walking)
    incidents: dict[str, list[Incident]] = field(default_factory=dict)

    def arrive(self, travel_time: float) -> None:
        self.arrived += 1
        self.total_time += travel_time
        self.shortest = min(self.shortest, travel_time)
        self.longest = max(self.longest, travel_time)

    def note(self, metric: str, time: float, person: Row, what: str) -> None:
        noted, at = self.incidents.setdefault(metric, []), complex(person["position"])
        if len(noted) < _MOST_INCIDENTS:
            note = f"person {person['id']} of group {person['group']} {what}"
            noted.append(Incident(time, at.real, at.imag, note))

    def summary(self, people: Table, created: int) -> dict[str, Any]:
        walking = self.walking
        times = {
            "mean": self.total_time / max(self.arrived, 1),
            "min": self.shortest,
            "max": self.longest,
        }
        cut_off = (people["mode"] == WALKING) & np.isinf(people["remaining"])
        cut_off |= people["wait_until"] == UNTIL_OPEN
        return {
            "people": created,
            "present": len(people),
            "arrived": self.arrived,
            "goals_reached": self.goals_reached,
            "travel_time": times if self.arrived else dict.fromkeys(times),
            "mean_speed": walking.metres / (walking.ticks * self.dt) if walking.ticks else None,
            "stuck": int(np.count_nonzero(cut_off | (people["stalled"] >= self.stuck_after))),
            "longest_stall": round(walking.longest_stall, 2),
            "unreachable": int(np.count_nonzero(cut_off)),
        }
