"""A parameter of the search. A setting from 0 to 1 picks its value, leaning toward failures."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from throng_sim.core.arrays import Floats
from throng_sim.studies.engine.ranges import Range
from throng_sim.studies.engine.source import Data

Pick = Callable[[float, Data, Floats], float]
"""A value, from a setting of 0 to 1, the scenario so far, and the robot's (n, 3) time, x and y."""


@dataclass(frozen=True)
class Parameter:
    range: Range
    subject: str = ""
    """The group of people that it moves, as `ACTOR/NUMBER`; empty if it may change anything."""
    pick: Pick | None = None
    """Without one, it leans to both ends of the range."""

    def value(self, setting: float, data: Data, course: Floats) -> float:
        if self.pick:
            return self.range.rounded(self.pick(setting, data, course))
        return self.range.at((setting + (1 - math.cos(math.pi * setting)) / 2) / 2)
