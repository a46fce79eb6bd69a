"""Goals, waiting, sources, terrain and changes of the map."""

import numpy as np
import pytest

from support.crowds import eastward, entry, rect, two_rooms, watched
from support.scenes import floor, simulate
from throng_sim import Simulation, load_scenario
from throng_sim.core.errors import InputWarning
from throng_sim.sim.loading import scenario_from
from throng_sim.studies.validation.crowd_trials import crowd, tracks
from throng_sim.world.grid import Grid

WALKER = {"start": [1, 4], "goals": [[19, 4]], "speed": 1.0}
TWO_DOORS = floor(20, 8, (10, 0, 10.2, 0.6), (10, 1.6, 10.2, 3.5), (10, 4.5, 10.2, 8))


def nearest(track, point):
    return np.hypot(*(track - point).T).min()


@pytest.mark.parametrize("grid", [floor(20, 8), None])
def test_goals_are_visited_in_order_and_people_leave_at_the_last(grid):
    simulation = crowd(grid, {**WALKER, "goals": [[10, 7], [5, 1], rect(18, 0, 20, 8)]})
    (track,) = tracks(simulation)
    first, second = (np.hypot(*(track - goal).T).argmin() for goal in ((10, 7), (5, 1)))
    assert first < second
    assert max(nearest(track, (10, 7)), nearest(track, (5, 1))) < 0.5
    assert track[-1, 0] == pytest.approx(18, abs=0.15)
    summary = simulation.summary()["people"]
    assert (summary["arrived"], summary["goals_reached"], summary["present"]) == (1, 3, 0)
    assert summary["mean_speed"] == pytest.approx(1.0, abs=0.05)


@pytest.mark.parametrize("goal", [[18, 7], [18, 4.7], [9, 0.9]])
def test_the_way_over_open_floor_is_straight(goal):
    people = entry({**WALKER, "goals": [goal]}, behaviours={"meandering": 0})
    (track,) = tracks(simulate({"people": people}, floor(20, 8)))
    along = np.subtract(goal, (1, 4)) / np.hypot(*np.subtract(goal, (1, 4)))
    assert np.abs((track - (1, 4)) @ (along[1], -along[0])).max() < 0.1


def test_waits_count_toward_travel_time_and_delays_do_not():
    def times(**keys):
        simulation = crowd(floor(20, 8), {**WALKER, "goals": [[9, 4], [19, 4]], **keys})
        return np.array([simulation.run()["people"]["travel_time"]["max"], simulation.time])

    assert times(delay=5) - times() == pytest.approx((0, 5), abs=0.15)
    waiting = times(goals=[{"points": [[9, 4]], "wait": 6}, [19, 4]])
    assert waiting - times() == pytest.approx((6, 6), abs=0.5)


def test_a_loop_goes_on_for_ever():
    simulation = crowd(
        floor(20, 8), {**WALKER, "goals": [[6, 4], [1, 4]], "loop": True}, duration=60
    )
    summary = simulation.run()["people"]
    assert simulation.scenario.cast["people"].endless()
    assert (summary["arrived"], summary["present"]) == (0, 1)
    assert summary["goals_reached"] >= 11


def test_wanderers_and_bystanders_keep_out_of_sealed_pockets():
    grid, everywhere = floor(20, 8, (15, 0, 15.1, 8)), rect(0, 0, 20, 8)
    wanderers = {"count": 10, "start": everywhere, "goals": [everywhere], "wander": True}
    bystanders = {"count": 20, "start": everywhere, "stay": True}
    simulation = crowd(grid, wanderers, bystanders, duration=60)
    assert max(track[:, 0].max() for track in tracks(simulation)) < 15
    assert simulation.summary()["people"]["goals_reached"] > 50


def test_those_who_stay_spread_over_their_region_and_the_run_ends():
    simulation = crowd(floor(20, 8), eastward(30, goals=[rect(14, 0, 20, 8)], stay=True))
    assert simulation.run()["people"]["arrived"] == len(simulation.agents) == 30
    assert simulation.agents["x"].mean() > 15.5
    assert simulation.time < 40


@pytest.mark.parametrize(
    ("keys", "total"),
    [({"until": 10}, 20), ({"count": 7, "party": 3}, 7), ({"until": 10, "delay": 5}, 10)],
)
def test_a_source_emits_at_its_rate_with_rising_ids(keys, total):
    simulation = crowd(floor(20, 8), {**eastward(None), "rate": 2, **keys})
    seen = set()
    for now in simulation.snapshots():
        ids = now.agents()["id"].astype(int)
        assert np.all(np.diff(ids) > 0)
        seen.update(ids.tolist())
    assert seen == set(range(total))
    assert simulation.summary()["people"]["arrived"] == total


def test_a_source_without_room_holds_people_back():
    summary = watched(crowd(floor(20, 8), {**WALKER, "rate": 100}, duration=10))["people"]
    assert 5 < summary["people"] < 40


def test_speeds_are_drawn_for_each_person():
    group = {"count": 200, "start": rect(0, 0, 10, 4000), "goals": [rect(90, 0, 91, 4000)]}
    simulation = crowd(None, {**group, "speed": {"mean": 1.34, "sd": 0.26}}, duration=3)
    simulation.run()
    speeds = np.hypot(simulation.agents["vx"], simulation.agents["vy"])
    assert (speeds.mean(), speeds.std()) == pytest.approx((1.34, 0.26), abs=0.04)


def test_terrain_is_walked_round_whichever_way_it_is_given():
    patch = floor(20, 8, (8, 2, 12, 6))
    costly = patch.with_data(patch.data // 2)
    turned = Grid(np.full((4, 4), 50), 1.0, (12.0, 2.0, np.pi / 2))
    plain = scenario_from({"actors": {"a": entry(WALKER)}}, grid=floor(20, 8))
    regions = [{"region": rect(8, 2, 12, 6), "cost": 5}]
    for simulation in (
        crowd(costly, WALKER),
        simulate({"a": entry(WALKER, terrain=regions)}, floor(20, 8)),
        simulate({"a": entry(WALKER, terrain=regions)}),
        Simulation(type(plain)(plain.settings, plain.actors, plain.grid, turned)),
    ):
        assert nearest(tracks(simulation)[0], (10, 4)) > 1.8
    assert nearest(tracks(Simulation(plain))[0], (10, 4)) < 0.1


def test_people_take_another_door_when_theirs_is_blocked():
    events = [{"at": 3, "block": rect(10, 3.5, 10.2, 4.5)}]
    (track,) = tracks(crowd(TWO_DOORS, WALKER, events=events))
    assert nearest(track, (10.1, 1.1)) < 0.4
    assert nearest(track, (19, 4)) < 0.6


def test_a_goal_that_is_cut_off_is_reported_until_the_way_opens():
    door = rect(10, 3, 10.2, 5)
    events = [{"at": 1, "block": door}, {"at": 5, "unblock": door}]
    simulation = crowd(two_rooms(1.0), WALKER, events=events, duration=40)
    with pytest.warns(InputWarning, match=r"groups.0.goals.0: at 1 s .* no longer a way"):
        [simulation.step() for _ in range(60)]
    summary = simulation.summary()["people"]
    assert (summary["unreachable"], summary["stuck"]) == (1, 1)
    assert simulation.actors["people"].incidents()["unreachable"][0].time == pytest.approx(1.05)
    summary = simulation.run()["people"]
    assert (summary["unreachable"], summary["arrived"]) == (0, 1)


def test_a_wall_that_lands_on_people_sets_them_beside_it():
    events = [{"at": 0.5, "block": rect(4, 2, 8, 6)}]
    summary = watched(crowd(two_rooms(1.5), eastward(60), events=events, duration=90))
    assert summary["people"]["arrived"] == 60


def test_fields_are_shared_and_made_coarser_to_fit_in_memory():
    goals = [[x, 4] for x in range(2, 19, 2)]
    groups = [{**WALKER, "start": [1, y], "goals": goals} for y in (2, 4, 6)]
    with pytest.warns(InputWarning, match="9 flow fields fit in field_memory only"):
        simulation = simulate({"a": entry(*groups, field_memory=1)}, floor(60, 8))
    assert simulation.run()["a"]["arrived"] == 3


def test_threads_do_not_change_the_bytes():
    def after(threads):
        groups = [
            {"count": 1500, "start": rect(0, 0, 40, 40), "goals": [[x, 20]], "party": party}
            for x, party in ((5, 1), (35, 3))
        ]
        simulation = simulate({"a": entry(*groups, threads=threads)}, floor(40, 40), duration=4)
        simulation.run()
        return simulation.agents.tobytes()

    assert after(1) == after(2) == after(3)


@pytest.mark.parametrize("name", ["crowd", "crowd_scenes"])
def test_bundled_scenarios_end_with_everyone_arrived(name):
    scenario = load_scenario(name)
    summary = watched(Simulation(scenario))["people"]
    assert summary["arrived"] == summary["people"] > 0
    keys = {f"travel_time.{key}" for key in summary.pop("travel_time")} | summary.keys()
    assert keys == set(scenario.cast["people"].metrics(""))
    assert scenario_from(scenario.as_data(), grid=scenario.grid).actors == scenario.actors
