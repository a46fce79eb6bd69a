"""Moving company for any occupancy map: convoys, swarms, flocks, crowds and evacuations.

>>> grid = throng_sim.load_map("labyrinth")
>>> sim = throng_sim.Simulation(throng_sim.load_scenario("convoy"))
>>> sim.step(); sim.time; sim.agents
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from throng_sim.numba_import import CoverageIsOptional

if TYPE_CHECKING:
    from throng_sim.core.errors import InputError as InputError
    from throng_sim.core.errors import InputWarning as InputWarning
    from throng_sim.core.errors import RunError as RunError
    from throng_sim.formats.map_files import load_map as load_map
    from throng_sim.models.robot.interface import Command as Command
    from throng_sim.models.robot.interface import Observation as Observation
    from throng_sim.models.robot.interface import Scan as Scan
    from throng_sim.planning.planner import Planner as Planner
    from throng_sim.planning.route import PlanningError as PlanningError
    from throng_sim.planning.route import Route as Route
    from throng_sim.ros.launched.stack import Stack as Stack
    from throng_sim.sim.loading import load_scenario as load_scenario
    from throng_sim.sim.scenario import Scenario as Scenario
    from throng_sim.sim.simulation import Simulation as Simulation
    from throng_sim.studies.suite.suite import run_suite as run_suite
    from throng_sim.world.agents import Kind as Kind
    from throng_sim.world.grid import Grid as Grid

__version__ = "0.3.0"

sys.meta_path.insert(0, CoverageIsOptional())

# Imported on first use, so that `throng --help` and launch files do not wait for numba.
_HOMES = {
    "Command": "models.robot.interface",
    "Grid": "world.grid",
    "InputError": "core.errors",
    "InputWarning": "core.errors",
    "Kind": "world.agents",
    "Observation": "models.robot.interface",
    "Planner": "planning.planner",
    "PlanningError": "planning.route",
    "Route": "planning.route",
    "RunError": "core.errors",
    "Scan": "models.robot.interface",
    "Scenario": "sim.scenario",
    "Simulation": "sim.simulation",
    "Stack": "ros.launched.stack",
    "load_map": "formats.map_files",
    "load_scenario": "sim.loading",
    "run_suite": "studies.suite.suite",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
