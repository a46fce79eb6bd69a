"""The progress checker."""

import math

import numpy as np

from throng_sim.models.shared.progress import (
    ProgressChecker,
    check_progress,
    progress_checkers,
    restart_progress,
)


def progress_at(checker, distances):
    """The times of progress, given one distance a second."""
    return [time for time, left in enumerate(distances) if check_progress(checker, left, time)]


def test_small_gains_count_once_they_add_up():
    checker = ProgressChecker(min_gain=0.25)
    assert progress_at(checker, [10.0, 9.9, 9.8, 9.7, 9.6]) == [0, 3]
    assert checker.since == 3


def test_ground_that_is_lost_and_won_back_is_no_progress():
    assert progress_at(ProgressChecker(0.25), [10.0, 30.0, 20.0, 10.0, 9.0]) == [0, 4]


def test_a_new_route_is_no_progress_but_moving_along_it_is():
    assert progress_at(ProgressChecker(0.25, max_setback=1.5), [10.0, 30.0, 29.0]) == [0, 2]


def test_a_restart_forgets_what_came_before():
    checker = ProgressChecker(0.25)
    check_progress(checker, 1.0, 0.0)
    restart_progress(checker, 8.0, 5.0)
    assert not check_progress(checker, 8.0, 6.0)
    assert checker.since == 5
    assert check_progress(checker, 7.0, 7.0)


def test_each_record_is_a_checker_of_its_own():
    checkers = progress_checkers(2, 0.25, 1.5).view(np.recarray)
    assert progress_at(checkers[0], [10.0, 9.9, 30.0, 29.0]) == [0, 3]
    assert checkers.least.tolist() == [29.0, math.inf]
