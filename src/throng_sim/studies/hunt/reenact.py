"""The same failure with only the one, two or three people who were nearest to it.

Taking people out of a crowd one by one moves all the others, and the failure is gone. So these
scenarios put the few who matter where they were, timed by the robot or else by the clock.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

from throng_sim.models.crowd.config import CrowdConfig
from throng_sim.models.evacuation.config import EvacuationConfig
from throng_sim.studies.engine.source import Data
from throng_sim.studies.hunt.failures import (
    MEETINGS,
    Failure,
    bystanders_of,
    sample_at,
    speed_before,
)
from throng_sim.studies.hunt.trials import Trial
from throng_sim.studies.hunt.watch import Bystander

Keys = dict[str, Any]

_OF_MANY = ("count", "party", "leader", "rate", "until")  # keys that one person has no use for
_RUN_UPS = (2.0, 4.0, 1.0)  # seconds before the failure from which a walk is re-enacted
_SLIPS = (0.0, -0.25, 0.25, -0.5, 0.5)  # seconds by which it may have to be later or earlier
_BEYOND = (3.0, 0.6)  # metres past the place of the failure; the second is for where a wall is near
_STILL = 0.2  # metres a second below which one stands
_SETTING_OFF = 0.2  # seconds lost for each metre a second, at the crowd's usual acceleration
_NEAR = 1.5  # metres that count as having met, as in the bundled encounters


def with_fewer_people(trial: Trial, failure: Failure) -> Iterator[Data]:
    scenario, check = trial.scenario, failure.check_in(trial)
    crowds = [
        entry
        for entry, config in scenario.actors.items()
        if isinstance(config, CrowdConfig | EvacuationConfig) or config.recorded
    ]
    near = [one for one in bystanders_of(trial, failure.key) if one["actor"] in crowds]

    def among(groups: list[Keys]) -> Data:
        entry, actors = near[0]["actor"], trial.data["actors"]
        kept = actors[entry] if isinstance(scenario.actors[entry], CrowdConfig) else {}
        others = {name: keys for name, keys in actors.items() if name not in crowds}
        data = trial.data | {"actors": others | {entry: kept | {"type": "crowd", "groups": groups}}}
        if any((group.get("when") or {}).get("meet") for group in groups):
            premise = {f"{entry}.{MEETINGS}": {"max": 0, "premise": True}}
            data["expect"] = premise | data["expect"]
        return data

    for count in range(1, len(near) + 1):
        assert check
        time, few = check.incidents[0].time, near[:count]
        if all(isinstance(scenario.actors[one["actor"]], CrowdConfig) for one in few):
            yield among([_as_written(trial.data, one) for one in few])
        meeting: Keys = {"actor": failure.actor}
        cues = [meeting | {"on_course": True}, meeting, None]
        for cue, slip, run_up, beyond in product(cues, _SLIPS, _RUN_UPS, _BEYOND):
            yield among([_as_seen(one, time, run_up, slip, beyond, cue) for one in few])


def _as_written(data: Data, bystander: Bystander) -> Keys:
    group = data["actors"][bystander["actor"]]["groups"][bystander["group"]]
    return {k: v for k, v in group.items() if k not in _OF_MANY} | {"start": bystander["start"]}


def _as_seen(
    bystander: Bystander, time: float, run_up: float, slip: float, beyond: float, cue: Keys | None
) -> Keys:
    """A straight walk through the place of the failure: to meet the robot there, given the keys of
    a `cue`, and otherwise by the clock."""
    start, end = (sample_at(bystander, t)[1:3] for t in (time - run_up, time))
    metres, speed = math.dist(start, end), speed_before(bystander, time)
    if speed <= _STILL or not metres:
        return {"start": end, "stay": True, "attention": 0}
    goal = [round(b + (b - a) * beyond / metres, 2) for a, b in zip(start, end, strict=True)]
    walk = {"start": start, "goals": [goal], "speed": round(speed, 2), "attention": 0}
    if not cue:
        sets_off = time + slip - metres / speed - _SETTING_OFF * speed
        return walk | {"delay": round(max(sets_off, 0.0), 2)}
    when = cue | {"meet": end, "near": _NEAR} | ({"lead": -slip} if slip < 0 else {})
    return walk | {"when": when} | ({"delay": slip} if slip > 0 else {})
