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
