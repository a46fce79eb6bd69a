import json
from xml.etree import ElementTree

import pytest

from support.scenes import floor, write_scenario
from throng_sim import load_scenario
from throng_sim.cli.main import main
from throng_sim.core.errors import Abort
from throng_sim.formats.bundled import bundled
from throng_sim.models.actor import Cause, Incident
from throng_sim.report.junit import Case, junit
from throng_sim.report.verdict import judge
from throng_sim.sim.role import Outcome
from throng_sim.sim.scenario import Bound

SUMMARY = {
    "collisions": 1,
    "reached_goal": False,
    "time_to_goal": None,
    "speed_mean": 0.5,
    "min_distance_to_person": 0.25,
    "exits": {"north": {"count": 7}},
}
HIT = Incident(4.25, 1.0, 2.5, "drove into a person", Cause.DROVE_INTO, 7)
MET_NOBODY = {"robot.min_distance_to_person": {"max": 0.1, "premise": True}}


def judged(expect, abort=None, **incidents):
    bounds = {key: Bound.model_validate(bound) for key, bound in expect.items()}
    scenario = load_scenario("encounter_head_on", map=False).with_settings(expect=bounds)
    outcomes = {"robot": Outcome(SUMMARY, {"collisions": [HIT], **incidents})}
    return judge(scenario, outcomes, 30.0, abort)


@pytest.mark.parametrize(
    ("key", "bound", "passed"),
    [
        ("robot.collisions", {"max": 1}, True),
        ("robot.collisions", {"min": 0, "max": 0.5}, False),
        ("robot.reached_goal", False, True),
        ("robot.reached_goal", {"max": 0}, True),
        ("robot.reached_goal", True, False),
        ("robot.time_to_goal", {"max": 60}, False),
        ("robot.exits.north.count", {"min": 8}, False),
        ("robot.exits.north.count", 7, True),
    ],
)
def test_bounds(key, bound, passed):
    assert judged({key: bound}).passed == passed


@pytest.mark.parametrize(
    ("metric", "bound", "broken"),
    [
        ("collisions", {"max": 0}, True),
        ("collisions", 0, True),
        ("collisions", {"min": 2}, False),
        ("min_distance_to_person", {"min": 0.5}, True),
        ("min_distance_to_person", {"max": 0.1}, False),
        ("time_to_goal", {"max": 20}, True),
        ("time_to_goal", {"max": 40}, False),
        ("reached_goal", True, False),
        ("speed_mean", {"max": 0.1}, False),
    ],
)
def test_what_no_rest_of_the_run_could_mend_fails_whatever_else_happened(metric, bound, broken):
    key, premise = f"robot.{metric}", {"robot.exits.north.count": {"min": 9, "premise": True}}
    without_premise = judged(premise | {key: bound})
    assert without_premise.status == ("failed" if broken else "void")
    assert without_premise.why.startswith(key if broken else "robot.exits")
    assert ("did not take place" in without_premise.why) != broken
    assert judged({key: bound}, Abort("interrupted")).expect == ({key: False} if broken else {})


@pytest.mark.parametrize("expect", [{}, MET_NOBODY, {"robot.reached_goal": True} | MET_NOBODY])
def test_giving_up_fails_by_its_cause_and_not_by_its_words(expect):
    stuck = Incident(3.0, 0.0, 0.0, "any words", Cause.GAVE_UP)
    assert judged(expect, reached_goal=[stuck]).status == "failed"
    assert judged(expect, reached_goal=[Incident(3.0, 0.0, 0.0, "gave up")]).status != "failed"


@pytest.mark.parametrize("name", bundled("config"))
def test_each_trend_names_metrics_that_exist(name):
    for actor, config in load_scenario(name, map=False).cast.items():
        if not actor.endswith("followers"):
            assert any(map(config.trend_of, config.metrics(actor.partition("/")[2])))


LAWS = """
def circling(seen):
    return 0.8, 0.15

def dithers(seen):
    return (0.0 if 2 < seen.time < 8 else min(1.0, seen.distance(seen.goal))), 0.0
"""


def run(tmp_path, scenario, law, capsys):
    (tmp_path / "laws.py").write_text(LAWS)
    words = [f"--set=robot.controller={tmp_path}/laws.py:{law}", f"--out={tmp_path}/out"]
    assert main(["run", str(scenario), *words]) == 1
    said = capsys.readouterr().out
    assert "VOID" not in said
    assert "void" not in json.loads((tmp_path / "out/summary.json").read_text())
    return said[said.index("FAILED") :].splitlines()


@pytest.mark.slow
def test_a_robot_that_hits_walls_and_meets_nobody_has_failed_at_the_first_wall(tmp_path, capsys):
    finding, moment, *_ = run(tmp_path, "encounter_head_on", "circling", capsys)
    assert finding.startswith("FAILED  robot.collisions_by_robot: expected at most 0, got 5")
    assert "t = 4.05 s at (2.90, 0.95): the robot drove into a wall" in moment
    failures = list(ElementTree.parse(tmp_path / "out/junit.xml").iter("failure"))
    assert failures[0].text.splitlines()[:2] == [finding, moment]
    assert [failure.get("type") for failure in failures] == [None] * 3


@pytest.mark.slow
@pytest.mark.parametrize("expect", [{"robot.reached_goal": True}, {"robot.collisions": 0}])
def test_a_robot_that_gave_up_is_told_so_though_it_ends_at_its_goal(tmp_path, capsys, expect):
    robot = {"type": "robot", "start": [1, 1], "goal": [5, 1], "give_up_after": 3}
    idle = {"type": "robot", "start": [1, 3]}
    actors = {"robot": robot, "idle": idle}
    scenario = write_scenario(tmp_path, actors, floor(6, 4), duration=20, expect=expect)
    finding, moment, *_ = run(tmp_path, scenario, "dithers", capsys)
    assert finding.startswith("FAILED  robot.reached_goal")
    assert moment.endswith("got no nearer to the goal for 3.00 s, and gave up")


def test_junit_is_well_formed_whatever_its_texts_hold():
    text = "\x1b[1;31mred\x1b[0m <&> ]]> \x00\x08\x1b \udcff \uffff é"
    cases = [Case("a"), Case(text, "error", text), Case("c", "failure", "", text)]
    suite = ElementTree.fromstring(junit({text: cases}))[0]
    expected = r"red <&> ]]> \x00\x08\x1b \udcff \uffff é"
    assert suite.get("name") == suite.find(".//error").get("message") == expected
    assert suite.find(".//failure").text == expected
    assert (suite.get("tests"), suite.get("failures"), suite.get("errors")) == ("3", "1", "1")
