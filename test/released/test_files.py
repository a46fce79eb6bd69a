"""What a release stored opens whole."""

import csv
import json
import re

import pytest

from support.pages import moments
from throng_sim import Simulation, load_scenario
from throng_sim.cli.main import main
from throng_sim.core.nested import flattened


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_its_scenarios_start(release):
    for path in (release / "scenarios").glob("*.yaml"):
        simulation = Simulation(load_scenario(path))
        simulation.step()
        assert simulation.summary().keys() == simulation.scenario.cast.keys()


def test_its_run_folder_runs_again_and_gives_all_that_it_held(release):
    old, new = release / "run", release / "again"
    assert main(["run", str(old / "scenario.resolved.yaml"), "--every=4", f"--out={new}"]) == 0

    assert {path.name for path in old.iterdir()} <= {path.name for path in new.iterdir()}
    before, after = (flattened(json.loads((f / "summary.json").read_text())) for f in (old, new))
    assert before.keys() <= after.keys()
    assert all(before[key] == after[key] for key in ("version", "seed", "time", "frame_rate"))
    before, after = (rows(folder / "trajectories.csv") for folder in (old, new))
    # A corrected model may move its agents otherwise; who is there, and when, stays.
    columns = ("frame", "t", "id", "actor")
    assert [[row[c] for c in columns] for row in before] == [[r[c] for c in columns] for r in after]
    assert list(before[0]) == list(after[0])


def again(folder, *more):
    """The command that wrote it."""
    return main([*folder.with_name(f"{folder.name}_command.txt").read_text().split(), *more])


def files(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in found}


def runs_in(folder):
    return [line for line in (folder / "runs.jsonl").read_text().splitlines() if '"run"' in line]


def test_a_folder_that_is_used_again_loses_nothing(release):
    for command in release.glob("*_command.txt"):
        folder = release / command.name.removesuffix("_command.txt")
        before = files(folder)
        assert again(folder) in (0, 1)
        aside = files(folder / "earlier/1")
        if folder.name == "suite":
            aside["junit.xml"] = aside.pop("junit.xml.earlier")
        elif "junit.xml" in before:
            del before["junit.xml"]
        assert aside == before
        assert again(folder) in (0, 1)


@pytest.mark.parametrize("name", ["sweep", "suite", "margin", "hunt"])
def test_a_study_of_the_latest_release_resumes(latest, name, capsys):
    folder = latest / name
    runs, tables = runs_in(folder), {path.name: rows(path) for path in folder.glob("*.csv")}
    assert again(folder, "--resume") == int(name in ("suite", "hunt"))
    kept = re.search(r"kept (\d+) of (\d+) runs", capsys.readouterr().err)
    assert kept[1] == kept[2] or (name == "hunt" and int(kept[1]) >= 3)
    assert runs_in(folder)[: len(runs)] == runs
    for table, before in tables.items():
        for old, new in zip(before, rows(folder / table), strict=True):
            assert {k: v for k, v in old.items() if k not in ("why", "note")}.items() <= new.items()


def test_a_sweep_resumes_or_is_refused_and_left_whole(release, capsys):
    before = runs_in(release / "sweep")
    status = again(release / "sweep", "--resume")
    assert status == (
        2 if "leave out --resume" in capsys.readouterr().err.split("warning")[0] else 0
    )
    assert runs_in(release / "sweep") == before


def test_its_scorecard_serves_as_a_baseline(latest):
    assert again(latest / "suite", "--out=now", "--baseline=suite") == 0
    assert again(latest / "suite", "--out=now", "--baseline=suite", "--duration=3") == 1


def test_its_kept_failure_still_fails(latest):
    assert main(["run", "hunt/failure.yaml"]) == 1


def test_the_moments_of_its_failed_run_are_found_again(latest):
    page = latest / "failed_run/report.html"
    before = sorted(time for _, time in moments(page.read_text()))
    assert main(["report", "failed_run", "--force"]) == 0
    assert sorted(t for _, t in moments(page.read_text())) == pytest.approx(before, abs=0.01)
    assert before
