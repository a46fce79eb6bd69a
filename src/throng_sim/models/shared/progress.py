"""The progress checker, which tells whether something is still getting nearer to its goal."""

import math

import numpy as np
from numpy.typing import NDArray

from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.records import record_dtype
from throng_sim.core.structs import Struct


class ProgressChecker(Struct):
    """Keeps the least distance to go so far, and its time. The caller chooses the units."""

    min_gain: float  # the distance must fall by more than this, so that jitter is not progress
    max_setback: float = math.inf  # if it rises by more than this, the route is taken to be new
    least: float = math.inf
    since: float  # the time of the last progress


def progress_checkers(count: int, min_gain: float, max_setback: float) -> NDArray[np.void]:
    """(count,) records, each of which a kernel can use as a `ProgressChecker`."""
    fields = ProgressChecker(min_gain, max_setback)._asdict()
    dtype = record_dtype([(name, "f8") for name in fields])
    return np.array([tuple(fields.values())], dtype).repeat(count)


@inlined_leaf
def check_progress(checker: ProgressChecker, distance: float, time: float) -> bool:
    """Take in the distance to go, and return whether it is progress.

    The length of a new route is what later distances are compared with, but is not progress.
    """
    if distance > checker.least + checker.max_setback:
        checker.least = distance
    elif distance < checker.least - checker.min_gain:
        restart_progress(checker, distance, time)
        return True
    return False


@inlined_leaf
def restart_progress(checker: ProgressChecker, distance: float, time: float) -> None:
    """Measure from this distance and time on."""
    checker.least, checker.since = distance, time
