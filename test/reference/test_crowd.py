"""The crowd against measurements of people."""

import csv

import pytest

from throng_sim.studies.validation import crowd, crowd_trials


@pytest.mark.parametrize("case", crowd.CASES, ids=lambda case: case.title)
def test_reference_case(case):
    findings = case.run().findings
    assert findings
    assert [finding for finding in findings if not finding.passed] == []


def test_the_quoted_rows_are_the_measured_ones(data):
    with (data / "pedestrians" / "corridor_speeds.csv").open() as file:
        rows = [tuple(map(float, row[1:4])) for row in list(csv.reader(file))[1:]]
    assert tuple(rows) == crowd.MEASURED


@pytest.mark.parametrize("dt", [0.02, 0.2])
def test_the_calibration_holds_for_other_ticks_and_walkers(dt):
    walkers = {"speed": {"mean": 1.34, "sd": 0.26}}
    for width, density, speed in crowd.MEASURED[2:]:
        ours = crowd_trials.corridor_stream(width, density, 4, dt, **walkers)
        assert ours.speed == pytest.approx(speed, abs=crowd.TOLERANCE)
    assert 1.5 <= crowd_trials.bottleneck_flow(1.2, 1.0, 4, dt, **walkers) <= 2.3
