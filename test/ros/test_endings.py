"""However a graph ends, its status is true and a controller's own results are kept."""

import gzip
import json
import signal

import pytest

from support.processes import until
from support.scenes import write_scenario
from throng_sim import InputError
from throng_sim.cli.main import main
from throng_sim.ros.graph import launch_nodes

LOGGING_CONTROLLER = """\
import atexit, gzip, pathlib

here = pathlib.Path(__file__).parent
plain, packed, steps = open(here / "log.txt", "w"), gzip.open(here / "log.gz", "wt"), []
atexit.register(lambda: (here / "steps.txt").write_text(str(len(steps))))

def drive(observation):
    steps.append(observation.time)
    for log in (plain, packed):
        print(observation.time, file=log)
    return 0.1, 0.0
"""


@pytest.fixture
def write(tmp_path):
    """A robot that drives on, and is expected to go a metre."""
    (tmp_path / "logs.py").write_text(LOGGING_CONTROLLER)
    robot = {"type": "robot", "start": [0, 0, 0], "controller": "logs:drive"}
    expect = {"robot.path_length": {"min": 1}}
    return lambda **keys: write_scenario(tmp_path, {"robot": robot}, expect=expect, **keys)


def logged_steps(folder):
    lines = (folder / "log.txt").read_text().splitlines()
    assert gzip.decompress((folder / "log.gz").read_bytes()).decode().splitlines() == lines
    assert int((folder / "steps.txt").read_text()) == len(lines)
    return len(lines)


def test_a_controllers_files_are_whole_and_its_atexit_runs(domain, write, tmp_path):
    domain.up(write(duration=12, dt=0.1), "--speed", "max").ends_with(0)
    assert logged_steps(tmp_path) == 120


@pytest.mark.parametrize(("name", "status"), [("SIGTERM", 1), ("SIGHUP", 1), ("SIGINT", 0)])
def test_a_signal_before_the_verdict_is_no_pass(domain, probe, write, tmp_path, name, status):
    up = domain.up(write(duration=1000), "--out", tmp_path / "ros")
    probe.wait_until(0.2)
    up.send_signal(signal.Signals[name])
    assert "before `expect` could be judged" in up.ends_with(status)
    assert json.loads((tmp_path / "ros/summary.json").read_text())["cut_short"]
    assert logged_steps(tmp_path) >= 4


@pytest.mark.parametrize("parts", [[""], ["--only=robot", "--only=clock", "--only=recorder"]])
def test_ctrl_c_fails_an_expectation_that_is_broken_already(domain, probe, write, parts):
    words = ["--set=expect.robot.speed_max.max=0.05"]
    ups = [domain.up(write(duration=1000), *words, *part.split()) for part in parts]
    probe.wait_until(0.5)
    ups[0].send_signal(signal.SIGINT)
    for up in ups[-2:]:
        said = up.ends_with(1)
        assert "expectations failed: robot.speed_max" in said
        assert "FAILED  robot.path_length" not in said


def test_a_signal_to_one_process_fails_the_others_too(domain, probe, write):
    parts = [domain.up(write(duration=1000), "--only", p) for p in ("clock,recorder", "robot")]
    probe.wait_until(0.1)
    parts[1].terminate()
    for part in parts:
        assert "interrupted by SIGTERM" in part.ends_with(1)


def test_the_clock_has_the_verdict_on_a_run_that_only_a_signal_can_end(domain, probe, write):
    scenario = write()
    clock = domain.up(scenario, "--only", "clock,robot", "--paused")
    recorder = domain.up(scenario, "--only", "recorder")
    probe.wait_until(0)
    until(lambda: probe.trigger("step") or probe.time > 0.1)
    clock.terminate()
    for part in (clock, recorder):
        assert "expectations failed: robot.path_length" in part.ends_with(1)


def test_a_launch_or_a_recorder_with_bad_input_leaves_no_green_verdict(domain, write, tmp_path):
    scenario, out = write(duration=11, dt=1), tmp_path / "out"

    def launch():
        given = dict.fromkeys(("seed", "duration", "set", "without"), "")
        with pytest.raises(InputError, match="speed"):
            launch_nodes(given | {"scenario": str(scenario), "out": str(out), "speed": "-1"})

    def recorder():
        program = "from throng_sim.cli.node import recorder; recorder()"
        words = ("--ros-args", "-p", "scenario:=absent.yaml", "-p", f"out:={out}")
        domain.python("-c", program, *words).ends_with(2)

    for fail in (launch, recorder):
        assert main(["run", str(scenario), "--out", str(out)]) == 0
        fail()
        assert "did not finish" in (out / "junit.xml").read_text()


@pytest.mark.parametrize("call", ["sys.exit(0)", "os._exit(0)"])
def test_a_controller_that_exits_fails_the_run(domain, tmp_path, call):
    (tmp_path / "quits.py").write_text(f"import os, sys\ndef drive(observation):\n    {call}\n")
    robot = {"type": "robot", "start": [0, 0, 0], "controller": "quits:drive"}
    up = domain.up(write_scenario(tmp_path, {"robot": robot}, duration=1))
    assert up.wait(120) == 1
    assert "exit" in up.output.lower()
