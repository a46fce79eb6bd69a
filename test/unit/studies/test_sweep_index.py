import html
import re
import shlex

import pytest

from support.scenes import write_scenario
from throng_sim.cli.main import main

pytestmark = pytest.mark.slow

LAWS = """
import os, pathlib

def drive(seen):
    return 1.0, 0.0

def broken(seen):
    if seen.time > 0.5:
        raise ValueError("<b>no brakes</b>")
    return 1.0, 0.0

def dies(seen):
    os._exit(3)

def learns(seen):
    mark = pathlib.Path(__file__).with_name("learnt")
    if seen.time > 1.85:
        mark.touch()
    return float(mark.exists()), 0.0
"""


@pytest.fixture
def sweep(tmp_path):
    (tmp_path / "laws.py").write_text(LAWS)
    robot = {"type": "robot", "start": [0, 0], "controller": "laws:drive"}
    expect = {"robot.path_length": {"min": 1}}
    scenario = write_scenario(tmp_path, {"robot": robot}, duration=2, dt=0.1, expect=expect)

    def run(*words, workers=1):
        out = tmp_path / "out"
        assert (
            main(["sweep", str(scenario), "--out", str(out), f"--workers={workers}", *words]) == 1
        )
        index = (out / "index.html").read_text()
        links = re.findall(r'<a href="\./([^"]+)">([^<]+)</a>', index)
        return index, {label: out / path for path, label in links}

    return run


def test_each_failed_run_opens_its_own_replay(sweep, capsys):
    words = "--seeds=2", "--vary=robot.max_speed=0.3,0.1,1"
    index, replays = sweep(*words, workers=2)
    assert "4 of 6 runs failed" in index
    assert list(replays) == [f"robot.max_speed={v} seed {n}" for v in (0.1, 0.3) for n in (1, 2)]
    page = replays["robot.max_speed=0.3 seed 2"].read_text()
    command = shlex.split(html.unescape(re.search(r'<pre class="command">(.*?)<', page)[1]))
    capsys.readouterr()
    assert main(command[1:]) == 1
    said = capsys.readouterr().out
    assert "seed 2" in said
    assert re.search(r"expected at least 1, got \S+", said)[0] in page

    written = [path.stat().st_mtime_ns for path in replays.values()]
    assert sweep(*words, "--resume") == (index, replays)
    assert [path.stat().st_mtime_ns for path in replays.values()] == written


def test_the_worst_get_replays_when_not_all_can(sweep):
    index, replays = sweep("--seeds=1", "--vary=robot.max_speed=0.3,0.1", "--replays=1")
    assert list(replays) == ["robot.max_speed=0.1 seed 1"]
    assert "Only 1 failed runs have replays" in index


def test_a_controller_that_raises_has_a_replay_and_one_that_dies_its_cause(sweep):
    index, replays = sweep("--seeds=1", "--vary=robot.controller=laws:broken,laws:dies")
    (page,) = (path.read_text() for path in replays.values())
    assert "&lt;b&gt;no brakes" in index
    assert "&lt;b&gt;no brakes" in page
    assert "did not end as" not in page
    assert "2 of 2 runs failed" in index


def test_a_replay_that_differs_from_its_run_says_so(sweep):
    index, replays = sweep("--seeds=1", "--set=robot.controller=laws:learns")
    assert "seed 1 ended otherwise when run again" in index
    assert "did not end as the study" in replays["seed 1"].read_text()
