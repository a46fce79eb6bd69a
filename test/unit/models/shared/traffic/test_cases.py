"""Small scenarios in which actors of different kinds meet, each with its own `expect`."""

from pathlib import Path

import pytest

from throng_sim.cli.main import main

CASES = sorted((Path(__file__).parent / "cases").glob("*.yaml"))


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda path: path.stem)
def test_the_scenario_meets_its_expectations(case, capsys):
    assert main(["run", str(case)]) == 0
    assert "standstill:" not in capsys.readouterr().err
