import numpy as np

from throng_sim.planning.polyline import Polyline

ELL = Polyline([(0, 0), (3, 0), (3, 0), (3, 4)])


def test_points_are_found_by_distance_and_clamped_to_the_ends():
    assert ELL.length == 7
    assert [ELL.at(arc) for arc in (-1, 1, 3, 5, 9)] == [[0, 0], [1, 0], [3, 0], [3, 2], [3, 4]]


def test_a_part_keeps_its_corners():
    assert ELL.between(2, 4) == [[2, 0], [3, 0], [3, 1]]


def test_subdividing_keeps_the_line():
    fine = ELL.subdivided(0.7)
    assert np.diff(fine.arcs).max() <= 0.7
    assert np.isclose(fine.length, 7)
    assert [3, 0] in fine.points.tolist()


def test_a_single_point_is_a_line_of_no_length():
    dot = Polyline([(1, 2), (1, 2)]).subdivided(0.1)
    assert (dot.length, dot.at(1.0), len(dot.headings())) == (0, [1, 2], 0)
