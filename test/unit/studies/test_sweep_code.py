"""A sweep's verdict is about the code that the user has now, and about each run alone."""

import csv
import os
import signal
import sys
import sysconfig
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from support.processes import Child, until
from support.scenes import write_scenario
from throng_sim import load_scenario
from throng_sim.cli.main import main

pytestmark = pytest.mark.slow

FOLLOWER = "LEFT = [1.0] * 10\ndef speed():\n    return LEFT.pop() if LEFT else 0.0\n"
"""Enough for one run. A second from the same copy stands still, and fails."""
DRIVE = "def drive(seen):\n    return speed(), 0.0\n"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def project(folder, controller, files=None):
    write(folder, files or {})
    robot = {"type": "robot", "start": [0, 0], "goal": [0.6, 0], "controller": controller}
    expect = {"robot.reached_goal": True}
    return write_scenario(folder, {"robot": robot}, duration=2, dt=0.1, expect=expect)


def sweep(scenario, *words, seeds=3, out="out"):
    words = words if {"--workers", "--scheduler"} & set(words) else (*words, "--workers", 1)
    given = ("sweep", scenario, "--seeds", seeds, "--out", scenario.parent / out, *words)
    return main([str(word) for word in given])


def errors(scenario):
    with (scenario.parent / "out/results.csv").open() as file:
        return [row["error"] for row in csv.DictReader(file)]


def install(site, name, files, from_index):
    """As pip leaves it."""
    metadata = f"{name}-1.0.dist-info"
    write(site, files | {f"{metadata}/RECORD": "".join(f"{file},,\n" for file in files)})
    if not from_index:
        write(site, {f"{metadata}/direct_url.json": "{}"})


def test_runs_share_no_state_and_a_library_is_not_imported_for_each(tmp_path, monkeypatch):
    imports = tmp_path / "imports.log"
    heavy = f"open({str(imports)!r}, 'a').write('x')\nUSES = []\n"
    install(tmp_path / "site", "heavy", {"heavy/__init__.py": heavy}, from_index=True)
    monkeypatch.syspath_prepend(tmp_path / "site")
    controller = (
        "import heavy, os\nfrom lib.follower import speed\n"
        "assert not heavy.USES and 'USED' not in os.environ\n"
        "heavy.USES.append(1)\nos.environ['USED'] = '1'\n"
    )
    files = {"ctl.py": controller + DRIVE, "lib/follower.py": FOLLOWER}  # and no __init__.py
    assert sweep(project(tmp_path, "ctl:drive", files), seeds=5) == 0
    assert imports.read_text() == "xx"  # by the first run, and then once for all others


@pytest.mark.parametrize("how", ["colcon", "editable", "pip", "index"])
def test_an_installed_controller_is_fresh_and_its_change_is_noticed(
    tmp_path, monkeypatch, capsys, how
):
    site = tmp_path / "site"
    files = {
        "stack/__init__.py": "",
        "stack/ctl.py": "from .follower import speed\n" + DRIVE,
        "stack/follower.py": FOLLOWER,
    }
    if how in ("pip", "index"):
        install(site, "stack", files, from_index=how == "index")
    else:
        write(site, files | {"stack-1.0.egg-info/top_level.txt": "stack\n"})
    if how == "editable":  # a finder of its own, as setuptools installs
        from importlib.machinery import PathFinder

        class Finder:
            @staticmethod
            def find_spec(name, path=None, target=None):
                return PathFinder.find_spec(name, [str(site)]) if name == "stack" else None

        monkeypatch.setattr(sys, "meta_path", [*sys.meta_path, Finder])
    else:
        monkeypatch.syspath_prepend(site)
    scenario = project(tmp_path, "stack.ctl:drive")
    assert sweep(scenario, seeds=2) == 0
    write(site, {"stack/follower.py": FOLLOWER.replace("1.0", "0.1")})
    assert sweep(scenario, "--resume", seeds=2) == 2
    assert "a change to code.stack/follower.py" in capsys.readouterr().err


def test_a_library_that_was_built_here_counts_as_code(tmp_path, monkeypatch, capsys):
    compiled = f"site/built/law{sysconfig.get_config_var('EXT_SUFFIX')}"
    files = {"ctl.py": "import built\n" + FOLLOWER + DRIVE, "site/built/__init__.py": ""}
    scenario = project(tmp_path, "ctl:drive", files | {compiled: "machine code"})
    monkeypatch.syspath_prepend(tmp_path / "site")
    assert sweep(scenario, seeds=1) == 0
    write(tmp_path, {compiled: "other code"})
    assert sweep(scenario, "--resume", seeds=1) == 2
    assert Path(compiled).name in capsys.readouterr().err


UNSEEN = """
import os, pathlib, random
def by_environment(seen):
    return float("PARKED" not in os.environ), 0.0
def by_checkpoint(seen):
    return float(max(pathlib.Path(__file__).parent.glob(".cache/*")).read_text()), 0.0
def moody(seen):
    return 1 - random.SystemRandom().random() / 10, 0.0
"""


@pytest.mark.parametrize("law", ["by_environment", "by_checkpoint"])
def test_a_change_that_no_code_shows_gets_its_own_result(tmp_path, monkeypatch, capsys, law):
    scenario = project(tmp_path, f"ctl:{law}", {"ctl.py": UNSEEN, ".cache/1": "1"})
    assert sweep(scenario, seeds=5) == 0
    assert sweep(scenario, "--resume", seeds=6) == 0
    assert "kept 5 of 6 runs from before, and repeated 3 to check them" in capsys.readouterr().err
    before = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}

    monkeypatch.setenv("PARKED", "1")
    write(tmp_path, {".cache/2": "0"})
    assert sweep(scenario, "--resume") == 2
    assert "now takes another course" in capsys.readouterr().err
    assert sweep(scenario) == 1
    assert f"are now in {tmp_path}/out/earlier/1" in capsys.readouterr().err
    assert {p.name: p.read_bytes() for p in (tmp_path / "out/earlier/1").iterdir()} == before


def test_a_controller_that_never_repeats_can_be_resumed_and_is_told_so(tmp_path, capsys):
    scenario = project(tmp_path, "ctl:moody", {"ctl.py": UNSEEN})
    assert sweep(scenario, seeds=1) == 0
    assert sweep(scenario, "--resume", seeds=2) == 0
    assert (
        "could not be checked, as runs of this controller do not repeat" in capsys.readouterr().err
    )


def test_each_run_ends_as_a_program_does(tmp_path):
    controller = (
        "import atexit\nlog = open(__file__ + '.log', 'a')\natexit.register(log.write, 'end ')\n"
        "def drive(seen):\n    return 1.0, 0.0\n"
    )
    assert sweep(project(tmp_path, "ctl:drive", {"ctl.py": controller}), seeds=2) == 0
    assert (tmp_path / "ctl.py.log").read_text() == "end end "


def test_a_standing_cluster_keeps_no_code_and_no_process(tmp_path):
    distributed = pytest.importorskip("distributed")
    files = {"ctl.py": "from follower import speed\n" + DRIVE, "follower.py": FOLLOWER}
    scenario = project(tmp_path, "ctl:drive", files)
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        family = set(psutil.Process().children(recursive=True))
        assert sweep(scenario, "--scheduler", cluster.scheduler_address) == 0
        write(tmp_path, {"follower.py": FOLLOWER.replace("1.0", "0.1")})
        assert sweep(scenario, "--scheduler", cluster.scheduler_address, out="new") == 1
        until(lambda: set(psutil.Process().children(recursive=True)) <= family, 60)


FAULTS = """
import ctypes, os, resource, signal, time
def fine(seen):
    return 1.0, 0.0
def exits(seen):
    return os._exit(0) if seen.time > 0.25 else (1.0, 0.0)
def crashes(seen):
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    ctypes.string_at(0)
def colourful(seen):
    raise ValueError("\\x1b[31mred\\x1b[0m \\udcff")
def hangs(seen):
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    if os.fork() == 0:
        with open(os.path.dirname(__file__) + "/hung", "w") as file:
            print(os.getppid(), os.getpid(), file=file)
    time.sleep(1000)
"""


def test_a_run_that_kills_its_process_is_the_one_blamed(tmp_path):
    scenario = project(tmp_path, "faults:fine", {"faults.py": FAULTS})
    names = ",".join(f"faults:{name}" for name in ("exits", "fine", "crashes", "colourful"))
    assert sweep(scenario, "--vary", f"robot.controller={names}", "--workers", 2) == 1
    found = errors(scenario)
    assert found[:3] == ["the run's process exited with status 0, at t = 0.3 s"] * 3
    assert found[3:6] == [""] * 3
    assert all("killed by SIGSEGV" in text and "faults.py, line 9" in text for text in found[6:9])
    assert all(text.endswith(r"red \udcff") for text in found[9:])


def hung_processes_end(folder):
    def has_ended(pid):
        try:
            return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return until(lambda: all(map(has_ended, (folder / "hung").read_text().split())), 60)


def test_a_controller_that_never_returns_is_ended_with_all_that_it_started(tmp_path):
    scenario = project(tmp_path, "faults:hangs", {"faults.py": FAULTS})
    for seconds in (2, 8, 32, 128):  # on a busy machine, the time may be up before it hangs
        assert sweep(scenario, "--timeout", seconds, seeds=1) == 1
        if (tmp_path / "hung").exists():
            break
    (error,) = errors(scenario)
    assert f"after the {seconds} s of --timeout" in error
    assert "faults.py, line 17" in error
    assert hung_processes_end(tmp_path)


def test_without_a_timeout_only_a_tick_is_limited(monkeypatch):
    from throng_sim.studies.engine.isolation import watchdog

    now = [0.0]
    monkeypatch.setattr(watchdog, "monotonic", lambda: now[0])
    dog = watchdog.Watchdog()
    dog.start(None)
    for tick in range(100):
        now[0] += 59
        assert not dog.overdue
        dog.reached(tick)
    now[0] += 61
    assert dog.overdue


def test_a_sweep_that_is_killed_leaves_no_run_behind(tmp_path):
    scenario = project(tmp_path, "faults:hangs", {"faults.py": FAULTS})
    words = ("-m", "throng_sim", "sweep", scenario, "--seeds", 1, "--out", tmp_path / "out")
    child = Child([sys.executable, *words], tmp_path / "log", os.environ)
    try:
        until(lambda: (tmp_path / "hung").exists() and (tmp_path / "hung").read_text())
    finally:
        child.kill()
    child.ends_with(-signal.SIGKILL)
    assert hung_processes_end(tmp_path)


def test_a_study_takes_new_variants_batch_by_batch_and_resumes(tmp_path):
    from throng_sim.studies.engine.study import Study, StudyOptions
    from throng_sim.studies.engine.variant import Variant

    scenario = project(tmp_path, "faults:fine", {"faults.py": FAULTS})

    def search():
        with closing(Study(StudyOptions(tmp_path / "out", resume=True, workers=1), ())) as study:
            for goal in (0.6, 50):
                loaded = load_scenario(scenario, {"robot.goal": [goal, 0]})
                (result,) = study.run([(Variant.of({"goal": str(goal)}, loaded, {}), 7)])
                yield result.passed

    assert list(search()) == [True, False]
    journal = (tmp_path / "out/runs.jsonl").read_bytes()
    assert list(search()) == [True, False]
    assert (tmp_path / "out/runs.jsonl").read_bytes() == journal
