"""Nothing that throng_sim did not write is ever replaced or deleted."""

import subprocess
from pathlib import Path

import pytest

from support.scenes import floor, write_scenario
from throng_sim.cli.main import main

pytestmark = pytest.mark.slow

COMMANDS = {
    "run": "run scenario.yaml",
    "animate": "run scenario.yaml --animate",
    "bag": "run scenario.yaml --bag",
    "sweep": "sweep scenario.yaml --seeds 1",
    "suite": "suite --controller builtin --only head_on --seeds 1",
    "hunt": "hunt scenario.yaml --budget 1",
    "margin": "margin scenario.yaml robot.control_every=1..2 --seeds 1 --workers 1",
    "collide": "collide",
    "validate": "validate --only flock",
}


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    robot = {"type": "robot", "start": [1, 1], "goal": [2, 1], "controller": "builtin"}
    write_scenario(
        tmp_path, {"robot": robot}, floor(3, 2), duration=3, expect={"robot.collisions": 0}
    )


def throng(command):
    return main([*COMMANDS[command].split(), "--out", "out"])


def mine(name):
    Path("out", name).parent.mkdir(parents=True, exist_ok=True)
    Path("out", name).write_text("mine")
    return Path("out", name)


@pytest.mark.parametrize(
    ("command", "name"),
    [
        *(("run", name) for name in ("junit.xml", "summary.json", "map.resolved.png")),
        ("animate", "animation.gif"),
        ("bag", "bag/metadata.yaml"),
        *(("sweep", name) for name in ("index.html", "results.csv", "runs.jsonl")),
        *(("suite", name) for name in ("junit.xml", "index.html", "failures.sh")),
        *(("hunt", name) for name in ("failure.yaml", "nearest_miss.html")),
        ("margin", "margin.png"),
        ("collide", "results.csv"),
        ("validate", "report.md"),
    ],
)
def test_a_file_in_the_way_is_named_before_any_work(command, name, capsys):
    file = mine(name)
    assert throng(command) == 2
    assert name in capsys.readouterr().err
    assert [path for path in Path("out").rglob("*") if path.is_file()] == [file]
    assert file.read_text() == "mine"


@pytest.mark.parametrize("command", ["run", "sweep"])
def test_other_files_stay_where_they_are_however_often_the_folder_is_used(command):
    assert throng(command) == 0
    names = (
        "animation.gif",
        "bag/bag.mcap",
        "runs/try-20270102-seed-1/log",
        "replays/a.html",
        "earlier/1",
    )
    files = [mine(name) for name in names]
    assert [throng(command), throng(command)] == [0, 0]
    assert [file.read_text() for file in files] == ["mine"] * len(names)


def test_a_file_of_ours_is_the_users_once_it_is_edited(capsys):
    assert throng("animate") == 0
    assert subprocess.run(["sha256sum", "-c", "written.sha256"], cwd="out").returncode == 0
    assert throng("run") == 0
    assert not Path("out/animation.gif").exists()
    edited = mine("scenario.resolved.yaml")
    assert throng("run") == 2
    assert "edited since" in capsys.readouterr().err
    assert edited.read_text() == "mine"


def test_a_file_that_comes_during_the_run_is_set_aside(capsys):
    Path("law.py").write_text(
        "def drive(seen):\n    open('out/summary.json', 'w').write('mine')\n    return 0, 0\n"
    )
    assert main(["run", "scenario.yaml", "--set=robot.controller=law:drive", "--out=out"]) == 0
    assert "summary.json was in the way, and is now in out/earlier/1" in capsys.readouterr().err
    assert Path("out/earlier/1/summary.json").read_text() == "mine"


def test_a_page_that_is_made_again_is_still_ours():
    assert throng("run") == 0
    assert main(["report", "out", "--force"]) == 0
    assert throng("run") == 0
