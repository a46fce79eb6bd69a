"""What went wrong in a run, in a form that tells one kind of failure from another."""

import math
import re
from typing import Any, NamedTuple

from throng_sim.models.robot.config import COLLISIONS, RobotConfig
from throng_sim.studies.hunt.lab import Trial

MEETINGS = ".missed_meetings"
"""A premise that a pass needs. A failure stands without it, as a robot that sticks meets nobody."""

_PARTICULARS = re.compile(r"-?\d[\d.e+-]*|(?<=of )'[^']*'|(?<=\()[^()]*(?=, line)")
_GAITS = {"standing": 0.2, "walking": 2.0, "running": math.inf}  # below so many metres a second
_GAIT_SPAN = (0.75, 0.25)  # seconds before a contact; after that a person is already pulling up
_SIDES = ("ahead of it", "on its left", "behind it", "on its right")


class Failure(NamedTuple):
    """Two that are equal are of one kind."""

    key: str
    """Of the expectation; empty if the controller raised an error, crashed or hung."""
    cause: str
    """The verdict's words without their numbers and names."""
    gait: str = ""
    """Of the other party to a contact."""

    @property
    def actor(self) -> str:
        return self.key.partition(".")[0]

    @property
    def metric(self) -> str:
        return self.key.partition(".")[2]


def failures_in(trial: Trial) -> list[Failure]:
    """Contacts come first. A run that is unsound or void has none, nor has a stack's error."""
    result = trial.result
    if "error" in result:
        own = not trial.unsound and trial.variant and not trial.variant.launcher
        return [Failure("", _PARTICULARS.sub("#", result["error"]))] if own else []
    expect = trial.scenario.settings.expect
    missed = [key for key, met in result["expect"].items() if not (met or key.endswith(MEETINGS))]
    if any(expect[key].premise for key in missed):
        return []
    found = [_failure(trial, key) for key in missed]
    return sorted(found, key=lambda failure: failure.metric not in COLLISIONS)


def _failure(trial: Trial, key: str) -> Failure:
    note = trial.result["moments"].get(key, [""])[-1]
    other = _other_party(trial, key)
    speed = other and speed_before(other, trial.result["moments"][key][0])
    gait = "" if speed is None else next(name for name, top in _GAITS.items() if speed < top)
    return Failure(key, _PARTICULARS.sub("#", note).removesuffix(", and gave up"), gait)


def _other_party(trial: Trial, key: str) -> Any:
    actor, _, metric = key.partition(".")
    contact = isinstance(trial.scenario.cast.get(actor), RobotConfig) and metric in COLLISIONS
    nearest = trial.result["bystanders"].get(key) if contact else None
    return nearest[0] if nearest and "a wall" not in trial.result["moments"][key][-1] else None


def speed_before(bystander: dict[str, Any], time: float) -> float:
    """Metres a second, just before that time."""
    first, last = (sample_at(bystander, time - ago) for ago in _GAIT_SPAN)
    return float(math.dist(first[1:3], last[1:3]) / (last[0] - first[0] or 1.0))


def sample_at(bystander: dict[str, Any], time: float) -> list[float]:
    """The nearest in time of its `track`."""
    nearest: list[float] = min(bystander["track"], key=lambda sample: abs(sample[0] - time))
    return nearest


def sentence(trial: Trial, failure: Failure) -> str:
    """What happened, for a person to read."""
    result = trial.result
    if not failure.key:
        return f"{result['error']}."
    finding = result["findings"][failure.key]
    if not (moment := result["moments"].get(failure.key)):
        return f"{finding}."
    time, x, y, note = moment
    story = f"At {time:.1f} s, at ({x:.1f}, {y:.1f}), {note}"
    if other := _other_party(trial, failure.key):
        side = _SIDES[round(other["bearing"] / (math.pi / 2)) % len(_SIDES)]
        pace = f" at {speed_before(other, time):.1f} m/s" * (failure.gait != "standing")
        story += f"; they were {side}, {failure.gait}{pace}"
    return f"{story} ({finding})."
