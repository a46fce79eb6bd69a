"""How much room a run had left before it would have failed."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from throng_sim.models.robot.config import COLLISIONS, RobotConfig
from throng_sim.sim.scenario import Bound
from throng_sim.studies.hunt.trials import Trial
from throng_sim.studies.hunt.watch import WALLS, Pass

_ARRIVALS = ("reached_goal", "goals_reached")


class Margin(NamedTuple):
    room: float
    """It falls toward 0 as the run comes to fail."""
    words: str
    by_group: Mapping[str, float] = {}
    """The same for each group of people alone, where that can be told."""


def margins(trial: Trial) -> dict[str, Margin]:
    """Of a run that finished, by a name for what each measures."""
    expect = trial.scenario.settings.expect.items()
    return dict(m for key, bound in expect if not bound.premise for m in _of(key, bound, trial))


def _of(key: str, bound: Bound, trial: Trial) -> Iterator[tuple[str, Margin]]:
    """A count or a flag shows nothing until it is too late, so something smooth stands in."""
    actor, _, metric = key.partition(".")
    metrics, config = trial.result.metrics, trial.scenario.cast.get(actor)
    if isinstance(config, RobotConfig) and metric in COLLISIONS:
        passes = {
            name: Pass(*values) for name, values in trial.result.details["passes"][actor].items()
        }
        wall = passes.pop(WALLS, None)
        if passes and metric != "collisions_walls":
            rooms = {name: each.seconds for name, each in passes.items()}
            yield f"{actor} contact", _margin(actor, min(passes.values()), "someone", rooms)
        if wall and metric in ("collisions", "collisions_walls", "collisions_by_robot"):
            yield f"{actor} wall", _margin(actor, wall, "a wall", {})
    elif isinstance(config, RobotConfig) and metric in _ARRIVALS:
        arrival = metrics[f"{actor}.time_to_goal"] or trial.result.time or 0.0
        left = [duration - arrival] if (duration := trial.scenario.settings.duration) else []
        if patience := config.give_up_after:
            left.append(patience - metrics[f"{actor}.failure_to_progress"])
        if left:
            yield f"{actor} time", Margin(min(left), f"'{actor}' had {min(left):.1f} s to spare")
    elif isinstance(value := metrics.get(key), int | float) and not isinstance(value, bool):
        for side, limit in (("least", bound.min), ("most", bound.max)):
            if limit is not None:
                words = f"{key} was {value:.3g}, and must be at {side} {limit:g}"
                yield f"{key} {side}", Margin(abs(value - limit), words)


def _margin(robot: str, nearest: Pass, what: str, by_group: Mapping[str, float]) -> Margin:
    words = f"'{robot}' was {nearest.gap:.2f} m from {what} at {nearest.speed:.2f} m/s"
    return Margin(nearest.seconds, words, by_group)
