"""The crowd against recordings of people, and the measures that both are put through."""

import numpy as np
import pytest

from throng_sim.studies.validation.walks import CASES, comparison
from throng_sim.studies.validation.walks.recording import load


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.title)
def test_reference_case(case, data):
    findings = case.run(data / case.reads).findings
    assert findings
    assert all(np.isfinite(finding.ours) for finding in findings)
    assert [finding for finding in findings if not finding.passed] == []


def test_the_real_people_measure_as_by_a_separate_implementation(data):
    real = comparison.real_walks(comparison.recordings(data / "walks", comparison.OPEN_GROUND))
    found = [measure.of(real) for measure in (*comparison.PASSES, comparison.WAVERING[0])]
    assert found == pytest.approx([1.30, 0.61, 5, 0.07, 0.33, 0.09], abs=0.015, rel=0.1)


def test_nobody_is_both_fitted_and_held_out(data):
    def entries(part):
        played = comparison.recordings(data / "walks", comparison.OPEN_GROUND, part)
        return [(trip.entry, trip.exit) for recording in played for trip in recording.trips]

    assert sorted(map(str, entries("fitted") + entries("rest"))) == sorted(map(str, entries("all")))
    assert 0.4 < len(entries("fitted")) / len(entries("all")) < 0.6


def test_two_who_pass_are_measured_and_re_enacted(tmp_path):
    times = np.arange(0, 10.01, 0.4)
    rows = [f"{t:.1f},1,{1.2 * t - 6:.3f},0" for t in times]
    rows += [f"{t:.1f},2,{6 - 1.2 * t:.3f},0.3" for t in times]
    (tmp_path / "pass.csv").write_text("\n".join(["t,id,x,y", *rows]))
    played = [load(tmp_path / "pass.csv")]
    real, ours = comparison.real_walks(played), comparison.our_walks(played, range(9))
    assert real["head-on"] == pytest.approx([0.3])
    assert real["on course"].tolist() == [1.0]
    assert real["turn rate"].max() < 1e-6
    assert np.median(ours["head-on"]) > 0.7
    assert ours["time"] == pytest.approx(1, abs=0.1)
