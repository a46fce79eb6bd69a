import numpy as np
import pytest

from support.mazes import KINDS, drawn, reference_costs
from throng_sim.planning.flow_field import UNREACHABLE, downhill, flow_field


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("dearest", [None, 3, 1e5])
def test_costs_are_dijkstras_and_downhill_pays_exactly_them(kind, dearest):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        free = ~kind(rng)
        terrain = dearest and (dearest ** rng.random(free.shape)).astype(np.float32)
        goals = rng.choice(np.argwhere(free), 3)
        costs = flow_field(free, *goals.T, terrain)
        np.testing.assert_allclose(costs, reference_costs(free, goals, 10, 14, terrain), 1e-12)
        for row, col in np.argwhere((costs > 0) & (costs != UNREACHABLE))[::5]:
            up, right = downhill(costs, row, col)
            step = (14 if up and right else 10) * (float(terrain[row, col]) if dearest else 1)
            assert free[row + up, col] & free[row, col + right]
            assert costs[row, col] - costs[row + up, col + right] == pytest.approx(step)


def test_walls_shut_rooms_and_blocked_goals_are_unreachable():
    free = drawn("..#.", "..#.").walkable
    costs = flow_field(free, [0, 0, 0], [0, 0, 2])
    assert costs.tolist() == [[0, 10, UNREACHABLE, UNREACHABLE], [10, 14, UNREACHABLE, UNREACHABLE]]
    assert [downhill(costs, 0, col) for col in (0, 2, 3)] == [(0, 0), (0, -1), (0, 0)]
    assert np.all(flow_field(free, [], []) == UNREACHABLE)


def test_two_kilometres_of_dear_ground_at_five_centimetres_are_exact():
    free = np.ones((2, 40_000), bool)
    costs = flow_field(free, [0], [0], np.full(free.shape, 10_001, np.float32))
    assert costs[0, -1] == 39_999 * 100_010 > 2**31


@pytest.mark.parametrize("factor", [0.5, np.nan, np.inf])
def test_bad_terrain_is_refused(factor):
    with pytest.raises(ValueError, match="finite factors of at least 1"):
        flow_field(np.ones((2, 2), bool), [0], [0], np.full((2, 2), factor, np.float32))


def test_a_goal_off_the_grid_is_refused():
    with pytest.raises(ValueError, match="outside the 2 rows"):
        flow_field(np.ones((2, 2), bool), [-1], [0])
