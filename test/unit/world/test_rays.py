import math
from itertools import product

import numpy as np
import pytest

from throng_sim.world.rays import wall_ranges
from throng_sim.world.walls import walls_of

CELL, AHEAD = 0.25, np.array([[1.0, 0.0]])


@pytest.mark.parametrize("quarter_turns", range(-4, 5))
def test_a_ray_along_the_edge_between_cells_goes_as_far_as_one_just_beside_it(quarter_turns):
    """Rounding leaves such a ray a slope of 1e-16, and it can be in either cell."""
    blocked = np.random.default_rng(0).random((40, 40)) < 0.02
    walls, heading = walls_of(blocked, CELL, (0.0, 0.0, 0.0)), quarter_turns * math.pi / 2
    along = 1j**quarter_turns

    def range_from(place):
        return wall_ranges(walls, place.real, place.imag, heading, AHEAD, 20.0)[0]

    for col, row in product(range(1, 40), repeat=2):
        place = CELL * (complex(col, row) + 0.4 * along)
        least, most = sorted(range_from(place + side * 1e-6j * along) for side in (-1, 1))
        assert least - 1e-6 <= range_from(place), place
        assert range_from(place) <= 40 * CELL
        if most - least < 1e-6:
            assert range_from(place) == pytest.approx(least), place
