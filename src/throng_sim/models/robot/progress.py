"""Failure to progress: how long the robot goes without getting any nearer to its goal."""

import math

from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.structs import Struct
from throng_sim.core.vectors import length
from throng_sim.models.actor import Cause, Incident
from throng_sim.models.robot.mission import Goals
from throng_sim.models.robot.tallies import Peak, set_peak
from throng_sim.models.shared.progress import ProgressChecker, check_progress, restart_progress

_MIN_GAIN = 0.05  # metres nearer to the goal that count as progress; less may be jitter
_ROUNDING = 1e-10  # seconds; under the nanosecond that times are rounded to


class FailureToProgress(Struct):
    """It measures the straight distance, so a detour is no progress until it has paid off."""

    patience: float  # seconds after which it gives up
    longest: Peak
    checker: ProgressChecker
    place: complex  # where it last made progress
    gave_up: bool
    under_way: bool
    ended_by_giving_up: bool  # `longest` has the time and place of the spell in which it gave up
    last_spell: float  # the seconds of that spell, or else of the longest one
    goal: complex = complex(math.nan)
    goal_yaw: float

    @classmethod
    def after(cls, patience: float | None) -> "FailureToProgress":
        """With a `patience` of None, the robot never gives up."""
        return cls(patience or math.inf, Peak(), ProgressChecker(_MIN_GAIN))

    def incidents(self) -> list[Incident]:
        note = f"got no nearer to the goal for {self.last_spell:.2f} s"
        if not self.ended_by_giving_up:
            return self.longest.incidents(note)
        (incident,) = self.longest.incidents(f"{note}, and gave up")
        return [incident._replace(cause=Cause.GAVE_UP)]


@inlined_leaf
def note_progress(progress: FailureToProgress, goals: Goals, time: float, place: complex) -> None:
    """For the tick that ends at `time`."""
    if goals.reached == len(goals.places) or progress.gave_up:
        progress.goal = complex(math.nan)
        return
    goal, yaw, checker = goals.places[goals.reached], goals.yaws[goals.reached], progress.checker
    if goal != progress.goal or yaw != progress.goal_yaw:
        progress.goal, progress.goal_yaw, progress.place = goal, yaw, place
        restart_progress(checker, length(goal - place), time)
        return
    if check_progress(checker, length(goal - place), time):
        progress.under_way, progress.place = True, place
        return
    seconds, longest = time - checker.since, progress.longest
    progress.gave_up = progress.under_way and seconds >= progress.patience - _ROUNDING
    if seconds > longest.value + _ROUNDING or progress.gave_up:
        set_peak(longest, max(seconds, longest.value), checker.since, progress.place)
        progress.last_spell, progress.ended_by_giving_up = seconds, progress.gave_up
