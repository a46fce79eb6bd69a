"""The state machine of one vehicle, with a scripted vehicle and no simulation."""

from itertools import groupby
from types import SimpleNamespace

import numpy as np
import pytest

from throng_sim.models.shared.traffic.claims import (
    KEY,
    LINGER,
    REVIEW_PERIOD,
    TURN,
    Claim,
    Precedence,
    lane_along,
)
from throng_sim.models.shared.traffic.drivers import Driver
from throng_sim.models.shared.traffic.standstill import STANDSTILL
from throng_sim.models.shared.traffic.states import WayState
from throng_sim.models.shared.traffic.vehicle import HELD_AFTER
from throng_sim.models.stage import Snapshot, Stage, State
from throng_sim.world.agents import AGENT

pytestmark = pytest.mark.filterwarnings("ignore:standstill")

FREE, CLAIMING, INSISTING, RESTING, PULLING_ASIDE, WAITING_ASIDE = WayState
PATIENCE, RADIUS = 5.0, 0.3
IN_THE_LANE, FAR_OFF = (1.0, 0.0), (1.0, 9.0)


class Cart:
    """It stands at the origin with 10 m to go along x. Tests say what its searches find."""

    half_width, speed, finds_own_detours = RADIUS, 1.0, False

    def __init__(self):
        self.place, self.left = (0.0, 0.0), 10.0
        self.detour, self.has_passing_place = np.inf, True
        self.searches = self.detours = self.resumed = 0

    def remaining(self):
        return self.left

    def lane(self):
        return np.array([self.place, (10.0, 0.0)]), 0.0

    def go_round(self, standing, extra):
        self.searches += 1
        self.detours += self.detour < extra
        return self.detour < extra

    def pull_aside(self, standing, lanes):
        return self.has_passing_place

    def resume(self):
        self.resumed, self.left = self.resumed + 1, 10.0


def standing_at(place, signal):
    agents = np.zeros(1, AGENT)
    agents["x"], agents["y"], agents["radius"] = *place, RADIUS
    return State(agents, signal=signal)


class Road:
    """A cart under a `Driver`, and one other actor. Every tick is a review."""

    def __init__(self, precedence=Precedence.SWARM, patience=PATIENCE, *, can_be_asked=True):
        config = SimpleNamespace(makes_room=lambda: can_be_asked)
        cast, rng = {"cart": config, "other": config}, np.random.default_rng(0)
        stage = Stage("cart", REVIEW_PERIOD, rng, 0, None, None, 0.0, cast, None, None)
        self.cart, self.tick = Cart(), 0
        self.driver = Driver(self.cart, stage, precedence, patience)

    def run(self, seconds, other=IN_THE_LANE, claim=None, speed=0.0):
        """The states that it goes through, each with the time at which it was first seen."""
        seen = []
        for _ in range(round(seconds / REVIEW_PERIOD)):
            time = self.tick * REVIEW_PERIOD
            if speed:
                self.cart.left -= speed * REVIEW_PERIOD
            states = {
                "cart": standing_at(self.cart.place, self.driver.signal),
                "other": standing_at(other, claim.as_signal() if claim else {}),
            }
            self.driver.update(Snapshot(self.tick, time, None, states))
            assert (KEY in self.driver.signal) == self.driver.state.has_claim
            seen.append((self.driver.state, time))
            self.tick += 1
        return [next(spell) for _, spell in groupby(seen, key=lambda each: each[0])]

    def states(self, *args, **keys):
        return [state for state, _ in self.run(*args, **keys)]


def oncoming(precedence, *, insists=True):
    """The other's claim to a lane through the cart."""
    lane = lane_along(np.array([IN_THE_LANE, (-10.0, 0.0)]), RADIUS, 2.5)
    return Claim("other", (0.0, int(precedence), 1), *lane, insists)


def test_a_blocked_vehicle_claims_then_insists_then_rests_and_insists_again():
    *first_turn, (again, _) = Road().run(PATIENCE + TURN + 5)
    assert first_turn == [
        (FREE, 0.0),
        (CLAIMING, HELD_AFTER),
        (INSISTING, PATIENCE),
        (RESTING, PATIENCE + TURN),
    ]
    assert again is INSISTING


def test_a_failed_turn_puts_it_behind_the_lowest_rank():
    road = Road(Precedence.CONVOY)
    road.run(PATIENCE + TURN + 5)
    assert tuple(road.driver.signal[KEY]["rank"]) > oncoming(Precedence.CROWD).rank


def test_it_claims_nothing_while_it_moves_or_its_lane_is_clear():
    assert Road().states(8, speed=1.0) == [FREE]
    assert Road().states(60, FAR_OFF) == [FREE]


def test_its_claim_lingers_after_the_lane_has_cleared():
    road = Road()
    road.run(6.5)
    assert road.run(8, FAR_OFF, speed=1.0) == [(INSISTING, 6.5), (FREE, 6.5 + LINGER)]


def test_it_takes_a_short_detour_instead_of_insisting():
    road = Road()
    road.cart.detour = 2.0
    assert road.states(PATIENCE + 2) == [FREE, CLAIMING]
    assert road.cart.searches == 1


@pytest.mark.parametrize("can_be_asked", [True, False])
def test_it_takes_a_long_detour_at_once_only_if_the_blocker_cannot_be_asked(can_be_asked):
    road = Road(can_be_asked=can_be_asked)
    road.cart.detour = 35.0
    assert road.states(PATIENCE + 2)[-1] is (INSISTING if can_be_asked else CLAIMING)


def test_it_takes_a_long_detour_when_insisting_keeps_failing():
    road = Road()
    road.cart.detour = 35.0
    road.run(PATIENCE + TURN)
    assert road.cart.detours == 0
    road.run(45)
    assert road.cart.detours > 0


def test_without_patience_it_only_waits():
    road = Road(patience=None)
    assert road.states(60, claim=oncoming(Precedence.EVACUEES)) == [FREE, CLAIMING]
    assert road.cart.searches == 0


def test_it_makes_room_with_a_borrowed_rank_and_goes_on_when_the_other_has_gone():
    road, claim = Road(), oncoming(Precedence.CONVOY)
    assert road.states(2, claim=claim) == [FREE, PULLING_ASIDE]
    own = road.driver.signal[KEY]
    assert (own["serves"], own["insists"], own["rank"]) == ("other", True, [*claim.rank, 0])
    road.cart.place, road.cart.left = (-2.0, 2.0), None
    assert road.states(10, claim=claim) == [WAITING_ASIDE]
    assert (road.driver.signal[KEY]["lane"], road.cart.resumed) == ([], 0)
    assert road.states(1, FAR_OFF) == [FREE]
    assert road.cart.resumed == 1


@pytest.mark.parametrize(
    ("precedence", "claim"),
    [
        (Precedence.SWARM, oncoming(Precedence.ROBOT)),
        (Precedence.SWARM, oncoming(Precedence.CONVOY, insists=False)),
        (Precedence.USERS_ROBOT, oncoming(Precedence.USERS_ROBOT)._replace(rank=(0.0, 0, -1))),
    ],
    ids=["lower rank", "not insisting", "a user's robot"],
)
def test_it_does_not_always_make_room(precedence, claim):
    assert Road(precedence).states(PATIENCE + 2, claim=claim) == [FREE, CLAIMING, INSISTING]


def test_one_that_has_arrived_makes_room_for_any_rank_and_that_is_no_standstill():
    road = Road(Precedence.CONVOY)
    road.cart.left = None
    assert road.states(5, claim=oncoming(Precedence.CROWD)) == [FREE, WAITING_ASIDE]
    assert road.driver.standstills.summary() == {STANDSTILL: 0.0}


def test_its_turn_does_not_run_out_while_it_cannot_make_room_for_a_higher_rank():
    road = Road()
    road.cart.has_passing_place = False
    assert road.states(60, claim=oncoming(Precedence.CONVOY)) == [FREE, CLAIMING, INSISTING]


@pytest.mark.parametrize("precedence", [Precedence.USERS_ROBOT, Precedence.ROBOT])
def test_one_that_has_stopped_for_something_else_is_not_waiting_for_a_passer_by(precedence):
    road = Road(precedence)
    road.run(100, FAR_OFF)
    road.run(5)
    assert road.driver.standstills.summary() == {STANDSTILL: 0.0}
    assert road.driver.standstills.incidents({}, "reached_goal") == {}


def test_a_blocker_that_stays_is_blamed_from_when_it_came():
    road = Road(Precedence.USERS_ROBOT)
    road.run(10, FAR_OFF)
    road.run(60)
    assert road.driver.standstills.summary()[STANDSTILL] == pytest.approx(60, abs=HELD_AFTER)


def test_an_earlier_stop_does_not_excuse_a_blocker():
    road = Road(Precedence.USERS_ROBOT)
    road.run(100, FAR_OFF)
    road.run(2, FAR_OFF, speed=1.0)
    road.run(20)
    assert road.driver.standstills.summary()[STANDSTILL] == pytest.approx(20, abs=HELD_AFTER)
