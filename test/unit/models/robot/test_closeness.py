"""The prices of a manoeuvre's steps, and that the short cuts in finding the best change nothing."""

import numpy as np
import pytest

from throng_sim import Simulation, load_scenario
from throng_sim.models.robot.builtin.closeness import STEP, Care, company_of, passing
from throng_sim.models.robot.builtin.following import Body
from throng_sim.models.robot.builtin.manoeuvres import KEPT, choose
from throng_sim.models.robot.builtin.memory import TRACK, tracks_in
from throng_sim.models.robot.drive import Chassis, Motion
from throng_sim.world.shapes import shape_of

BODY = Body(Chassis(speed=1.0, deceleration=1.0, dt=0.05), shape_of(None, 0.3))
FULL_CARE = Care(1.0, 1.0)


@pytest.mark.parametrize("origin", [0j, 9e5 - 9e5j])
@pytest.mark.parametrize("column", [0, 15, 16, 39])
@pytest.mark.parametrize(("gap", "price"), [(0.251, 0.0), (0.249, 6 * 0.004**2), (0.125, 1.5)])
def test_one_who_stands_costs_the_same_anywhere_among_many(origin, column, gap, price):
    tracks = np.zeros(40, TRACK)
    tracks["place"], tracks["radius"] = origin + 5 * np.exp(1j * np.arange(40)), 0.2
    tracks["place"][column] = origin + 0.1 + (0.5 + gap) * 1j
    before, after = (Motion(origin.real + x, origin.imag, 0.0) for x in (0.0, 0.2))
    found, blocked = passing(company_of(tracks, origin, FULL_CARE), BODY, before, after, 0.0)
    assert found == pytest.approx(price * STEP, rel=1e-5)
    assert not blocked


@pytest.mark.slow
def test_the_best_manoeuvre_is_the_same_in_an_order_that_shares_no_steps():
    simulation = Simulation(load_scenario("encounter_dense_crowd", {"twins": []}))
    pilot, chosen = simulation.actors["robot"].builtin._pilot, set()
    rest = np.arange(KEPT + 1, len(pilot.plans))
    apart = np.r_[0, KEPT, rest[np.argsort(rest % 7, kind="stable")]]
    for _ in range(40):
        for _ in range(12):
            simulation.step()
        place = complex(*pilot.course.motion[:2])
        company = company_of(tracks_in(pilot.memory).copy(), place, FULL_CARE)
        best = choose(pilot.course, company, pilot.plans)
        assert apart[choose(pilot.course, company, pilot.plans[apart])] == best
        chosen.add(best)
    assert len(chosen) > 5
