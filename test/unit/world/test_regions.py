import numpy as np
import pytest

from support.scenes import floor
from throng_sim.world.regions import Region
from throng_sim.world.walls import segment_clear


def test_a_rect_on_cell_borders_takes_no_neighbours():
    rows, cols = Region(rect=(0.3, 0.7, 0.6, 0.9)).cells(floor(2, 2))
    assert sorted(zip(rows, cols, strict=True)) == [(r, c) for r in (7, 8) for c in (3, 4, 5)]


@pytest.mark.parametrize("yaw", [0, 0.6, -2.2])
def test_a_region_thinner_than_a_cell_still_blocks(yaw):
    grid = floor(10, 10, resolution=0.5, origin=(0, 0, yaw))
    x, y = grid.from_local((5, 5))
    data = grid.data.copy()
    data[Region(rect=(x, y - 1e6, x + 0.01, y + 1e6)).cells(grid)] = 100
    walls = grid.with_data(data).walls
    for offset in np.linspace(-2, 2, 41):
        assert not segment_clear(walls, x - 2, y + offset, x + 2, y - offset, 0.0)


def test_a_concave_polygon():
    corner = Region(polygon=[(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
    assert corner.area() == 3
    assert corner.contains(np.array([(0.5, 1.5), (1.5, 1.5)])).tolist() == [True, False]


def test_a_region_off_the_map_has_no_cells():
    assert len(Region(circle=(50, 50, 1)).cells(floor(2, 2))[0]) == 0
