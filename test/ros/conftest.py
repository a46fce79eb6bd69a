import pytest

from support.probe import Probe
from support.processes import Domain
from support.scenes import floor, trajectories, write_scenario
from throng_sim.cli.main import main


@pytest.fixture
def domain(tmp_path):
    domain = Domain(tmp_path)
    yield domain
    domain.close()


@pytest.fixture
def probe(domain):
    probe = Probe(domain.id)
    yield probe
    probe.close()


@pytest.fixture
def two_doors():
    """12 x 6 m, with a wall across it at x = 6 that is open at the bottom and at the top."""
    return floor(12, 6, (5.9, 1.6, 6.1, 4.4))


@pytest.fixture
def carts():
    return {"type": "convoy", "count": 3, "start": [1, 1], "goal": [11, 1], "gap": 0.8}


@pytest.fixture
def scenario(tmp_path, two_doors, carts):
    return write_scenario(tmp_path, {"carts": carts}, two_doors, duration=60)


@pytest.fixture
def headless(tmp_path):
    """The trajectories that `throng run` writes."""

    def run(scenario, *arguments):
        assert main(["run", str(scenario), "--out", str(tmp_path / "headless"), *arguments]) == 0
        return trajectories(tmp_path / "headless")

    return run
