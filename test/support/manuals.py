"""Runs the examples of a manual's page, from the working folder."""

import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

from support.processes import PATIENCE, ROOT, Domain
from throng_sim import Simulation
from throng_sim.formats.yaml_files import parse_yaml
from throng_sim.sim.loading import scenario_from


def run_commands(blocks, folder):
    """`make` is what runs the tests, so its targets are only looked up."""
    script = "\n".join([f'make() {{ command make -C "{ROOT}" --dry-run "$@"; }}', *blocks])
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with closing(Domain(folder)) as domain:
        domain.start("bash", "-e", "-c", script, PATH=path).ends_with(0, PATIENCE * len(blocks))


def run_python(blocks):
    done = subprocess.run([sys.executable, "-c", "\n".join(blocks)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def start_scenarios(blocks, folder):
    for block in blocks:
        simulation = Simulation(scenario_from(parse_yaml(block), folder=folder))
        simulation.step()
        assert simulation.summary()
