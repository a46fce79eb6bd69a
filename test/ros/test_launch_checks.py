"""The launch tests' assertions, on processes that `throng up --only` starts."""

import pytest

from support import graph_checks
from support.scenes import trajectories


@pytest.mark.parametrize(
    "check", [graph_checks.Convoy, graph_checks.CrowdWithRobot, graph_checks.Evacuation]
)
def test_a_process_for_each_node(domain, probe, tmp_path, check):
    changes = [f"--set={change}" for change in check.changes]
    out = tmp_path / "out"
    nodes = domain.up_apart(check.scenario, *changes, "--paused", "--speed", "max", "--out", out)
    graph_checks.run_to_the_end(check, probe)
    for child in nodes.values():
        child.ends_with(0)
    graph_checks.judge_files(check, out)


def test_every_kind_of_actor_in_a_process_of_its_own(domain, headless, tmp_path):
    changes = ("--duration=8", "--set=waiting.alarm=1")
    expected = headless("station", *changes)
    for child in domain.up_apart(
        "station", *changes, "--speed=max", "--out", tmp_path / "ros"
    ).values():
        child.ends_with(0)
    assert trajectories(tmp_path / "ros") == expected
