import numpy as np
import pytest
import shapely

from throng_sim.world import walls as w
from throng_sim.world.grid import Grid


def clutter(seed):
    """A turned grid, and its walls as polygons for an independent library to measure."""
    rng = np.random.default_rng(seed)
    grid = Grid(100 * (rng.random((23, 31)) < 0.03), 0.25, (3.0, -2.0, rng.uniform(-3, 3)))
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    cells = np.argwhere(grid.data)[:, ::-1]
    solid = [shapely.Polygon(grid.from_local((cell + square) * 0.25)) for cell in cells]
    return rng, grid, shapely.GeometryCollection([*solid, shapely.LinearRing(grid.corners())])


@pytest.mark.parametrize("seed", range(4))
def test_distances_are_exact(seed):
    rng, grid, solid = clutter(seed)
    centres = grid.centres(*np.indices(grid.data.shape))
    assert grid.walls.room == pytest.approx(
        shapely.distance(shapely.points(centres), solid), abs=1e-6
    )
    for a, b in grid.from_local(rng.random((200, 2, 2)) * (7.75, 5.75)):
        assert w.nearest_wall(grid.walls, *a, np.inf)[0] == pytest.approx(
            solid.distance(shapely.Point(a)), abs=1e-9
        )
        gap = solid.distance(shapely.LineString([a, b]))
        assert w.segment_clearance(grid.walls, *a, *b, np.inf) == pytest.approx(gap, abs=1e-9)
        assert w.segment_clear(grid.walls, *a, *b, 0.2) == (gap >= 0.2)
        assert w.segment_clear(grid.walls, *a, *b, 0.0) == (gap > 0)


def test_no_sight_between_cells_that_meet_at_a_corner():
    walls = Grid(100 * np.eye(4)).walls
    assert not w.segment_clear(walls, 2.5, 1.5, 1.5, 2.5, 0.0)


def test_the_way_from_a_wall_turns_with_the_map():
    grid = Grid(np.zeros((10, 10)), 1.0, (0.0, 0.0, np.pi / 2))
    assert w.nearest_wall(grid.walls, -5.0, 0.5, 2.0) == pytest.approx((0.5, 0.0, 1.0))


def test_the_open_plane_has_no_walls():
    assert w.segment_clear(w.OPEN_PLANE, -1e3, 0.0, 1e3, 5.0, 2.0)
    assert w.disc_fits(w.OPEN_PLANE, -7.0, 0.0, 2.0)
