"""The same failure with only the one, two or three people who were nearest to it.

Taking people out of a crowd one by one moves all the others, and the failure is gone. So these
scenarios put the few who matter where they were.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

from throng_sim.models.crowd.config import CrowdConfig
from throng_sim.models.evacuation.config import EvacuationConfig
from throng_sim.studies.engine.source import Data
from throng_sim.studies.hunt.failures import Failure, sample_at
from throng_sim.studies.hunt.lab import Trial

Keys = dict[str, Any]

_OF_MANY = ("count", "party", "leader", "rate", "until")  # keys that one person has no use for
_RUN_UPS = (2.0, 1.0, 4.0)  # seconds before the failure from which a walk is re-enacted
_SLIPS = (0.0, -0.25, 0.25, -0.5, 0.5)  # seconds by which it may have to begin earlier or later
_BEYOND = (3.0, 0.6)  # metres past the place of the failure; the second is for where a wall is near
_STILL = 0.2  # metres a second below which one stands
_SETTING_OFF = 0.2  # seconds lost for each metre a second, at the crowd's usual acceleration


def with_fewer_people(trial: Trial, failure: Failure) -> Iterator[Data]:
    scenario, result = trial.scenario, trial.result
    crowds = [
        entry
        for entry, config in scenario.actors.items()
        if isinstance(config, CrowdConfig | EvacuationConfig) or config.recorded
    ]
    near = [b for b in result.get("bystanders", {}).get(failure.key, ()) if b["actor"] in crowds]

    def among(groups: list[Keys]) -> Data:
        entry, actors = near[0]["actor"], trial.data["actors"]
        kept = actors[entry] if isinstance(scenario.actors[entry], CrowdConfig) else {}
        others = {name: keys for name, keys in actors.items() if name not in crowds}
        return trial.data | {"actors": others | {entry: kept | {"type": "crowd", "groups": groups}}}

    for count in range(1, len(near) + 1):
        time, few = result["moments"][failure.key][0], near[:count]
        if all(isinstance(scenario.actors[one["actor"]], CrowdConfig) for one in few):
            yield among([_as_written(trial.data, one) for one in few])
        for slip, run_up, cued, beyond in product(_SLIPS, _RUN_UPS, (True, False), _BEYOND):
            cue = failure.actor if cued else None
            yield among([_as_seen(one, time, run_up, slip, beyond, cue) for one in few])


def _as_written(data: Data, bystander: Keys) -> Keys:
    group = data["actors"][bystander["actor"]]["groups"][bystander["group"]]
    return {k: v for k, v in group.items() if k not in _OF_MANY} | {"start": bystander["start"]}


def _as_seen(
    bystander: Keys, time: float, run_up: float, slip: float, beyond: float, cue: str | None
) -> Keys:
    """A straight walk through the place of the failure, by the clock or on the robot's `cue`."""
    (began, *start), (ended, *end) = (sample_at(bystander, t)[:3] for t in (time - run_up, time))
    metres = math.dist(start, end)
    if metres <= _STILL * (ended - began):
        return {"start": end, "stay": True}
    speed = metres / (ended - began)
    goal = [round(b + (b - a) * beyond / metres, 2) for a, b in zip(start, end, strict=True)]
    sets_off = max(began + slip - _SETTING_OFF * speed, 0.0)
    timing: Keys = {"delay": round(sets_off, 2)}
    if cue:
        robot_was = sample_at(bystander, sets_off)[3:]
        timing = {"when": {"actor": cue, "within": round(math.dist(robot_was, start), 2)}}
    return {"start": start, "goals": [goal], "speed": round(speed, 2), "attention": 0, **timing}
