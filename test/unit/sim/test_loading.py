import pickle

import pytest

from support.scenes import floor, write_scenario
from throng_sim import InputError, Simulation, load_scenario
from throng_sim.sim.names import usable_name
from throng_sim.sim.overrides import overridden, parse_assignments

CARTS = {"type": "convoy", "count": 2, "start": [1, 1], "goal": [9, 1]}
GRID = floor(10, 5, (4, 3, 6, 5))


def mistakes(path, overrides=None):
    with pytest.raises(InputError) as caught:
        Simulation(load_scenario(path, overrides))
    assert {problem.file for problem in caught.value.problems} == {str(path)}
    return {problem.key: problem.message for problem in caught.value.problems}


def test_mistakes_of_every_sort_come_in_one_report(tmp_path):
    actors = {
        "walled": CARTS | {"goal": [5, 4]},
        "typo": CARTS | {"sped": 1},
        "odd": {"type": "convoi"},
        "my carts": CARTS | {"start": [1, 2.5], "goal": [9, 2.5]},
    }
    events = [{"at": 1, "block": {"rect": [50, 50, 51, 51]}}]
    expect = {"walled/leader.arived": True, "typo/leader.arrived": True}
    found = mistakes(
        write_scenario(tmp_path, actors, GRID, dt=-1, sead=3, events=events, expect=expect)
    )
    wanted = {
        "dt": "-1",
        "sead": "did you mean 'seed'",
        "actors.typo.sped": "did you mean 'speed'",
        "actors.odd.type": "did you mean 'convoy'",
        "actors.my carts": "call it 'my_carts'",
        "actors.walled.goal": "(5.0, 4.0) is inside a wall",
        "events.0.block": "off the map",
        "expect": "did you mean 'walled/leader.arrived'",
    }
    assert found.keys() == wanted.keys()
    for key, words in wanted.items():
        assert words in found[key]


@pytest.mark.parametrize(
    ("settings", "key", "words"),
    [
        ({"version": 2}, "version", "newer"),
        ({"duration": float("inf")}, "duration", "inf"),
        ({"map": "nowhere/map.yaml"}, "map", "nowhere/map.yaml"),
        ({"events": [{"at": 1, "block": [1, 1]}]}, "events", "has none"),
        (
            {"expect": {"carts/leader.distance": {"min": 2, "max": 1}}},
            "expect.carts/leader.distance",
            "min",
        ),
    ],
)
def test_a_bad_setting_is_named(tmp_path, settings, key, words):
    assert words in mistakes(write_scenario(tmp_path, {"carts": CARTS}, **settings))[key]


@pytest.mark.parametrize(
    ("name", "usable"),
    [
        ("2nd wave", "actor_2nd_wave"),
        ("piétons", "pietons"),
        ("a__b-", "a_b"),
        ("clock", "clock_1"),
    ],
)
def test_names_that_ros_can_use(name, usable):
    assert usable_name(name) == usable == usable_name(usable)


def test_the_type_may_be_in_any_case_and_numbers_quoted(tmp_path):
    path = write_scenario(tmp_path, {"carts": CARTS | {"type": "Convoy", "gap": "1.5"}}, dt="5e-2")
    scenario = load_scenario(path)
    assert (scenario.actors["carts"].gap, scenario.settings.dt) == (1.5, 0.05)


def test_overrides_reach_any_depth_and_leave_aliases_alone():
    shared = {"groups": [{"count": 1}]}
    data = {"actors": {"a": shared, "b": shared}, "expect": {"a.arrived": {"min": 1}}}
    words = ["a.groups.0.count=5", "seed=3", "expect.a.arrived.max=9", "expect.b.stuck={max: 0}"]
    assert overridden(data, parse_assignments(words)) == {
        "actors": {"a": {"groups": [{"count": 5}]}, "b": {"groups": [{"count": 1}]}},
        "expect": {"a.arrived": {"min": 1, "max": 9}, "b.stuck": {"max": 0}},
        "seed": 3,
    }


@pytest.mark.parametrize(
    ("key", "words"), [("actors.cart.gap", "did you mean 'carts'"), ("carts.start.2", "list of 2")]
)
def test_an_override_that_misses_is_a_mistake(tmp_path, key, words):
    assert words in mistakes(write_scenario(tmp_path, {"carts": CARTS}), {key: 1})[key]


def test_a_scenario_pickles_with_its_map(tmp_path):
    scenario = load_scenario(write_scenario(tmp_path, {"carts": CARTS}, GRID))
    copy = pickle.loads(pickle.dumps(scenario))
    assert Simulation(copy).run() == Simulation(scenario).run()
