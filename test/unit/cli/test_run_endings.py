"""However a run ends, CI finds no old pass and the user loses no result."""

import json
import resource
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from support.processes import PATIENCE, until
from support.scenes import floor, trajectories, write_scenario
from throng_sim.cli.main import main

ROBOT = {"robot": {"type": "robot", "start": [1, 1], "goal": [9, 4]}}
CONTROLLERS = """
import ctypes, multiprocessing, os, pathlib, sys, threading, time

def raises(seen):
    if seen.time > 0.5:
        raise ValueError("no luck")
    return 0.1, 0.0

def dies(seen):
    os._exit(0)

def dies_in_c(seen):
    ctypes.CDLL(None).exit(0)

def leaves(seen):
    sys.exit(0)

def forks(seen):
    if (child := os.fork()) == 0:
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0
    return 0.0, 0.0

def leaves_a_thread(seen):
    if not seen.time:
        globals()["log"] = open(pathlib.Path(__file__).with_name("log"), "w")
        log.write("whole")
        threading.Thread(target=time.sleep, args=[600]).start()
    return 0.0, 0.0

def leaves_a_process(seen):
    if not seen.time:
        pathlib.Path(__file__).with_name("log").write_text("whole")
        multiprocessing.get_context("fork").Process(target=time.sleep, args=[600]).start()
    return 0.0, 0.0

def dawdles(seen):
    time.sleep(0.01)
    if seen.time > 0.5:
        pathlib.Path(__file__).with_name("going").touch()
    return 0.0, 0.0

def hangs(seen):
    if seen.time > 0.5:
        pathlib.Path(__file__).with_name("going").touch()
        time.sleep(600)
    return 0.0, 0.0
"""


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "laws.py").write_text(CONTROLLERS)
    return write_scenario(tmp_path, ROBOT, floor(10, 5), expect={"robot.collisions": {"max": 0}})


@pytest.fixture
def used(scenario, tmp_path):
    """A folder with a run that passed, and a file of the user's."""
    folder = tmp_path / "ci/first"
    assert main(words(scenario, folder, "--duration=1")) == 0
    (folder / "notes.txt").write_text("mine")
    return folder


def words(scenario, folder, *more, controller=None):
    chosen = [f"--set=robot.controller=laws:{controller}"] if controller else []
    return ["run", str(scenario), "--out", str(folder), *chosen, *more]


def start(arguments, **options):
    command = [sys.executable, "-m", "throng_sim", *arguments]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options)


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def error_for_ci(folder):
    """What the tutorial's glob finds."""
    (found,) = folder.parent.glob("*/junit.xml")
    (error,) = ElementTree.parse(found).iter("error")
    return error.get("message")


def assert_spared(folder, earlier):
    now = files(folder)
    now["junit.xml"] = now.pop("junit.xml.earlier")
    assert now == earlier
    assert not list(folder.glob(".*"))


def test_a_controller_that_raises(scenario, used):
    earlier = files(used)
    for _ in range(2):
        assert main(words(scenario, used, controller="raises")) == 1
        assert "no luck" in error_for_ci(used)
        assert_spared(used, earlier)
    assert "no luck" in json.loads((used / "incomplete/summary.json").read_text())["cut_short"]

    assert main(words(scenario, used, "--duration=1")) == 0
    assert files(used).keys() == earlier.keys()
    assert [path.read_bytes() for path in used.rglob("*.xml")] == [earlier["junit.xml"]]


@pytest.mark.parametrize("command", ["run", "up"])
def test_a_mistake_in_the_scenario(scenario, used, command):
    earlier = files(used)
    assert main([command, *words(scenario, used, "--set=robot.sped=1")[1:]]) == 2
    assert "sped" in error_for_ci(used)
    assert_spared(used, earlier)


def test_a_mistyped_flag(scenario, used):
    earlier = files(used)
    with pytest.raises(SystemExit):
        main(words(scenario, used, "--help"))
    assert files(used) == earlier
    with pytest.raises(SystemExit):
        main(words(scenario, used, "--every=0"))
    assert error_for_ci(used) == "the run did not finish"
    assert_spared(used, earlier)


@pytest.mark.slow
@pytest.mark.parametrize("controller", ["dies", "dies_in_c"])
def test_a_process_that_dies_with_status_0_has_not_passed(scenario, used, controller):
    earlier = files(used)
    with start(words(scenario, used, controller=controller)) as child:
        assert "the run did not finish" in child.communicate()[1]
    assert child.returncode == 1
    assert error_for_ci(used) == "the run did not finish"
    assert files(used)["junit.xml.earlier"] == earlier["junit.xml"]


def test_a_controller_that_calls_sys_exit_has_not_passed(scenario, used):
    assert main(words(scenario, used, controller="leaves")) == 1
    assert error_for_ci(used)


@pytest.mark.slow
def test_a_controllers_own_child_may_end_with_status_0(scenario, used):
    with start(words(scenario, used, "--duration=0.1", controller="forks")) as child:
        said = child.communicate()[1]
    assert child.returncode == 0, said


@pytest.mark.slow
@pytest.mark.parametrize("controller", ["leaves_a_thread", "leaves_a_process"])
def test_what_a_controller_leaves_running_does_not_hold_up_the_status(scenario, used, controller):
    more = ("--duration=0.1", "--set=expect.robot.reached_goal=true")
    with start(words(scenario, used, *more, controller=controller)) as child:
        try:
            assert child.wait(PATIENCE) == 1
        finally:
            child.kill()
    assert scenario.with_name("log").read_text() == "whole"


@pytest.mark.slow
def test_a_disk_that_fills(scenario, used):
    earlier = files(used)

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    with start(words(scenario, used, "--set=dt=0.002"), preexec_fn=little_room) as child:
        said = child.stderr.read()
    assert child.returncode == 2
    assert "cannot write to" in said
    assert "Traceback" not in said
    assert "cannot write to" in error_for_ci(used)
    assert_spared(used, earlier)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "controller"),
    [(signal.SIGINT, "dawdles"), (signal.SIGHUP, "dawdles"), (signal.SIGTERM, "hangs")],
)
def test_a_signal_leaves_a_whole_run_beside_the_earlier_one(scenario, used, number, controller):
    earlier = files(used)

    def not_under_nohup():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    with start(words(scenario, used, controller=controller), preexec_fn=not_under_nohup) as child:
        until(scenario.with_name("going").exists)
        child.send_signal(number)
        assert child.stderr.read().endswith("interrupted\n")
    assert child.returncode == 130
    assert "interrupted" in error_for_ci(used)
    assert_spared(used, earlier)
    summary = json.loads((used / "incomplete/summary.json").read_text())
    assert summary["cut_short"] == "interrupted"
    last_row = trajectories(used / "incomplete").splitlines()[-1]
    assert float(last_row.split(b",")[1]) == summary["time"]


def test_an_actor_that_crashes_leaves_its_ticks(scenario, tmp_path, monkeypatch):
    from throng_sim.models.robot.actor import Robot

    step = Robot.step
    monkeypatch.setattr(Robot, "step", lambda me, now: step(me, now) if now.tick < 5 else 1 / 0)
    assert main(words(scenario, tmp_path / "ci/out")) == 1
    assert "ZeroDivisionError" in error_for_ci(tmp_path / "ci/out")
    assert len(trajectories(tmp_path / "ci/out").splitlines()) == 1 + 6


@pytest.mark.parametrize(
    ("drawing", "lost"),
    [("overview.draw_overview", "overview.png"), ("animation.write_animation", "animation.gif")],
)
@pytest.mark.parametrize("number", [None, signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_trouble_while_drawing_costs_only_the_picture(
    scenario, used, monkeypatch, capsys, drawing, lost, number
):
    def trouble(*_):
        if number:
            signal.raise_signal(number)
        raise MemoryError

    monkeypatch.setattr(f"throng_sim.report.{drawing}", trouble)
    capsys.readouterr()
    assert main(words(scenario, used, "--duration=0.5", "--animate")) == (130 if number else 0)
    said = capsys.readouterr()
    assert "passed  robot.collisions" in said.out
    assert number or f"the run is saved, but without {lost}" in said.err
    assert json.loads((used / "summary.json").read_text())["time"] == 0.5
    assert not list(ElementTree.parse(used / "junit.xml").iter("error"))
    assert not (used / lost).exists()
    assert not list(used.glob(".*"))
