"""What a scorecard keeps of a run."""

from dataclasses import dataclass
from typing import Any

from throng_sim.report.verdict import RunResult


@dataclass(frozen=True)
class Measure:
    key: str
    """In `scorecard.json` and `scorecard.csv`."""
    heading: str
    title: str
    unit: str = ""
    """Without one it is true or false of a run, and a share of many."""
    more_is_worse: bool = True
    negligible: float = 0.0
    """A change that nobody would act on, and that a busier machine gives a real-time stack."""

    def shown(self, mean: float | None) -> str:
        if mean is None:
            return "-"
        digits = 1 if self.negligible >= 0.5 else 2
        return f"{round(mean, digits) + 0:.{digits}f} {self.unit}" if self.unit else percent(mean)


PASSED = Measure("passed", "passed", "pass rate", more_is_worse=False)
ARRIVED = Measure("arrived", "arrived", "runs that reached the goal", more_is_worse=False)
COLLIDED = Measure("collided", "collided", "runs with a collision of its making")
COLLISIONS = Measure("collisions", "collisions", "collisions of its making", "a run")
"""It has no column, and counts only against a baseline."""
TIME = Measure("time", "took", "time to the goal", "s", True, 1.0)
GROUPS = {
    "safety": (
        COLLIDED,
        Measure("closest", "closest", "least gap to a person", "m", False, 0.05),
    ),
    "time": (ARRIVED, TIME),
    "courtesy": (
        Measure("delay", "delay", "delay caused to a person", "s", True, 0.1),
        Measure("speed_near", "speed", "top speed close to a person", "m/s", True, 0.05),
        Measure("intrusion", "close for", "time close to a person", "s", True, 0.5),
    ),
}
SCORES = tuple(measure for group in GROUPS.values() for measure in group)
MEASURES = (PASSED, *SCORES)

_OF_THE_MEETING = {
    "closest": "robot.min_distance_to_person",
    "delay": "people.delay_by_robot",
    "speed_near": "robot.speed_near_people",
    "intrusion": "robot.time_in_intimate_space",
}


def measured(result: RunResult) -> dict[str, Any]:
    """The scores of a finished run. Those of a meeting that did not happen would flatter it.

    A robot that never arrives took as long as the run did.
    """
    metrics, void = result.metrics, any(check.bound.premise for check in result.missed)
    arrived, collisions = metrics["robot.reached_goal"], metrics["robot.collisions_by_robot"]
    return {
        "collided": bool(collisions),
        "collisions": collisions,
        "arrived": arrived,
        "time": metrics["robot.time_to_goal"] if arrived else result.time,
        **{key: None if void else metrics.get(name) for key, name in _OF_THE_MEETING.items()},
    }


def percent(share: float) -> str:
    """Only none is 0%, and only all is 100%."""
    return f"{min(max(share, 0.01), 0.99) if 0 < share < 1 else share:.0%}"
