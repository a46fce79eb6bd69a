import pytest

from throng_sim.studies.validation.evacuation import CASES
from throng_sim.studies.validation.evacuation_table import (
    REFERENCE,
    STATIC_WEIGHTS,
    TOLERANCE,
    mean_steps,
    published_table,
)


@pytest.mark.parametrize(
    "case", [c for c in CASES if c.run is not published_table], ids=lambda c: c.title
)
def test_case(case):
    findings = case.run().findings
    assert findings
    assert [finding for finding in findings if not finding.passed] == []


@pytest.mark.parametrize(
    ("friction", "weight"), [(0.0, 0.5), (0.0, 10), (0.3, 2), (0.6, 3), (0.9, 1), (0.9, 10)]
)
def test_a_cell_of_the_published_table(friction, weight):
    """The last two differ by more than their tolerances: faster is slower."""
    reference = REFERENCE[friction][STATIC_WEIGHTS.index(weight)]
    assert mean_steps(friction, weight, range(3)) == pytest.approx(reference, rel=TOLERANCE)
