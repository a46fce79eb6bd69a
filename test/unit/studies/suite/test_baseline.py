"""The comparison with a baseline, on scorecards drawn at random, whose truth is known."""

import itertools
import json

import numpy as np
import pytest

from throng_sim import InputError, InputWarning
from throng_sim.studies.suite.baseline import compare, load_baseline
from throng_sim.studies.suite.chance import adjusted_p_values
from throng_sim.studies.suite.scorecard import Scorecard, ScoredRun
from throng_sim.studies.suite.verdict import Verdict

ENCOUNTERS = [f"e{number}" for number in range(22)]


def noisy_card(rng, seeds=10, risk=0.2, slower=None, riskier=None):
    """A controller that never repeats itself. Its scores are skewed, and hang together."""
    runs = []
    for (number, name), seed in itertools.product(enumerate(ENCOUNTERS), range(seeds)):
        hardness = (number * 7 + seed * 3) % 10 / 4.5  # the same in every suite
        collided = bool(rng.random() < (riskier or {}).get(name, risk * hardness))
        arrived, squeeze = bool(rng.random() > 0.05), rng.lognormal(0, 0.5)
        scores = {
            "collided": collided,
            "closest": 0.0 if collided else 0.5 / squeeze,
            "arrived": arrived,
            "time": 15 + 5 * hardness + 4 * squeeze + (slower or {}).get(name, 0),
            "delay": squeeze + rng.normal(0, 0.3),
            "speed_near": rng.random(),
            "intrusion": rng.exponential(2 * squeeze),
        }
        status = "passed" if arrived and not collided else "failed"
        runs.append(ScoredRun(encounter=name, seed=seed, status=status, scores=scores))
    return Scorecard(controller="noisy", runs=runs)


def card_of(*statuses, **scores):
    trials = [
        ScoredRun(
            encounter="e0", seed=seed, status=status, scores={} if status == "error" else scores
        )
        for seed, status in enumerate(statuses)
    ]
    return Scorecard(controller="c", runs=trials)


def named(changes):
    return {(change.encounter, change.measure.key) for change in changes}


@pytest.mark.slow
def test_a_controller_compared_with_itself_raises_an_alarm_in_under_5_percent_of_suites():
    rng = np.random.default_rng(1)
    cards = (noisy_card(rng) for _ in range(501))
    alarms = [bool(compare(*pair, swaps=199).worse) for pair in itertools.pairwise(cards)]
    assert 0 < np.mean(alarms) < 0.04  # of 500, where a true 5% would give 5% ± 1%


def test_one_encounter_that_got_worse_is_named_among_the_noise():
    rng = np.random.default_rng(2)
    now = noisy_card(rng, seeds=20, slower={"e3": 8}, riskier={"e5": 1.0})
    before = noisy_card(rng, seeds=20)
    found = named(compare(before, now).worse)
    assert {("e3", "time"), ("e5", "collided"), ("e5", "passed")} <= found
    assert {encounter for encounter, _ in found} <= {"e3", "e5", "all"}
    backwards = compare(now, before)
    assert not backwards.worse
    assert named(backwards.better) == found


def test_a_slight_loss_everywhere_shows_in_all_encounters_together():
    rng = np.random.default_rng(3)
    before, now = noisy_card(rng), noisy_card(rng, slower=dict.fromkeys(ENCOUNTERS, 1.5))
    assert ("all", "time") in named(compare(before, now).worse)


@pytest.mark.parametrize("count", [3, 6])
def test_the_p_value_of_runs_that_all_got_worse_is_that_of_so_many_coins(count):
    assert adjusted_p_values([np.ones((count, 1))])[0, 0] == pytest.approx(0.5**count, rel=0.2)


def test_a_change_that_nobody_would_act_on_is_none():
    before, now = (card_of(*["passed"] * 20, arrived=True, time=time) for time in (20.0, 20.5))
    assert not compare(before, now).worse


def test_giving_up_early_is_not_being_quick():
    before = card_of(*["passed"] * 10, arrived=True, time=60.0)
    comparison = compare(before, card_of(*["failed"] * 10, arrived=False, time=45.0))
    assert not comparison.better
    assert ("e0", "arrived") in named(comparison.worse)


def test_a_new_error_is_never_put_down_to_chance():
    sound, broken = card_of("passed", "failed"), card_of("passed", "error")

    def verdict(before, now):
        return Verdict(now, compare(before, now), lambda trial: ["again"])

    assert not verdict(sound, broken).passed
    assert b'errors="1"' in verdict(sound, broken).junit()
    for same in (verdict(sound, sound), verdict(broken, broken)):
        assert same.passed
        assert b"<failure" not in same.junit()
        assert b"<error" not in same.junit()


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (None, "does not exist"),
        ("{", "not JSON"),
        ("[]", "is no scorecard"),
        (json.dumps({"controller": "c", "runs": [{"encounter": "e0"}]}), "runs.0.seed"),
        (json.dumps({"version": 99}), "a newer throng_sim"),
        (card_of("error").as_json(), "no finished run"),
    ],
)
def test_a_baseline_that_is_of_no_use_is_refused(tmp_path, text, complaint):
    if text:
        (tmp_path / "scorecard.json").write_text(text)
    with pytest.raises(InputError, match=complaint):
        load_baseline(tmp_path, [("e0", 0)], tmp_path / "out")


def test_runs_that_the_baseline_lacks_and_too_few_seeds_are_warned_of(tmp_path):
    (tmp_path / "kept.json").write_text(card_of("passed").as_json())
    with pytest.warns(InputWarning) as heard:
        load_baseline(tmp_path / "kept.json", [("e0", 0), ("e0", 1)], tmp_path / "out")
    assert "1 of these 2 runs are not in" in str(heard[0].message)
    assert "needs up to 9 seeds" in str(heard[1].message)


def outcomes(*letters, encounter="e0"):
    """A run each: p passed, c collided, C twice, s stuck, g crossed a group, v void, e error."""
    statuses = {"p": "passed", "v": "void", "e": "error"}
    return [
        ScoredRun(
            encounter=encounter,
            seed=seed,
            status=statuses.get(letter, "failed"),
            scores={}
            if letter == "e"
            else {
                "collided": letter in "cC",
                "collisions": {"c": 1, "C": 2}.get(letter, 0),
                "arrived": letter != "s",
            },
        )
        for seed, letter in enumerate("".join(letters))
    ]


def is_green(before, after, *, repeats, gate="all"):
    baseline, card = (
        Scorecard(controller="c", runs=outcomes(runs) if isinstance(runs, str) else runs)
        for runs in (before, after)
    )
    verdict = Verdict(card, compare(baseline, card, gate, lambda _: repeats), lambda _: ["again"])
    junit = verdict.junit()
    assert verdict.passed == (b"<failure" not in junit and b"<error" not in junit)
    assert verdict.passed == ("got worse beyond chance" in str(verdict))
    return verdict.passed


@pytest.mark.parametrize(
    ("before", "after", "if_it_repeats", "if_not"),
    [
        ("ppppp", "ccccc", False, False),
        ("ppppp", "pppps", False, False),
        ("ppppc", "cpppp", False, False),
        ("pppcs", "pppcs", True, True),
        ("pppcs", "ppppp", True, True),
        ("p" * 20, "p" * 19 + "c", False, True),
        ("p" * 19 + "s", "p" * 19 + "c", False, True),
        ("p" * 19 + "c", "p" * 19 + "C", False, True),
        ("p" * 19 + "c", "c" + "p" * 19, True, True),
        ("p" * 20, "p" * 19 + "v", False, True),
        ("p" * 19 + "e", "p" * 19 + "c", False, False),
        ("p" * 19, "p" * 19 + "c", False, False),
        ("p" * 19, "p" * 20, True, True),
    ],
)
@pytest.mark.parametrize("gate", ["all", "safety"])
def test_what_is_green(before, after, if_it_repeats, if_not, gate):
    assert is_green(before, after, repeats=True, gate=gate) == if_it_repeats
    assert is_green(before, after, repeats=False, gate=gate) == if_not


def test_an_encounter_that_the_baseline_lacks_has_to_pass():
    known = outcomes("pc" * 5)
    assert not is_green(known, known + outcomes("ps", encounter="new"), repeats=False)
    assert is_green(known, known + outcomes("pp", encounter="new"), repeats=False)


def test_the_gate_for_safety_lets_a_slower_or_ruder_controller_through():
    quick, slow = (card_of(*["passed"] * 20, arrived=True, time=t).runs for t in (20.0, 30.0))
    for before, after in ((quick, slow), ("p" * 20, "g" * 20), ("p", "pg")):
        assert not is_green(before, after, repeats=True)
        assert is_green(before, after, repeats=True, gate="safety")
