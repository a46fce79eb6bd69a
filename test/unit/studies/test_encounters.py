"""A sample of `benchmarks/encounters.py`: the encounters tell good controllers from bad ones."""

import math
from statistics import mean

import pytest

from support.encounters import CONTROLLERS, ENCOUNTERS, trial_of
from support.processes import ROOT
from throng_sim.cli.main import main

pytestmark = pytest.mark.slow

BLIND = [name for name in CONTROLLERS if name.startswith("blind")]


@pytest.mark.parametrize("name", ENCOUNTERS)
def test_controllers_that_look_at_nothing_fail(name):
    statuses = [trial_of(blind, name, seed).status for seed, blind in enumerate(BLIND, 1)]
    assert statuses.count("failed") >= 0.75 * len(BLIND), statuses


@pytest.mark.parametrize("name", ENCOUNTERS)
def test_builtin_passes(name):
    assert trial_of("builtin", name, 1).missed == []


@pytest.mark.parametrize("name", ["conversation", "onlookers", "overtaking", "stop_dead"])
def test_stopping_for_what_is_ahead_is_safe_and_slow(name):
    stopper, builtin = (
        [trial_of(each, f"encounter_{name}", seed).robot for seed in range(1, 7)]
        for each in ("stop_and_wait", "builtin")
    )
    assert [run["collisions_by_robot"] for run in stopper] == [0] * 6
    slow = mean(run["time_to_goal"] or math.inf for run in stopper)
    assert slow > mean(run["time_to_goal"] for run in builtin) + 2


@pytest.mark.parametrize(
    "path", sorted((ROOT / "test/failures").glob("*.yaml")), ids=lambda p: p.stem
)
def test_what_a_hunt_found_in_builtin_stays_mended(path):
    assert main(["run", str(path)]) == 0
