import csv
import json
import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

import pytest

import throng_sim
from throng_sim.cli.main import main
from throng_sim.formats.bundled import bundled
from throng_sim.studies.suite.plan import plan_suite

LAWS = """
def parked(seen):
    return 0.0, 0.0

def blind(seen):
    return min(0.9, 2 * seen.distance(seen.goal)), 2 * seen.bearing(seen.goal)

def swerves(seen):
    return 1.0, 0.4 * (seen.time < 3)

def broken(seen):
    raise ValueError("<b>no brakes</b>\\x00")
"""


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    (tmp_path / "my laws.py").write_text(LAWS)
    monkeypatch.chdir(tmp_path)


def suite(controller, *words, out="out", seeds=2):
    fixed = [f"--controller={controller}", f"--out={out}", f"--seeds={seeds}"]
    return main(["suite", *fixed, "--only=head_on", "--workers=1", *words])


def table(path):
    with open(path) as file:
        return list(csv.DictReader(file))


def junit(tag, out="out"):
    return list(ElementTree.parse(f"{out}/junit.xml").iter(tag))


def test_the_suite_is_every_bundled_encounter():
    plan = plan_suite("builtin", Path("out"), seeds=2, assignments=["seed=5"])
    names = [name for name in bundled("config") if name.startswith("encounter_")]
    assert [f"encounter_{name}" for name in plan.variants] == names
    assert list(plan.seeds) == [5, 6]


@pytest.mark.slow
def test_a_scorecard_has_the_figures_of_the_runs_and_resumes(capsys):
    assert suite("builtin", "--only=doorway", "--set=robot.max_speed=0.8", "--workers=2") == 0
    assert re.search(r"^all +100% +51% to 100% +0 +0 +0% ", capsys.readouterr().out, re.M)
    changes = {"robot.max_speed": 0.8, "seed": 2}
    alone = throng_sim.Simulation(throng_sim.load_scenario("encounter_head_on", changes)).run()
    runs = json.loads(Path("out/scorecard.json").read_text())["runs"]
    assert runs[3]["scores"]["time"] == alone["robot"]["time_to_goal"]
    assert runs[3]["scores"]["closest"] == alone["robot"]["min_distance_to_person"]
    assert runs[3]["scores"]["delay"] == alone["people"]["delay_by_robot"]
    assert None not in runs[3]["scores"].values()
    lines = table("out/scorecard.csv")
    assert [line["encounter"] for line in lines] == ["doorway", "head_on", "all"]
    assert float(lines[1]["time"]) == pytest.approx(sum(r["scores"]["time"] for r in runs[2:]) / 2)
    assert Path("out/scorecard.png").read_bytes().startswith(b"\x89PNG")
    assert not junit("failure")

    journal = Path("out/runs.jsonl").read_text()
    assert suite("builtin", "--only=doorway", "--set=robot.max_speed=0.8", "--resume", seeds=3) == 0
    assert Path("out/runs.jsonl").read_text().removeprefix(journal).count("\n") == 2
    assert suite("builtin", "--only=doorway", "--resume", seeds=3) == 2
    assert "a change to actors.robot.max_speed" in capsys.readouterr().err
    assert "max_speed" in junit("error")[0].get("message")  # and no old pass


@pytest.mark.slow
def test_each_failure_has_a_replay_and_a_command_that_repeats_it(capsys):
    assert suite("my laws.py:swerves", "--duration=12") == 1
    links = re.findall(r'<a href="\./([^"]+)">([^<]+)</a>', Path("out/index.html").read_text())
    assert sorted(label for _, label in links) == ["head_on seed 1", "head_on seed 2"]
    assert all("drove into a wall" in Path("out", path).read_text() for path, _ in links)
    assert len(junit("failure")) == 2
    command = Path("out/failures.sh").read_text().splitlines()[1]
    assert command in capsys.readouterr().out
    assert main(shlex.split(command)[1:]) == 1
    (again,) = Path("out/again").glob("*/summary.json")
    summary = json.loads(again.read_text())
    row = table("out/results.csv")[summary["seed"] - 1]
    assert summary["actors"]["robot"]["path_length"] == pytest.approx(
        float(row["robot.path_length"])
    )


@pytest.mark.slow
def test_a_robot_that_never_sets_off_is_void_and_gets_no_credit(capsys):
    assert suite("my laws.py:parked", "--duration=5", seeds=1) == 1
    said = capsys.readouterr().out
    assert "passed; 1 void.\nVOID    head_on seed 1\n        people.missed_meetings" in said
    assert "did not meet robot" in Path("out/index.html").read_text()
    assert junit("failure")[0].get("type") == "void"
    line = table("out/scorecard.csv")[0]
    assert (line["void"], line["pass_rate"], line["closest"], line["delay"]) == ("1", "0", "", "")
    assert '"status">void<' in Path("out/index.html").read_text()


@pytest.mark.slow
def test_a_controller_that_raises_is_an_error_and_its_words_stay_text():
    assert suite("my laws.py:broken", "--replays=0", seeds=1) == 1
    assert "<b>no brakes</b>" in junit("error")[0].get("message")
    assert "<b>" not in Path("out/index.html").read_text()
    assert table("out/scorecard.csv")[0]["error"] == "1"


@pytest.mark.slow
def test_a_baseline_fails_only_what_got_worse(capsys):
    words = {"seeds": 9, "only": ["head_on"], "workers": 1, "replays": 0}
    before = throng_sim.run_suite("builtin", "before", **words)
    assert before.passed
    assert suite("builtin", "--set=robot.max_speed=0.5", "--baseline=before", seeds=9) == 1
    assert "WORSE: head_on: time to the goal went from" in capsys.readouterr().out
    assert "time to the goal" in junit("failure")[0].text
    slower = ("--set=robot.max_speed=0.5", "--baseline=before", "--gate=safety")
    assert suite("builtin", *slower, seeds=9, out="gated") == 0
    assert "Worse, which --gate allows: head_on: time to the goal" in capsys.readouterr().out
    again = throng_sim.run_suite("builtin", "before", baseline="out/scorecard.json", **words)
    assert ("head_on", "time") in [(c.encounter, c.measure.key) for c in again.comparison.better]


@pytest.mark.slow
def test_a_controller_that_now_collides_is_red_on_however_few_seeds(capsys):
    assert suite("builtin", out="before") == 0
    assert suite("my laws.py:blind", "--baseline=before", "--replays=0") == 1
    said = capsys.readouterr().out
    assert "WORSE: head_on: runs with a collision of its making went from 0% to 100%." in said
    assert suite("my laws.py:blind", "--baseline=out", "--replays=0", out="same") == 0
    assert suite("my laws.py:blind", "--baseline=out", "--replays=0", out="more", seeds=3) == 1


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ([], "there is nothing to test"),
        (["--controller=builtin", "--only=head_no"], "no encounter 'head_no'; did you mean"),
        (["--controller=cmd_vel"], "needs --launch"),
        (["--controller=builtin", "--launch=true"], "does not go with --launch"),
        (["--controller=builtin", "--lockstep"], "goes with --launch"),
        (["--launch=true", "--speed=max"], "add --lockstep"),
        (["--controller=builtin", "--set=robot.preset=roomba"], "roomba"),
        (["--controller=builtin", "--set=robot.controller=x:y"], "is for --controller"),
        (["--controller=builtin", "--baseline=nowhere"], "does not exist"),
        (["--controller=builtin", "--gate=safety"], "goes with --baseline"),
        (["--controller=builtin", "--seeds=999999999"], "more than the limit"),
    ],
)
def test_a_mistake_is_named_before_anything_is_run(words, complaint, capsys):
    assert main(["suite", "--out=out", *words]) == 2
    assert complaint in capsys.readouterr().err
    assert not Path("out").exists()


@pytest.mark.slow
def test_a_controller_that_cannot_be_found_is_a_mistake(capsys):
    assert suite("nowhere:drive") == 2
    assert "nowhere" in capsys.readouterr().err


def test_python_is_told_to_name_its_controller():
    with pytest.raises(throng_sim.InputError, match="module:function"):
        throng_sim.run_suite(lambda seen: (0, 0), "out")
