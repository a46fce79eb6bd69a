"""One run of an encounter under a controller that is a plain callable."""

import runpy
from typing import NamedTuple

from support.processes import ROOT
from throng_sim import Simulation, load_scenario
from throng_sim.formats.bundled import bundled
from throng_sim.report.verdict import judge

ENCOUNTERS = [name for name in bundled("config") if name.startswith("encounter_")]

_REFERENCE = runpy.run_path(str(ROOT / "examples" / "reference_controllers.py"))
route_follower = _REFERENCE["route_follower"]

# Each with the keys of its robot. Those called blind look at nothing.
CONTROLLERS = {
    "builtin": (None, {}),
    "stop_and_wait": (_REFERENCE["stop_and_wait"], {}),
    "blind": (route_follower(0.9), {}),
    "blind_slow": (route_follower(0.4), {}),
    "blind_creeping": (route_follower(0.2), {}),
    "blind_fast": (route_follower(2.0), {"max_speed": 2.0}),
    "blind_late": (route_follower(0.9, wait=17), {}),
    "blind_keeping_right": (route_follower(0.9, side=-0.5), {}),
    "blind_cart": (route_follower(0.9), {"preset": "warehouse_cart"}),
}

_LOOK_EVERY = 20  # ticks between two looks for a fault


class Trial(NamedTuple):
    status: str  # passed, failed or void
    robot: dict  # its summary
    missed: list  # the checks that did not pass


def trial(name, seed, controller=None, **robot_keys):
    """By default `builtin` drives. The run ends with the robot's journey, or at its first fault."""
    keys = {"controller": "cmd_vel" if controller else "builtin", **robot_keys}
    overrides = {"seed": seed, "twins": [], **{f"robot.{k}": v for k, v in keys.items()}}
    simulation = Simulation(load_scenario(name, overrides))
    robot, at_fault = simulation.actors["robot"], False
    while not (simulation.done or robot.finished or at_fault):
        if controller:
            robot.command(controller(robot.observe()))
        simulation.step()
        if simulation.tick % _LOOK_EVERY == 0:
            at_fault = robot.summary()["collisions_by_robot"] > 0
    result = judge(simulation.scenario, simulation.outcomes(), simulation.time)
    return Trial(result.status, robot.summary(), result.missed)


def trial_of(controller_name, name, seed):
    controller, keys = CONTROLLERS[controller_name]
    return trial(name, seed, controller, **keys)
