import csv
import os
import shlex
import signal
import socket
import sys

import psutil
import pytest

from support.processes import Child, until
from support.scenes import write_scenario
from throng_sim.cli.main import main
from throng_sim.studies.engine.statistics import estimate
from throng_sim.studies.engine.tables import cell

DRIVER = """
import os, time
from sweep_helper import SPEED
def drive(observation):
    time.sleep(float(os.environ.get("DAWDLE", 0)))
    return SPEED, 0.0
def broken(observation):
    raise ValueError("no brakes")
"""


@pytest.fixture
def scenario(tmp_path):
    folder = tmp_path / "project"
    folder.mkdir()
    (folder / "sweep_driver.py").write_text(DRIVER)
    (folder / "sweep_helper.py").write_text("SPEED = 1.0\n")
    people = {"count": 4, "start": {"rect": [3, -1, 6, 1]}, "goals": [[-3, 0]]}
    actors = {
        "robot": {"type": "robot", "start": [0, 0], "controller": "sweep_driver:drive"},
        "people": {"type": "crowd", "groups": [people]},
    }
    expect = {"robot.min_distance_to_person": {"min": 0.36}}
    return write_scenario(folder, actors, duration=4, dt=0.1, expect=expect)


def sweep(scenario, out, *words, seeds=3):
    return main(["sweep", str(scenario), "--seeds", str(seeds), "--out", str(out), *words])


def rows(out, name="results.csv"):
    with (out / name).open() as file:
        return list(csv.DictReader(file))


def start(tmp_path, name, *words, **env):
    return Child([sys.executable, *words], tmp_path / f"{name}.log", os.environ | env)


def finished_runs(out):
    journal = out / "runs.jsonl"
    return journal.read_text().count('{"run"') if journal.exists() else 0


@pytest.mark.slow
def test_rows_errors_and_the_worst_run(scenario, tmp_path, capsys):
    out = tmp_path / "out"
    vary = ("--vary", "people.groups.0.count=2,4000", "--vary", "robot.start=[0, 0],[0, 0.5]")
    assert sweep(scenario, out, *vary, "--workers", "1") == 1
    table = rows(out)
    assert [(r["people.groups.0.count"], r["robot.start"], r["seed"]) for r in table] == [
        (count, place, seed)
        for count in ("2", "4000")
        for place in ("[0, 0]", "[0, 0.5]")
        for seed in "123"
    ]
    assert all(row["error"] == "" for row in table[:6])
    assert all("room for only" in row["error"] and row["passed"] == "false" for row in table[6:])

    assert sweep(scenario, tmp_path / "few", "--workers", "1", seeds=6) == 1
    metric = "robot.min_distance_to_person"
    distances = [float(row[metric]) for row in rows(tmp_path / "few")]
    (summary,) = [row for row in rows(tmp_path / "few", "summary.csv") if row["metric"] == metric]
    assert float(summary["mean"]) == pytest.approx(sum(distances) / 6)
    capsys.readouterr()
    assert main(shlex.split((tmp_path / "few/replay_worst.sh").read_text())[1:]) == 1
    assert f"got {min(distances):.6g}" in capsys.readouterr().out


@pytest.mark.slow
def test_a_controller_that_raises_is_a_row(scenario, tmp_path):
    assert (
        sweep(scenario, tmp_path / "out", "--set", "robot.controller=sweep_driver:broken", seeds=1)
        == 1
    )
    assert "no brakes" in rows(tmp_path / "out")[0]["error"]


def test_a_picture_that_fails_loses_no_table(scenario, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("throng_sim.studies.sweep.sweep.draw_results", lambda *_: 1 / 0)
    assert sweep(scenario, tmp_path / "out", "--set", "expect={ }", seeds=1) == 0
    assert len(rows(tmp_path / "out")) == 1
    assert "the sweep is saved, but without results.png" in capsys.readouterr().err


@pytest.mark.slow
def test_a_change_is_noticed_and_more_seeds_are_not_one(scenario, tmp_path, capsys):
    out = tmp_path / "out"
    sweep(scenario, out, seeds=1)
    sweep(scenario, out, "--resume", seeds=2)
    before = (out / "results.csv").read_bytes()
    assert finished_runs(out) == 2
    assert sweep(scenario, out, "--resume", "--set", "robot.radius=0.4") == 2
    assert "a change to actors.robot.radius" in capsys.readouterr().err
    (scenario.parent / "sweep_helper.py").write_text("SPEED = 0.5\n")
    assert sweep(scenario, out, "--resume") == 2
    assert "a change to code.sweep_helper.py" in capsys.readouterr().err
    assert (out / "results.csv").read_bytes() == before


@pytest.mark.slow
def test_an_interrupted_local_cluster_resumes_to_the_same_bytes(scenario, tmp_path):
    sweep(scenario, tmp_path / "one", "--workers", "1", seeds=10)
    out = tmp_path / "two"
    words = ("sweep", scenario, "--seeds", 10, "--workers", 2, "--out", out)
    child = start(tmp_path, "sweep", "-m", "throng_sim", *words, DAWDLE="0.02")
    until(lambda: finished_runs(out) >= 2)
    family = [psutil.Process(child.pid), *psutil.Process(child.pid).children(recursive=True)]
    bound = {
        c.laddr.ip for member in family for c in member.net_connections() if c.status == "LISTEN"
    }
    child.send_signal(signal.SIGINT)
    (advice,) = (line for line in child.ends_with(130).splitlines() if "--resume" in line)
    assert shlex.split(advice) == ["throng", *map(str, words), "--resume"]
    assert bound == {"127.0.0.1"}
    assert finished_runs(out) < 10

    with (out / "runs.jsonl").open("a") as journal:
        journal.write('{"ru')  # as a power cut leaves it
    main(shlex.split(advice)[1:])
    assert finished_runs(out) == 10
    assert (out / "results.csv").read_bytes() == (tmp_path / "one/results.csv").read_bytes()


@pytest.mark.slow
def test_a_real_scheduler_with_a_worker_killed_and_no_shared_files(scenario, tmp_path):
    sweep(scenario, tmp_path / "one", "--workers", "1", seeds=10)
    with socket.create_server(("127.0.0.1", 0)) as vacant:
        port = vacant.getsockname()[1]
    address, out = f"tcp://127.0.0.1:{port}", tmp_path / "far"
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    children = [start(tmp_path, "scheduler", "-m", "dask", "scheduler", "--port", port, *local)]
    try:
        until(lambda: "Scheduler at" in children[0].output)
        words = ("sweep", scenario, "--seeds", 10, "--scheduler", address, "--out", out)
        children.append(client := start(tmp_path, "sweep", "-m", "throng_sim", *words))
        until(lambda: "no workers yet" in client.output)
        scenario.parent.rename(tmp_path / "out_of_reach")
        for name in "ab":
            worker = ("-m", "dask", "worker", address, "--nthreads", 1, "--no-nanny", *local)
            children.append(start(tmp_path, name, *worker, DAWDLE="0.02"))
        until(lambda: finished_runs(out) >= 3 and "Registered" in children[-1].output)
        children[-1].kill()
        assert finished_runs(out) < 10
        client.ends_with(1)
    finally:
        for child in children:
            child.kill()
            child.wait()
    assert (out / "results.csv").read_bytes() == (tmp_path / "one/results.csv").read_bytes()


@pytest.mark.parametrize(
    ("vary", "words"),
    [("robot.radius", "KEY=A,B,C"), ("robot.radius=1,-1", "-1"), ("seed=1,2", "--seeds")],
)
def test_bad_values_are_refused_before_any_run(scenario, tmp_path, capsys, vary, words):
    assert sweep(scenario, tmp_path / "out", "--vary", vary) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_intervals_worked_by_hand():
    assert estimate([1, 2, 3, None]) == pytest.approx((3, 2, 2 - 2.4841, 2 + 2.4841, 1), abs=1e-4)
    assert estimate([True] * 10)[1:4] == pytest.approx((1, 0.7225, 1), abs=1e-4)


def test_text_stays_text_in_a_spreadsheet():
    assert [cell(v) for v in ("=1+1", "@cmd", "-x", -1.5, "a\nb")] == [
        "'=1+1",
        "'@cmd",
        "'-x",
        "-1.5",
        "a b",
    ]
