import math

import numpy as np
import pytest

from throng_sim.studies.scattering.analytic import Approach, braking_line
from throng_sim.studies.scattering.encounter import Encounter
from throng_sim.studies.scattering.measurement import QUANTITIES, least_distance, measure


def test_the_formations_are_the_published_ones():
    assert [Encounter(n, 0, 8000, 1).agents for n in (2, 4, 6, 8, 9, 10)] == [3, 14, 33, 60, 77, 95]


def test_the_analytic_curves():
    speed, braking, half = 0.012, 1e-5, 0.8
    approach = Approach(0.6, 1.0, speed, braking)
    least = (speed - math.sqrt(speed**2 - 2 * braking * half)) / braking
    contact = (speed - math.sqrt(speed**2 - 4 * braking * half)) / braking
    assert (approach.least_time, approach.contact_time) == pytest.approx((least, contact))
    assert approach.braking_for(least) == pytest.approx(braking)
    after = math.hypot(half + (speed - braking * contact) * 50, 0.6)
    times = np.array([0, least, contact, contact + 50])
    assert approach.distance(times) == pytest.approx([1, 0.6, 1, after])
    assert Approach(0.6, 1.0, speed).least_time == pytest.approx(half / speed)


def test_the_least_distance_lies_between_steps():
    assert least_distance(np.hypot(0.1 * (np.arange(20) - 7.3), 0.02)) == pytest.approx((7.3, 0.02))


def test_the_line_leaves_out_what_lies_beyond_its_root():
    impacts, brakings = [0.9, 0.1, 0.3, 0.5, 0.7], [5.0, 4.0, 2.0, 0.0, math.nan]
    assert braking_line(impacts, brakings) == pytest.approx((5.0, 0.5))
    assert braking_line([0.1], [1.0]) is None
    assert braking_line([0.1, 0.2], [1.0, 2.0]) is None


def test_phantoms_follow_their_curve_and_real_flocks_are_braked():
    real, phantom = (measure(Encounter(6, 0.115, 8000, 1, phantom=p)) for p in (False, True))
    assert real.values.keys() == set(QUANTITIES)
    assert len(real.series["speed"]) == 4 * real["t_int"] + 1
    times = np.arange(phantom["t_int"])
    curve = phantom.approach.distance(times)
    assert phantom.series["distance"][: len(times)] == pytest.approx(curve, abs=0.005)
    assert phantom["speed_dip"] < 0.3 < 3 < real["speed_dip"]
    assert phantom["t_least"] < real["t_least"]
    assert real["t_int_analytic"] == pytest.approx(real["t_int"], rel=0.05)


def test_flocks_that_pass_wide_never_meet():
    row = measure(Encounter(4, 1.5, 8000, 1)).row()
    assert row["met"] is False
    assert math.isnan(row["t_int"])
