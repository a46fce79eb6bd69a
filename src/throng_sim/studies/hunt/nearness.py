"""How much room a run had left before it would have failed."""

from collections.abc import Iterator

from throng_sim.models.robot.config import COLLISIONS, RobotConfig
from throng_sim.sim.scenario import Bound, Scenario
from throng_sim.studies.sweep.study import Result

_ARRIVALS = ("reached_goal", "goals_reached")


def margins(scenario: Scenario, result: Result) -> dict[str, float]:
    """Each falls to 0 as the run comes to fail. By what it measures, in words that follow it."""
    found: dict[str, float] = {}
    for key, bound in scenario.settings.expect.items():
        if not bound.premise:
            found |= {what: max(room, 0.0) for what, room in _of(key, bound, scenario, result)}
    return found


def _of(key: str, bound: Bound, scenario: Scenario, result: Result) -> Iterator[tuple[str, float]]:
    """A count or a flag shows nothing until it is too late, so something smooth stands in."""
    actor, _, metric = key.partition(".")
    config, value = scenario.cast.get(actor), result["metrics"].get(key)
    if isinstance(config, RobotConfig) and metric in COLLISIONS:
        gaps = result["time_gaps"][actor]
        if metric != "collisions_walls":
            yield f"s before '{actor}' would have reached someone", gaps["agents"]
        if metric in ("collisions", "collisions_walls", "collisions_by_robot"):
            yield f"s before '{actor}' would have reached a wall", gaps["walls"]
    elif isinstance(config, RobotConfig) and metric in _ARRIVALS:
        arrival = result["metrics"][f"{actor}.time_to_goal"] or result["time"]
        left = [duration - arrival] if (duration := scenario.settings.duration) else []
        if patience := config.give_up_after:
            left.append(patience - result["metrics"][f"{actor}.failure_to_progress"])
        if left:
            yield f"s before '{actor}' would have run out of time", min(left)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        if bound.min is not None:
            yield f"above the least for {key}", value - bound.min
        if bound.max is not None:
            yield f"below the most for {key}", bound.max - value
