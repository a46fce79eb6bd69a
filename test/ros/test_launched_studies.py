"""`--launch`: a real node, started for each run of a suite or a sweep."""

import csv
import json
import shlex
import signal
import sys
from importlib.util import find_spec
from xml.etree import ElementTree

import psutil
import pytest

from support.processes import ROOT, until
from support.scenes import floor, write_scenario

NODE = shlex.join([sys.executable, str(ROOT / "examples/careful_node.py")])
CAREFUL = f"{NODE} --ros-args -r __ns:=/robot"
STRAY = "setsid -f sh -c 'echo $$ $ROS_DOMAIN_ID > \"$THRONG_RUN/stray\"; exec sleep 600'"


@pytest.fixture
def sweep(domain, tmp_path):
    robot = {"type": "robot", "start": [1, 1], "goal": [2.5, 1], "controller": "builtin"}
    expect = {"robot.reached_goal": True}
    scenario = write_scenario(tmp_path, {"robot": robot}, floor(4, 2), duration=30, expect=expect)

    def start(command, *words):
        usual = ["--seeds=1", "--workers=1", "--out", tmp_path / "out"]
        return domain.throng("sweep", scenario, "--launch", command, *usual, *words)

    return start


def rows(folder):
    with (folder / "results.csv").open() as file:
        return list(csv.DictReader(file))


def strays(folder):
    """The process and the domain of each."""
    texts = (path.read_text() for path in folder.glob("runs/*/stray"))
    return [tuple(map(int, text.split())) for text in texts if text]


def test_the_example_node_gets_the_same_scorecard_twice(domain, tmp_path):
    words = ["--launch", CAREFUL, "--lockstep", "--only=head_on,doorway", "--seeds=1"]
    for folder, workers in ((1, 1), (2, 2 if find_spec("distributed") else 1)):
        suite = domain.throng("suite", *words, f"--workers={workers}", f"--out={tmp_path}/{folder}")
        assert suite.wait(240) in (0, 1), suite.output
    for name in ("scorecard.json", "results.csv"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()
    assert all(float(row["robot.path_length"]) > 3 for row in rows(tmp_path / "1"))
    index = (tmp_path / "1/index.html").read_text()
    pages = [
        str(page.relative_to(tmp_path / "1")) for page in tmp_path.glob("1/runs/*/report.html")
    ]
    assert [page in index for page in pages] == [True, True]


def test_in_real_time_the_run_waits_for_a_slow_stack_and_leaves_only_its_log(sweep, tmp_path):
    sweep(f"{STRAY}; echo seed $THRONG_SEED; sleep 2; {CAREFUL}", "--seed=7").ends_with(0)
    (row,) = rows(tmp_path / "out")
    assert float(row["robot.path_length"]) > 1.2
    (log,) = tmp_path.glob("out/runs/*/stack.log")
    assert "seed 7" in log.read_text()
    frames = log.with_name("trajectories.csv").read_text().splitlines()
    moving = next(frame for frame in csv.DictReader(frames) if float(frame["vx"]) > 0)
    assert float(moving["t"]) < 2
    ((stray, _),) = strays(tmp_path / "out")
    assert not psutil.pid_exists(stray)


def test_a_stack_that_never_comes_up_is_an_error_and_is_not_tried_for_ever(domain, tmp_path):
    words = ["--only=head_on", "--seeds=5", "--workers=1", "--out", tmp_path / "out"]
    said = domain.throng("suite", "--launch", "echo no such package; exit 4", *words).ends_with(2)
    assert "never came up: its command exited with status 4" in said
    assert "ends: no such package" in said
    runs = json.loads((tmp_path / "out/scorecard.json").read_text())["runs"]
    assert [run["status"] for run in runs] == ["error"] * 5
    assert len(list(tmp_path.glob("out/runs/*/stack.log"))) == 3
    report = ElementTree.parse(tmp_path / "out/junit.xml").getroot()
    assert (report.get("errors"), report.get("failures")) == ("5", "0")


def test_a_stack_on_the_wrong_topics_is_told_the_right_one(sweep):
    said = sweep(NODE, "--start-timeout=1", "--lockstep").ends_with(2)
    assert "never came up: nothing published /robot/cmd_vel within the 1 s" in said


def test_a_stack_that_has_a_publisher_and_never_answers_is_named(sweep):
    deaf = f"{CAREFUL} -r scan:=elsewhere"
    said = sweep(deaf, "--start-timeout=15", "--lockstep").ends_with(2)
    assert "never came up: '/robot/careful' did not answer on /robot/cmd_vel" in said
    assert "lockstep.trigger to timer) within the 15 s of --start-timeout" in said


def test_a_stack_that_crashes_is_an_error(sweep, tmp_path):
    (tmp_path / "node.py").write_text(
        (ROOT / "examples/careful_node.py")
        .read_text()
        .replace("command = Twist()", "assert here[0] < 1.3, 'out of luck'; command = Twist()")
    )
    command = f"{shlex.quote(sys.executable)} {tmp_path}/node.py --ros-args -r __ns:=/robot"
    assert sweep(command, "--lockstep").wait(240) == 1
    (row,) = rows(tmp_path / "out")
    assert "command exited with status 1 at t = " in row["error"]
    assert row["error"].endswith("AssertionError: out of luck")


@pytest.mark.parametrize(("number", "workers"), [(signal.SIGINT, 2), (signal.SIGKILL, 1)])
def test_each_run_has_a_domain_and_nothing_outlasts_the_command(
    sweep, domain, tmp_path, number, workers
):
    if workers > 1:
        pytest.importorskip("distributed")
    study = sweep(f"{STRAY}; sleep 600", "--seeds=2", f"--workers={workers}")
    until(lambda: len(strays(tmp_path / "out")) == workers)
    pids, domains = zip(*strays(tmp_path / "out"), strict=True)
    assert len({domain.id, *domains}) == workers + 1
    family = [*map(psutil.Process, pids), *psutil.Process(study.pid).children(recursive=True)]
    study.send_signal(number)
    if number == signal.SIGINT:
        assert "--resume" in study.ends_with(130)
        assert not any(map(psutil.pid_exists, pids))
    until(lambda: not any(p.is_running() and p.status() != "zombie" for p in family), 30)


def test_a_hunt_reruns_the_failure_of_a_stack_in_real_time_and_gives_its_rate(domain, tmp_path):
    robot = {"type": "robot", "start": [0, 0], "goal": [2, 0], "stack": "other", "prefixed": False}
    people = {"type": "crowd", "groups": [{"start": [1, 0], "stay": True, "attention": 0}]}
    expect = {"robot.collisions_by_robot": {"max": 0}}
    scenario = write_scenario(
        tmp_path, {"robot": robot, "people": people}, duration=1.5, expect=expect
    )
    node = [sys.executable, str(ROOT / "test" / "support" / "late_navigator.py")]
    command = shlex.join([*node, "--late", "0", "--goal", "2", "0", "--period", "0.07"])
    hunt = domain.throng(
        *("hunt", scenario, "--launch", command, "--out", tmp_path / "out"),
        *("--budget", 1, "--shrink", 0),
    )
    assert "the robot drove into person 0" in hunt.ends_with(1)
    (found,) = json.loads((tmp_path / "out" / "hunt.json").read_text())["failures"]
    failed, reruns = found["reruns"]
    assert 5 <= failed <= reruns == 10
    assert (tmp_path / "out" / "failure.html").is_file()
