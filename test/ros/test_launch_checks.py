"""The launch tests' assertions, on processes that `throng up --only` starts."""

import pytest

from support import graph_checks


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
