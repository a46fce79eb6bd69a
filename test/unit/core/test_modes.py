"""Kernels give the same run compiled our way, compiled by plain numba, and not compiled at all."""

import io
import os
import subprocess
import sys

import numpy as np
import pytest

from throng_sim import Simulation, load_scenario

SCENE = """
duration: 1
map: encounter_corridor
actors:
  people:
    type: crowd
    groups: [{count: 4, party: 2, start: {rect: [2, -0.9, 5, 0.9]}, goals: [[0, 0]]}]
  robot: {type: robot, start: [0, 0, 0], goal: [6, 0], controller: builtin}
  carts: {type: convoy, count: 2, start: [8, 0], goal: [13, 0]}
  cleaners: {type: swarm, count: 3, start: {rect: [10, -0.8, 12, 0.8]}, goal: [14, 0], radius: 0.1}
  pigeons: {type: flock, count: 4, start: {circle: [6, 0, 0.7]}, heading: 0}
  waiting:
    type: evacuation
    groups: [{count: 2, start: {rect: [12.4, -1, 14, 1]}}]
    exits: {door: {rect: [9, -1, 9.8, 1]}}
"""
RUN = """import sys, numpy, throng_sim
simulation = throng_sim.Simulation(throng_sim.load_scenario(sys.argv[1]))
simulation.run()
numpy.save(sys.stdout.buffer, simulation.agents)
"""
ON_A_LATER_NUMBA = """import numba, numpy, sys
numba.__version__ = "0.99.0"
from throng_sim.cli.console import announce_compiling
from throng_sim.core.arrays import Doubles
from throng_sim.core.compiled import direct

@direct
def first(values: Doubles) -> float:
    return values[0]

announce_compiling()
print(first(numpy.ones(1)), "throng_sim.core.jit.pipeline" in sys.modules)
first(numpy.ones(1, int))
"""


@pytest.mark.slow
def test_a_run_without_compiling_differs_only_by_rounding(tmp_path):
    (scene := tmp_path / "scene.yaml").write_text(SCENE)
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", RUN, scene]
    output = subprocess.check_output(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    stepped, compiled = np.load(io.BytesIO(output)), Simulation(load_scenario(scene))
    compiled.run()
    assert len(stepped) == 16
    for field in ("x", "y", "vx", "vy"):
        assert stepped[field] == pytest.approx(compiled.agents[field], abs=1e-4)


@pytest.mark.slow
def test_a_numba_that_we_do_not_know_is_used_plainly_and_checks_every_call():
    done = subprocess.run([sys.executable, "-c", ON_A_LATER_NUMBA], capture_output=True, text=True)
    assert done.stdout == "1.0 False\n"
    assert "Compiling kernels with plain numba 0.99.0" in done.stderr
    assert "TypeError: No matching definition" in done.stderr
