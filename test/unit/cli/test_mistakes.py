"""Bad flags, and output that cannot be written."""

import resource
import signal
from contextlib import contextmanager

import pytest

from support.scenes import write_scenario
from throng_sim.cli.main import main

BIRD = {"bird": {"type": "flock", "start": [0, 0]}}
PLAN = ["plan", "station", "--start", "3", "10", "--goal", "36", "8", "--plot"]


@contextmanager
def no_room():
    """A write fails after its first bytes, as on a disk that is full."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.mark.parametrize(
    ("command", "name"), [(PLAN, "route.png"), (["init", "station", "--out"], "first.yaml")]
)
def test_a_file_is_written_whole_or_not_at_all(command, name, tmp_path, capsys):
    path = tmp_path / name
    assert main([*command, str(path)]) == 0
    if command is not PLAN:
        path.unlink()
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with no_room():
        status = main([*command, str(path)])
    assert status == 2
    assert f"{command[-1]}: cannot write to '{path}'" in capsys.readouterr().err
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "convoy", "--seed", ""], "--seed: '' is empty"),
        (["run", "convoy", "--duration", ""], "--duration: '' is empty"),
        (["run", "convoy", "--out", ""], "--out: '' is empty"),
        (["sweep", "convoy", "--out", ""], "--out: '' is empty"),
        (["collide", "--workers", "100000"], "--workers: 100000 is more than the limit of 512"),
    ],
)
def test_a_bad_flag_is_named_with_its_value(words, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(words)
    assert message in capsys.readouterr().err


def test_every_bad_assignment_is_reported(capsys):
    assert main(["check", "convoy", "--set", "seed", "--set", "dt=[1"]) == 2
    first, second = capsys.readouterr().err.splitlines()
    assert first == "--set: 'seed' should be KEY=VALUE"
    assert second.startswith("--set dt: ")


def test_a_controller_may_raise_what_is_no_exception(tmp_path, capsys):
    (tmp_path / "cancelled.py").write_text(
        "import asyncio\ndef control(seen):\n    raise asyncio.CancelledError\n"
    )
    robot = {"type": "robot", "start": [0, 0], "controller": "cancelled:control"}
    assert main(["run", str(write_scenario(tmp_path, {"robot": robot}, None))]) == 1
    assert "raised CancelledError at t = 0 s" in capsys.readouterr().err


def test_a_sweep_of_a_scenario_that_no_seed_can_build_is_bad_input(tmp_path, capsys):
    words = ["sweep", "convoy", "--set", "actors.carts.goal=[-50, 0]", "--workers", "1"]
    assert main([*words, "--out", str(tmp_path / "out")]) == 2
    assert "actors.carts.goal: (-50.0, 0.0) is outside the map" in capsys.readouterr().err
    assert not (tmp_path / "out/results.csv").exists()


@pytest.mark.parametrize("command", [["run"], ["sweep", "--seeds", "1"]])
def test_a_name_is_not_drawn_as_a_formula(command, tmp_path):
    scenario = write_scenario(tmp_path, BIRD, name="a$_$b", duration=0.1)
    assert main([*command, str(scenario), "--out", str(tmp_path / "out")]) == 0
    assert list((tmp_path / "out").glob("*.png"))


def test_a_folder_in_the_way_of_one_file_leaves_the_others_alone(tmp_path, capsys):
    (tmp_path / "out/summary.json").mkdir(parents=True)
    (tmp_path / "out/junit.xml").write_text("earlier")
    scenario = write_scenario(tmp_path, BIRD, duration=0.1)
    assert main(["run", str(scenario), "--out", str(tmp_path / "out")]) == 2
    assert "its summary.json is a folder" in capsys.readouterr().err
    assert (tmp_path / "out/junit.xml").read_text() == "earlier"


@pytest.mark.parametrize("text", ['{"run": 1}\n', "3\n", '{"version": "2.1"}\n'])
def test_a_sweep_leaves_another_programs_journal_alone(text, tmp_path, capsys):
    (tmp_path / "runs.jsonl").write_text(text)
    assert main(["sweep", str(write_scenario(tmp_path, BIRD)), "--out", str(tmp_path)]) == 2
    assert "holds a runs.jsonl that no sweep wrote" in capsys.readouterr().err
    assert (tmp_path / "runs.jsonl").read_text() == text
