import numpy as np

from support.scenes import floor
from throng_sim.models.shared.traffic.claims import Claim, lane_along
from throng_sim.models.shared.traffic.clearing import Clearing

HALL = floor(12, 6)


def claim(y, **fields):
    lane, near = lane_along(np.array([[2.0, y], [10.0, y]]), 0.3, 2.5)
    return Claim("robot", (0.0, 4, 0), lane, near)._replace(**fields)


def test_a_clearing_serves_until_its_lane_or_the_map_has_changed():
    clearing = Clearing(HALL, [claim(3.0)], np.array([[2.0, 3.0, 0.3]]), 0.2)
    assert clearing.serves(HALL, [claim(3.05)])
    for others in ([claim(3.15)], [claim(3.0, near=5)], [claim(3.0)] * 2):
        assert not clearing.serves(HALL, others)
    assert not clearing.serves(floor(12, 6, (5, 0, 6, 2)), [claim(3.0)])


def test_one_for_people_on_foot_is_always_made_anew_as_they_move_within_their_lane():
    walkers = [claim(3.0, on_foot=True)]
    assert not Clearing(HALL, walkers, np.zeros((0, 3)), 0.2).serves(HALL, walkers)


def way_out_before_a_convoy(grid, y):
    """Of someone a metre ahead of four carts, which claim a lane eastward from x = 2 to 14."""
    lane, near = lane_along(np.array([[2.0, y], [14.0, y]]), 0.25, 5.5)
    carts = np.array([[x, y, 0.25] for x in (2.0, 3.0, 4.0, 5.0)])
    clearing = Clearing(grid, [Claim("carts", (0.0, 2, 0), lane, near)], carts, 0.2)
    return clearing.ways_out(np.array([complex(6.0, y - 0.1)]))[0]


def test_in_a_passage_people_retreat_before_a_convoy_though_the_way_past_it_is_shorter():
    assert way_out_before_a_convoy(floor(24, 1.3), 0.9).real > 5


def test_in_a_dead_end_they_squeeze_past_it():
    assert way_out_before_a_convoy(floor(14.3, 1.3), 0.9).real < 0


def test_in_the_open_they_only_step_aside():
    way = way_out_before_a_convoy(floor(24, 6), 3.0)
    assert abs(way) < 1
    assert way.imag < -abs(way.real)
