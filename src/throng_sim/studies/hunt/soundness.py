"""Whether a failing scenario is a sound test: one that passes only when the flaw is mended.

A careful robot has to pass it. A robot that stays put must not, nor one that only gets there at
another moment.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from throng_sim.models.crowd.config import CrowdConfig
from throng_sim.models.robot.config import BUILTIN, RobotConfig
from throng_sim.report.verdict import ARRIVAL
from throng_sim.sim.scenario import Scenario
from throng_sim.studies.engine.source import Data
from throng_sim.studies.hunt import blind
from throng_sim.studies.hunt.failures import MEETINGS, Failure, failures_in
from throng_sim.studies.hunt.trials import Trial, TrialRunner
from throng_sim.studies.hunt.witnesses import Robots, driven_by, robots_tried

_SLOWER = (0.7, 0.45)  # shares of the speed at which the controller drove
_BLIND = (("at_once", 1.0), ("at_once", 0.75), ("at_once", 0.5), ("at_once", 0.3), ("late", 1.0))
"""Controllers of `blind`, each with its share of the robot's `max_speed`."""
_AMPLE = 300.0  # seconds in which `builtin` is to show that the goal can be reached
_SLACK = 4.0  # times `builtin`'s time that a mended controller gets, as it may wait for people
_SHARE_OF_THE_WAY = 0.5  # that a robot with no goal to reach must drive, of what it did


class Weaknesses(NamedTuple):
    """Of a scenario as a test. Of two, the lesser is the better."""

    unfair: bool = False
    """`builtin` does not pass it."""
    by_the_clock: bool = False
    """Something in it happens at a set time, and so may be over when a robot comes."""
    decoys: int = 0
    """How many pass it: the same controller made slower, and blind ones at several speeds."""

    def __str__(self) -> str:
        faults = [f"{BUILTIN} does not pass it either"] * self.unfair
        faults += ["a robot can pass it by coming at another moment"] * bool(
            self.by_the_clock and self.decoys
        )
        return f"It is a weak test: {', and '.join(faults)}." if faults else ""


def weaknesses(runner: TrialRunner, trial: Trial, failure: Failure) -> Weaknesses:
    if not (robots := robots_tried(trial, failure)):
        return Weaknesses()
    scenarios = [driven_by(BUILTIN, trial.data, robots)]
    if len(trial.scenario.actors) > len(robots) or trial.scenario.settings.events:
        scenarios += _decoys(trial, robots, failure)
    careful, *decoys = (each.result.passed for each in runner.run(scenarios, launched=False))
    return Weaknesses(not careful, not _all_timed(trial.scenario), sum(decoys))


def _decoys(trial: Trial, robots: Robots, failure: Failure) -> list[Data]:
    """A blind robot cannot share a controller's crash, and a ROS stack is too slow to try."""
    decoys = []
    for name, pace in _BLIND if failure.key else ():
        decoys.append(driven_by(f"{blind.__name__}:{name}", trial.data, robots, pace))
    for name, robot in robots.items() if trial.variant and not trial.variant.launcher else ():
        pace = (trial.result.metrics.get(f"{name}.speed_max") or robot.max_speed) / robot.max_speed
        decoys += [
            driven_by(robot.controller, trial.data, {name: robot}, pace * s) for s in _SLOWER
        ]
    return decoys


def _all_timed(scenario: Scenario) -> bool:
    """Whether everyone stands, or goes to a meeting that a pass needs."""
    for entry, config in scenario.actors.items():
        if isinstance(config, CrowdConfig):
            needed = f"{entry}.{MEETINGS}" in scenario.settings.expect
            walking = (group for group in config.groups if group.goals or group.follow)
            if not all(needed and group.when and group.when.meet for group in walking):
                return False
        elif not isinstance(config, RobotConfig):
            return False
    return not scenario.settings.events


def with_progress_expected(runner: TrialRunner, trial: Trial, failure: Failure) -> Trial:
    """So that standing still does not pass. Each robot has to arrive if `builtin` can, and
    otherwise to drive a good part of the way that it did."""
    settings, check = trial.scenario.settings, failure.check_in(trial)
    robots = robots_tried(trial, failure)
    if not (free := [name for name in robots if f"{name}.{ARRIVAL}" not in settings.expect]):
        return trial
    data, added = dict(trial.data), dict[str, object]()
    duration = settings.duration if check is None or check.broken else None  # if it may be longer
    ample = data | {"duration": max(duration, _AMPLE)} if duration else data
    (witness,) = runner.run([driven_by(BUILTIN, ample, robots)], launched=False)
    for name in free:
        if seconds := witness.result.metrics.get(f"{name}.time_to_goal"):
            added[f"{name}.{ARRIVAL}"] = True
            if duration:
                data["duration"] = duration = max(duration, math.ceil(_SLACK * seconds))
        elif metres := trial.result.metrics.get(f"{name}.path_length"):
            added[f"{name}.path_length"] = {"min": round(_SHARE_OF_THE_WAY * metres, 2)}
    data["expect"] = added | (data.get("expect") or {})
    (again,) = runner.run([data])
    return again if failure in failures_in(again) else replace(trial, data=data)
