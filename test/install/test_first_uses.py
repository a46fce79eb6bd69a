"""A little of everything, for `make test-pythons` to run on the oldest and the newest libraries."""

import csv
import json
import re
from pathlib import Path

import pytest

from support.processes import ROOT
from throng_sim import load_scenario
from throng_sim.cli import console
from throng_sim.cli.main import main
from throng_sim.formats.bundled import bundled

CAREFUL = f"{ROOT}/examples/controllers.py:careful"
RECKLESS = f"{ROOT}/examples/controllers.py:reckless"


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def summary():
    return json.loads(Path("out/summary.json").read_text())["actors"]


def test_the_lowest_bounds_are_the_versions_that_are_tested():
    project = (ROOT / "pyproject.toml").read_text().partition("[project]")[2]
    bounds = set(re.findall(r'"([\w-]+)(?:\[\w+\])?>=([\d.]+)', project))
    pins = re.findall(r"^([\w-]+)==(\S+)", (ROOT / "constraints-oldest.txt").read_text(), re.M)
    assert bounds <= set(pins)
    assert [text for text in console._NOT_FROM_APT.values() if f'"{text}"' not in project] == []


@pytest.mark.parametrize("name", bundled("config"))
def test_a_bundled_scenario_loads(name):
    assert load_scenario(name).actors


def test_run_takes_six_kinds_of_actor_through_the_station():
    assert main(["run", "station", "--out=out", "--every=10", "--bag"]) == 0
    assert summary()["waiting"]["evacuated"] == 55
    assert summary()["robot"]["reached_goal"]
    assert next(Path("out/bag").glob("*.mcap")).stat().st_size > 0


def test_run_takes_a_users_controller_into_recorded_people():
    scenario = str(ROOT / "examples/replay.yaml")
    words = [f"--set=robot.controller={RECKLESS}", "--out=out", "--every=20", "--animate"]
    assert main(["run", scenario, *words]) == 1
    assert summary()["robot"]["reached_goal"]
    assert summary()["robot"]["collisions_people"] > 0
    assert Path("out/animation.gif").read_bytes().startswith(b"GIF")


def test_a_suite_scores_a_users_controller():
    words = ["--only=head_on", "--seeds=2", "--workers=2", "--out=out"]
    assert main(["suite", f"--controller={CAREFUL}", *words]) == 0
    assert len(json.loads(Path("out/scorecard.json").read_text())["runs"]) == 2


def test_a_sweep_varies_a_key():
    words = ["--vary=robot.max_speed=0.8,1.0", "--seeds=1", "--workers=1", "--out=out"]
    assert main(["sweep", "encounter_head_on", *words]) == 0
    with open("out/results.csv") as table:
        slow, fast = (float(row["robot.time_to_goal"]) for row in csv.DictReader(table))
    assert slow > fast


def test_a_hunt_finds_what_a_reckless_controller_hits():
    words = [f"--set=robot.controller={RECKLESS}", "--workers=1", "--out=out"]
    assert main(["hunt", "encounter_head_on", "--kinds=1", "--shrink=4", *words]) == 1
    assert load_scenario("out/failure.yaml").actors
