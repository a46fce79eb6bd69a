import numpy as np
import pytest
from scipy.spatial import KDTree

from throng_sim.world.neighbours import (
    build_index,
    build_oblong_index,
    cells_near,
    neighbours_within,
    span,
)

LAYOUTS = {
    "room": lambda rng, n: rng.uniform(0, n**0.5, (n, 2)),
    "sparse": lambda rng, n: rng.uniform(-500, 500, (n, 2)),
    "far clusters": lambda rng, n: (
        rng.uniform(0, (n / 4) ** 0.5, (n, 2)) + 1e5 * rng.integers(0, 2, (n, 2))
    ),
    "row and a stray": lambda rng, n: np.r_[rng.uniform(0, (n, 1), (n - 1, 2)), [(1e5, 1e5)]],
    "column and a stray": lambda rng, n: np.r_[rng.uniform(0, (1, n), (n - 1, 2)), [(1e5, 1e5)]],
    "diagonal": lambda rng, n: rng.uniform(0, n, (n, 1)) + rng.uniform(0, 1, (n, 2)),
    "on cell borders": lambda rng, n: rng.integers(0, int(n**0.5), (n, 2)).astype(float),
}


def index_of(points, cell_size=1.0):
    x, y = np.array(points, float).reshape(-1, 2).T.copy()
    return build_index(x, y, cell_size)


def found(index, x, y, reach):
    out = np.empty(len(index.order), np.int64)
    return out[: neighbours_within(index, float(x), float(y), reach, out)].tolist()


@pytest.mark.parametrize("reach", [0.0, 0.4, 1.0, 3.0, 25.0, 700.0, 2e5, np.inf])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_finds_each_neighbour_once_as_a_kd_tree_does(layout, reach):
    rng = np.random.default_rng(1)
    points = LAYOUTS[layout](rng, 300)
    index, tree = index_of(points), KDTree(points)
    for point in np.r_[points, points[:60] + rng.normal(0, 5, (60, 2)), [(-1e6, 3e6)]]:
        assert sorted(found(index, *point, reach)) == sorted(tree.query_ball_point(point, reach))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_work_and_memory_per_agent_stay_small_at_any_count(layout):
    for count in (1_000, 100_000):
        points = LAYOUTS[layout](np.random.default_rng(2), count)
        index = index_of(points)
        visited = 0
        for x, y in points[:100]:
            cells = cells_near(index, x, y, 1.0)
            spans = [span(index, cells, part) for part in range(cells.spans)]
            visited += sum(stop - start for start, stop in spans)
        assert visited / 100 < 20
        assert len(index.starts) <= 16 * count + 1


def test_sorts_row_by_row_and_keeps_the_given_order_within_a_cell():
    points = np.array([(1.5, 1.5), (0.7, 0.2), (1.2, 0.1), (0.0, 0.0), (0.1, 1.1)])
    index = index_of(points)
    assert index.order.tolist() == [1, 3, 2, 4, 0]
    assert np.array_equal(np.c_[index.x, index.y], points[index.order])


def test_nobody_one_and_many_on_one_spot():
    assert found(index_of([]), 0, 0, 5.0) == []
    assert found(index_of([(3, 4)]), 0, 0, 5.0) == [0]
    assert found(index_of([(3, 4)]), 0, 0, 4.9) == []
    assert found(index_of([(3, 4)] * 50), 3, 4, 0.0) == list(range(50))


def test_positions_that_are_not_finite_are_nobodys_neighbours():
    index = index_of([(0, 0), (np.nan, 1), (np.inf, -np.inf), (1e300, 0), (0.5, 0)])
    assert found(index, 0, 0, 1.0) == [0, 4]
    assert found(index, np.nan, 0, 1.0) == []


def test_never_writes_past_the_end_of_out():
    room = np.full(5, -1)
    assert neighbours_within(index_of([(0, 0)] * 9), 0.0, 0.0, 1.0, room[:3]) == 3
    assert room.tolist() == [0, 1, 2, -1, -1]


@pytest.mark.parametrize("cell", [(0.3, 3.2), (5.0, 0.2)])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_oblong_cells_find_the_same(layout, cell):
    points = LAYOUTS[layout](np.random.default_rng(1), 300)
    index, tree = build_oblong_index(*points.T.copy(), *cell), KDTree(points)
    for point in points:
        assert sorted(found(index, *point, 2.5)) == sorted(tree.query_ball_point(point, 2.5))
