"""The reference cases of the swarm and the flock; `throng validate` has the long approach too."""

from functools import partial

import pytest

from throng_sim.studies.validation import flock, swarm


@pytest.mark.parametrize(
    "case",
    [swarm.gathering, partial(swarm.keeping_apart, starts=4), flock.short_approach],
    ids=["gathering", "keeping apart", "collision"],
)
def test_the_published_figures_are_met(case):
    findings = case().findings
    assert any(finding.judged for finding in findings)
    assert [finding for finding in findings if not finding.passed] == []
