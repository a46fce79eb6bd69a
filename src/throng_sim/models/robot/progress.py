"""Failure to progress: how long the robot goes without getting any nearer to its goal."""

import math

from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.structs import Struct
from throng_sim.core.vectors import length
from throng_sim.models.actor import Cause, Incident
from throng_sim.models.robot.mission import Goals
from throng_sim.models.robot.tallies import Peak, set_peak

_GAIN = 0.05  # metres nearer than ever before that count, so that jitter does not
_ROUNDING = 1e-10  # seconds; under the nanosecond that times are rounded to


class Progress(Struct):
    """By the straight distance, so a detour that leads away counts until it has paid off."""

    patience: float  # seconds after which it gives up
    longest: Peak
    latest: Peak  # the metres to the goal at the last gain
    gave_up: bool
    under_way: bool
    ended_by_giving_up: bool  # whether `longest` is of the spell at which it did
    last_spell: float  # the seconds of that spell, or else of the longest
    goal: complex = complex(math.nan)
    goal_yaw: float

    def incidents(self) -> list[Incident]:
        note = f"got no nearer to the goal for {self.last_spell:.2f} s"
        if not self.ended_by_giving_up:
            return self.longest.incidents(note)
        (incident,) = self.longest.incidents(f"{note}, and gave up")
        return [incident._replace(cause=Cause.GAVE_UP)]


@inlined_leaf
def note_progress(progress: Progress, goals: Goals, time: float, place: complex) -> None:
    """For the tick that ends at `time`."""
    if goals.reached == len(goals.places) or progress.gave_up:
        progress.goal = complex(math.nan)
        return
    goal, yaw, latest = goals.places[goals.reached], goals.yaws[goals.reached], progress.latest
    distance, same = length(goal - place), goal == progress.goal and yaw == progress.goal_yaw
    if not same or distance < latest.value - _GAIN:
        progress.under_way, progress.goal, progress.goal_yaw = progress.under_way or same, goal, yaw
        set_peak(latest, distance, time, place)
        return
    seconds, longest = time - latest.time, progress.longest
    progress.gave_up = progress.under_way and seconds >= progress.patience - _ROUNDING
    if seconds > longest.value + _ROUNDING or progress.gave_up:
        set_peak(longest, max(seconds, longest.value), latest.time, latest.place)
        progress.last_spell, progress.ended_by_giving_up = seconds, progress.gave_up
