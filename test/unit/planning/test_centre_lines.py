import numpy as np
import pytest
from scipy import ndimage

from support.mazes import KINDS
from throng_sim import Grid, Planner


def obstacles(free):
    return ndimage.label(~np.pad(free, 1), np.ones((3, 3)))[1]


@pytest.mark.parametrize("kind", KINDS)
def test_lines_part_all_obstacles_and_join_all_that_free_space_joins(kind):
    for seed in range(10):
        free = ~kind(np.random.default_rng(seed))
        planner = Planner(Grid(100 * ~free))
        chessboard = ndimage.distance_transform_cdt(np.pad(free, 1))[1:-1, 1:-1]
        assert np.array_equal(planner.distance, chessboard)
        assert free[planner.corridors].all()
        assert obstacles(planner.corridors) == obstacles(free)
        assert ndimage.label(planner.corridors)[1] == ndimage.label(free)[1]


def test_a_dead_end_gets_a_line_down_its_middle():
    rows, cols = np.nonzero(Planner(Grid(np.zeros((9, 40)))).corridors)
    assert set(rows) == {4}
    assert list(cols) == list(range(4, 36))
