import json

import numpy as np
import pytest

from support.scenes import write_scenario
from throng_sim.cli.main import main
from throng_sim.core.errors import Abort
from throng_sim.report.verdict import RunResult
from throng_sim.studies.engine.ranges import Range
from throng_sim.studies.margin.curve import Curve

BRAKER = """
def control(seen):
    (person,) = seen.agents
    gap = seen.distance((person["x"], person["y"])) - person["radius"] - seen.radius
    return (1.0 if gap > 0.75 else 0.0), 0.0
"""


@pytest.fixture
def margin(tmp_path):
    (tmp_path / "braker.py").write_text(BRAKER)
    robot = {"type": "robot", "start": [0, 0], "controller": "braker:control"}
    people = {"type": "crowd", "groups": [{"start": [4, 0], "stay": True, "ignore_robot": True}]}
    expect = {"robot.collisions": {"max": 0}}
    scenario = write_scenario(
        tmp_path, {"robot": robot, "people": people}, duration=6, expect=expect
    )

    def run(span):
        out = tmp_path / "out"
        words = ["--seeds", "1", "--workers", "1", "--out", str(out)]
        return main(["margin", str(scenario), span, *words]), json.loads(
            (out / "margin.json").read_text()
        )

    return run


@pytest.mark.slow
def test_the_latency_at_which_brakes_come_too_late_is_that_of_the_closed_form(margin, tmp_path):
    gap, speed, braking, tick = 0.75, 1.0, 2.0, 0.05
    status, found = margin("robot.latency=0..2")
    assert (status, found["steady"]) == (0, True)
    assert found["margin"] == pytest.approx(gap / speed - speed / (2 * braking), abs=tick)
    assert found["interval"] == [None, found["fails_at"]]
    assert found["assured_rate"] == pytest.approx(0.05)
    assert found["fails_at"] - found["margin"] < 0.01
    assert (tmp_path / "out" / "margin.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_key_of_whole_numbers_gets_no_fractions(margin):
    _, found = margin("robot.control_every=1..40")
    assert isinstance(found["margin"], int)
    assert found["fails_at"] == found["margin"] + 1


@pytest.mark.slow
def test_a_range_may_run_downward_and_upward_there_is_no_margin(margin, tmp_path, capsys):
    status, found = margin("robot.max_deceleration=4..0.2")
    assert (status, found["margin"]) == (0, pytest.approx(1 / (2 * 0.75), abs=0.06))
    status, found = margin("robot.max_deceleration=0.2..4")
    assert (status, found["margin"], found["steady"]) == (1, None, False)
    assert "write the easy end of the range first" in capsys.readouterr().out


PASS, FAIL = RunResult(), RunResult(abort=Abort("it hit"))


def curve(passes, rate=1.0, seeds=20):
    """By value, how many of the seeds pass."""
    results = {value: [PASS] * count + [FAIL] * (seeds - count) for value, count in passes.items()}
    return Curve(Range("k", 0, 4, None), rate, results)


def test_the_interval_is_that_of_exact_binomial_tests():
    passes = {0: 20, 1: 20, 2: 19, 3: 10, 4: 0}
    found = curve(passes)
    assert (found.bracket, found.interval, found.rise) == ((1, 2), (None, 2), None)
    assert found.assured_rate == pytest.approx(0.05 ** (1 / 20))
    assert "the pass rate at 1 is above 86%" in str(found)
    assert "95% interval" not in str(found)
    assert curve(passes, rate=0.9).bracket == (2, 3)
    assert "takes at least 36 seeds" in str(curve(passes, rate=0.9))
    assert "The 95% interval of the margin is 1 to 3." in str(curve(passes, rate=0.8))


@pytest.mark.slow
@pytest.mark.parametrize(("rate", "seeds"), [(1.0, 3), (1.0, 10), (0.9, 10), (0.9, 40), (0.5, 20)])
def test_the_bounds_hold_95_times_in_100(rate, seeds):
    """Each seed fails from a value of its own, drawn evenly from 1 to 3."""
    rng, tries = np.random.default_rng(0), 1000
    true_margin, covered, assured = 3 - 2 * rate, 0, 0
    for _ in range(tries):
        limits = rng.uniform(1, 3, seeds)
        values = [0, *(limits - 1e-9), *(limits + 1e-9), 4]
        found = curve({value: int((value < limits).sum()) for value in values}, rate, seeds)
        low, high = found.interval
        covered += (low or 0) <= true_margin <= (high or 4)
        assured += (3 - found.bracket[0]) / 2 >= found.assured_rate
    assert covered / tries > 0.935  # 95%, less two standard errors
    assert 0.935 < assured / tries < 0.965


def test_a_recovery_is_told_and_noise_is_not():
    assert "does not fall steadily" in str(curve({0: 20, 1: 5, 2: 20, 3: 0, 4: 0}))
    assert curve({0: 20, 1: 2, 2: 17, 3: 0, 4: 0}).rise == (1, 2)
    assert curve({0: 20, 1: 9, 2: 11, 3: 0, 4: 0}).rise is None


def test_no_failure_in_the_range_is_no_margin_found():
    assert "at every value tried, up to 4; widen the range" in str(curve({0: 20, 4: 20}))
