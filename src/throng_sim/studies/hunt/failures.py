"""What went wrong in a run, in a form that tells one kind of failure from another."""

import math
from typing import NamedTuple

from throng_sim.core.errors import AbortKind
from throng_sim.models.actor import Cause
from throng_sim.models.robot.config import COLLISIONS
from throng_sim.report.verdict import Check
from throng_sim.studies.hunt.trials import Trial
from throng_sim.studies.hunt.watch import Bystander

MEETINGS = "missed_meetings"
"""A premise that a pass needs. A failure stands without it, as a robot that sticks meets nobody."""

_GAITS = {"standing": 0.2, "walking": 2.0, "running": math.inf}  # below so many metres a second
_GAIT_SPAN = (0.75, 0.25)  # seconds before a contact; after that a person is already pulling up
_SIDES = ("ahead of it", "on its left", "behind it", "on its right")


class Failure(NamedTuple):
    """Two that are equal are of one kind."""

    key: str
    """Of the expectation; empty if the controller raised an error, crashed or hung."""
    cause: Cause | AbortKind
    gait: str = ""
    """Of the other party to a contact."""
    origin: str = ""
    """Of an error."""

    @property
    def actor(self) -> str:
        return self.key.partition(".")[0]

    @property
    def metric(self) -> str:
        return self.key.partition(".")[2]

    def check_in(self, trial: Trial) -> Check | None:
        return next((check for check in trial.result.missed if check.key == self.key), None)


def failures_in(trial: Trial) -> list[Failure]:
    """Contacts come first. A run that is unsound has none, nor has a stack's error. Without its
    premise, a run has only those that are broken for good."""
    if abort := trial.result.abort:
        own = not trial.unsound and trial.variant and not trial.variant.launcher
        return [Failure("", abort.kind, origin=abort.origin)] if own else []
    missed = [check for check in trial.result.missed if check.key.partition(".")[2] != MEETINGS]
    took_place = not any(check.bound.premise for check in missed)
    found = [_failure(trial, check) for check in missed if check.broken or took_place]
    return sorted(found, key=lambda failure: failure.metric not in COLLISIONS)


def _failure(trial: Trial, check: Check) -> Failure:
    if not check.incidents:
        return Failure(check.key, Cause.UNSTATED)
    first, gait = check.incidents[0], ""
    if other := _other_party(trial, check):
        gait = next(name for name, top in _GAITS.items() if speed_before(other, first.time) < top)
    return Failure(check.key, first.cause, gait)


def bystanders_of(trial: Trial, key: str) -> list[Bystander]:
    found: list[Bystander] = trial.result.details.get("bystanders", {}).get(key, [])
    return found


def _other_party(trial: Trial, check: Check) -> Bystander | None:
    near = bystanders_of(trial, check.key)
    return near[0] if near and check.incidents[0].other is not None else None


def speed_before(bystander: Bystander, time: float) -> float:
    """Metres a second, just before that time."""
    first, last = (sample_at(bystander, time - ago) for ago in _GAIT_SPAN)
    return float(math.dist(first[1:3], last[1:3]) / (last[0] - first[0] or 1.0))


def sample_at(bystander: Bystander, time: float) -> list[float]:
    """The nearest in time of its `track`."""
    nearest: list[float] = min(bystander["track"], key=lambda sample: abs(sample[0] - time))
    return nearest


def sentence(trial: Trial, failure: Failure) -> str:
    """What happened, for a person to read."""
    if (check := failure.check_in(trial)) is None:
        return f"{trial.result.why}."
    if not check.incidents:
        return f"{check.finding}."
    time, x, y, note, *_ = check.incidents[0]
    story = f"At {time:.1f} s, at ({x:.1f}, {y:.1f}), {note}"
    if other := _other_party(trial, check):
        side = _SIDES[round(other["bearing"] / (math.pi / 2)) % len(_SIDES)]
        pace = f" at {speed_before(other, time):.1f} m/s" * (failure.gait != "standing")
        story += f"; they were {side}, {failure.gait}{pace}"
    return f"{story} ({check.finding})."
