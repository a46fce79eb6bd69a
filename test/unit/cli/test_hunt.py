import csv
import json
import shutil
from pathlib import Path

import pytest
import yaml

from support.processes import ROOT
from support.scenes import floor, write_scenario
from throng_sim import load_scenario
from throng_sim.cli.main import main
from throng_sim.studies.hunt.shrink import people_in

pytestmark = pytest.mark.slow

NO_FAULT = {"robot.collisions_by_robot": {"max": 0}}
DRIVERS = """
import random

def blind(seen):
    return 1.0, 2 * seen.bearing(seen.goal)

def parked(seen):
    return 0.0, 0.0

def fragile(seen):
    nearest = min((seen.distance((a["x"], a["y"])) for a in seen.agents), default=9)
    return 1 / int(nearest > 1), 0.0

def slow(seen):
    return 0.6, 2 * seen.bearing(seen.goal)

def late(seen):
    return blind(seen) if seen.time > 3 else parked(seen)

def moody(seen):
    return 1.0 - 0.01 * random.SystemRandom().random(), 0.0
"""


@pytest.fixture
def scene(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "drivers.py").write_text(DRIVERS)

    def written(driver, groups, grid=None, **settings):
        robot = {
            "type": "robot",
            "start": [1, 4],
            "goal": [7, 4],
            "controller": f"drivers:{driver}",
        }
        actors = {"robot": robot, "people": {"type": "crowd", "groups": groups}}
        settings = {"dt": 0.1, "duration": 12, "expect": NO_FAULT} | settings
        return write_scenario(tmp_path, actors | settings.pop("actors", {}), grid, **settings)

    return written


def hunt(scenario, *words, out="out"):
    return main(["hunt", str(scenario), "--out", out, "--workers", "1", *map(str, words)])


def crossing(**keys):
    return {"start": [5, 1], "goals": [[5, 7]], "attention": 0, "speed": 1} | keys


def test_a_rare_flaw_is_found_shrunk_and_gone_once_it_is_mended(tmp_path, capsys):
    def driver(name):
        return f"robot.controller=flawed_controllers:{name}"

    scenario, out = ROOT / "benchmarks" / "hunt_scene.yaml", tmp_path / "out"
    assert main(["run", str(scenario), "--set", driver("no_heed_for_running")]) == 0
    assert hunt(scenario, "--set", driver("no_heed_for_running"), "--kinds", 1, out=str(out)) == 1
    assert ", running at " in capsys.readouterr().out
    kept = Path(shutil.copy(out / "failure.yaml", tmp_path / "kept.yaml"))
    assert people_in(load_scenario(kept)) <= 2
    assert main(["run", str(kept)]) == 1
    assert main(["run", str(kept), "--set", driver("careful")]) == 0
    assert "of &#x27;people&#x27;" in (out / "failure.html").read_text()


def test_a_busy_scene_shrinks_to_the_person_who_matters(scene, tmp_path):
    many = {"count": 25, "start": {"rect": [3, 0.5, 7, 2.5]}, "goals": [{"rect": [3, 7, 7, 7.5]}]}
    scenario = scene(
        "blind",
        [many | {"attention": 0, "speed": 0.7}],
        floor(12, 8),
        actors={"carts": {"type": "convoy", "count": 2, "start": [10, 2], "goal": [10, 7]}},
        events=[{"at": 1, "block": {"rect": [11, 0, 12, 1]}}],
        expect=NO_FAULT | {"robot.reached_goal": True},
        duration=60,
    )
    assert hunt(scenario, "--budget", 1) == 1
    for file in tmp_path.glob("scenario*"):
        file.unlink()
    kept = load_scenario(tmp_path / "out" / "failure.yaml")
    assert (list(kept.actors), people_in(kept), kept.settings.events) == (
        ["robot", "people"],
        1,
        [],
    )
    assert kept.settings.expect["robot.reached_goal"].equals
    assert "modules" not in (tmp_path / "out" / "failure.yaml").read_text()
    assert main(["run", "out/failure.yaml"]) == 1


@pytest.mark.parametrize("case", ["encounter", "by the clock", "not shrunk"])
def test_a_kept_failure_passes_only_once_the_flaw_is_mended(scene, capsys, case):
    scenario = scene("blind", [crossing(delay=0.9)])
    words = {
        "encounter": ("encounter_crossing", "--set=robot.controller=drivers:blind", "--shrink=60"),
        "by the clock": (scenario, "--shrink=60"),
        "not shrunk": (scenario, "--shrink=0"),
    }[case]
    assert hunt(*words, "--budget", 1) == 1
    assert "weak test" not in capsys.readouterr().out
    laws = ["builtin", *(f"drivers:{name}" for name in ("blind", "parked", "slow", "late"))]
    statuses = [main(["run", "out/failure.yaml", f"--set=robot.controller={c}"]) for c in laws]
    assert statuses == [0, 1, 1, 1, 1]


def test_a_robot_without_a_goal_cannot_pass_by_standing(scene):
    standing = {"start": [4, 4], "stay": True, "attention": 0}
    assert hunt(scene("moody", [standing]), "--set=robot.goal=", "--budget=1", "--shrink=0") == 1
    assert main(["run", "out/failure.yaml", "--set=robot.controller=drivers:parked"]) == 1


def test_a_map_that_matters_is_copied_and_a_varied_key_is_rounded_within_its_range(scene, tmp_path):
    scenario = scene("blind", [crossing(delay=99)], floor(12, 8, (4, 3, 4.3, 3.72)))
    assert hunt(scenario, "--vary", "robot.radius=0.11..0.37", "--budget", 8, "--kinds", 1) == 1
    for file in tmp_path.glob("scenario*"):
        file.unlink()
    kept = yaml.safe_load((tmp_path / "out" / "failure.yaml").read_text())
    assert (kept["map"], list(kept["actors"])) == ("failure_map.yaml", ["robot"])
    assert kept["actors"]["robot"]["radius"] == round(kept["actors"]["robot"]["radius"], 2) <= 0.37
    assert "drove into a wall" in kept["description"]
    assert main(["run", "out/failure.yaml"]) == 1


def test_the_result_is_the_same_on_two_workers_and_when_resumed(scene, tmp_path):
    scenario, words = scene("blind", [crossing(delay=6)]), ("--shrink", 8, "--budget")
    hunt(scenario, *words, 11, out="a")
    before = (tmp_path / "a" / "runs.jsonl").read_text()
    assert hunt(scenario, *words, 21, "--resume", out="a") == hunt(
        scenario, *words, 21, "--workers", 2, out="b"
    )
    for name in ("hunt.csv", "hunt.json", "failure.yaml"):
        assert (tmp_path / "a" / name).read_text() == (tmp_path / "b" / name).read_text()
    journal = (tmp_path / "a" / "runs.jsonl").read_text()
    entries = map(json.loads, journal.splitlines())
    runs = [(e["run"], e["seed"]) for e in entries if "time" in e.get("result", ())]
    assert journal.startswith(before)
    assert len(set(runs)) == len(runs)


def test_failures_that_are_kept_already_are_not_written_over(scene, tmp_path, capsys):
    (tmp_path / "failure.yaml").write_text("mine")
    assert hunt(scene("blind", [crossing()]), out=".") == 2
    assert "did not write" in capsys.readouterr().err
    assert (tmp_path / "failure.yaml").read_text() == "mine"


def test_a_changed_controller_is_not_resumed(scene, tmp_path, capsys):
    scenario = scene("parked", [crossing()])
    assert hunt(scenario, "--budget", 1) == 0
    (tmp_path / "drivers.py").write_text(DRIVERS + "\n# mended\n")
    assert hunt(scenario, "--budget", 1, "--resume") == 2
    assert "before a change to code.drivers" in capsys.readouterr().err


def test_without_a_find_it_tells_what_was_searched_and_the_nearest_miss(scene, tmp_path, capsys):
    scenario = scene("blind", [{"start": [4, 6], "stay": True}])
    assert hunt(scenario, "--vary", "people.groups.0.start.1=5..7", "--budget", 24) == 0
    printed = capsys.readouterr().out
    assert "people.groups.0.start.1=5..7" in printed
    assert "no proof" in printed
    assert not (tmp_path / "out" / "failure.yaml").exists()
    rows = list(csv.DictReader((tmp_path / "out" / "hunt.csv").read_text().splitlines()))
    nearest = min(float(row["people.groups.0.start.1"]) for row in rows)
    assert len(rows) == 24
    assert f"was {nearest - 4.45:.2f} m from someone at 1.00 m/s" in printed
    assert nearest < 5.1
    assert main(["run", "out/nearest_miss.yaml"]) == 0


def test_being_walked_into_is_not_the_controllers_failure(scene, capsys):
    walker = {"start": [1, 1], "goals": [[1, 7]], "ignore_robot": True}
    scenario = scene("parked", [walker], expect={"robot.collisions": {"max": 0}})
    assert main(["run", str(scenario)]) == 1
    assert hunt(scenario, "--budget", 1, out="one") == 1  # as no run was judged
    assert "No run gave a verdict" in capsys.readouterr().out
    assert hunt(scenario, "--budget", 5) == 0
    assert (
        "set aside, as run 1: the contact was not of the robot's making" in capsys.readouterr().out
    )


def test_what_no_robot_could_do_is_set_aside_and_what_one_could_is_not(scene, capsys):
    arrives, wall = {"robot.reached_goal": True}, [{"at": 0.1, "block": {"rect": [4, 0, 5, 8]}}]
    shut = scene(
        "parked",
        [crossing(delay=99, start=[9, 1], goals=[[9, 7]])],
        floor(12, 8),
        expect=arrives,
        events=wall,
    )
    assert hunt(shut, "--budget", 1, out="a") == 1  # as no run was judged
    assert not Path("a/failure.yaml").exists()
    assert "builtin fails there too" in capsys.readouterr().out
    assert hunt(shut, "--set", "events=[]", "--budget", 1, out="b") == 1
    assert Path("b/failure.yaml").exists()


def test_failures_of_different_kinds_are_kept_apart(scene, tmp_path):
    expect = NO_FAULT | {"robot.jerk_max": {"max": 8}}
    scenario = scene("blind", [{"start": [4, 4.2], "stay": True, "attention": 0}], expect=expect)
    ranges = ("--vary", "robot.max_acceleration=0.1..2", "--vary", "people.groups.0.start.1=4..6")
    assert hunt(scenario, *ranges, "--budget", 24, "--shrink", 12) == 1
    kept = [
        yaml.safe_load(f.read_text())["expect"] for f in (tmp_path / "out").glob("failure*.yaml")
    ]
    assert sorted(sorted(keys.keys() - {"robot.reached_goal"}) for keys in kept) == [
        ["robot.collisions_by_robot"],
        ["robot.jerk_max"],
    ]


def test_a_controller_that_raises_has_failed(scene, capsys):
    assert hunt(scene("fragile", [crossing(delay=1)]), "--budget", 1, "--shrink", 20) == 1
    assert "raised ZeroDivisionError" in capsys.readouterr().out
    assert main(["run", "out/failure.yaml"]) == 1


def test_a_controller_that_does_not_repeat_gets_a_rate(scene, capsys):
    scenario = scene("moody", [{"start": [4, 4], "stay": True, "attention": 0}])
    assert hunt(scenario, "--budget", 1, "--shrink", 0) == 1
    assert "failed in 10 of 10 reruns (95% interval 72% to 100%)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--vary", "robot.latency=0,1"], "should be KEY=LOW..HIGH"),
        (["--vary", "robot.latency=1..1"], "should be KEY=LOW..HIGH"),
        (["--vary", "robot.latency=0..inf"], "should be KEY=LOW..HIGH"),
        (["--vary", "robot.latency=-1..1"], "actors.robot.latency"),
        (["--vary", "robot.latncy=0..1"], "did you mean 'latency'"),
        (["--vary", "seed=1..9"], "varied anyway"),
        (["--vary", "dt=0.1..0.2", "--vary", "dt=0.1..0.3"], "given twice"),
        (["--set", "expect={}"], "nothing that could fail"),
        (["--set", "robot.controller=drivers:none"], "no function 'none'"),
        (["--budget", "99999"], "more than the limit"),
    ],
)
def test_a_mistake_is_named(scene, capsys, words, message):
    assert hunt(scene("blind", [crossing()]), *words) == 2
    assert message in capsys.readouterr().err
