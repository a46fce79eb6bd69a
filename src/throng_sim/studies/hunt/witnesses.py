"""Whether a careful robot could have avoided a failure.

The witness is the same robot under `builtin`, at its own speed or at half of that. If either gets
through the same scenario, it could.
"""

from collections.abc import Sequence

from throng_sim.models.robot.config import BUILTIN, GOALS_ABORTED, RobotConfig
from throng_sim.sim.overrides import overridden
from throng_sim.studies.engine.source import Data
from throng_sim.studies.hunt.failures import Failure
from throng_sim.studies.hunt.lab import Lab, Trial

_PACES = (1.0, 0.5)  # shares of the robot's `max_speed`
_OWN_DOING = ("collisions_walls", "speed_max", "acceleration_", "jerk_")  # how such metrics begin
_ANY_CONTACT = ("collisions", "collisions_people", "collisions_others")


def excuse(lab: Lab, trial: Trial, failure: Failure) -> str:
    """Why the failure is not the controller's; empty if it is."""
    robots = {n: c for n, c in trial.scenario.actors.items() if isinstance(c, RobotConfig)}
    if failure.actor in robots:
        robots = {failure.actor: robots[failure.actor]}
        if failure.metric.startswith(_OWN_DOING) or "a wall" in failure.cause:
            return ""
        at_fault = trial.result["metrics"][f"{failure.actor}.collisions_by_robot"]
        if failure.metric in _ANY_CONTACT and not at_fault:
            return "the contact was not of the robot's making"
    if not (robots and failure.key):
        return ""
    for pace in _PACES:
        (witness,) = lab.run([_careful(trial.data, list(robots.items()), pace)], launched=False)
        if _avoids(witness, failure):
            return ""
    return f"{BUILTIN} fails there too, also at half the speed"


def _careful(data: Data, robots: Sequence[tuple[str, RobotConfig]], pace: float) -> Data:
    for name, robot in robots:
        keys = {"controller": BUILTIN, "max_speed": pace * robot.max_speed}
        data = overridden(data, {f"actors.{name}.{key}": value for key, value in keys.items()})
    return data


def _avoids(witness: Trial, failure: Failure) -> bool:
    result = witness.result
    if "error" in result:
        return False
    if failure.metric == GOALS_ABORTED:
        return bool(result["metrics"][f"{failure.actor}.reached_goal"])
    if failure.metric in _ANY_CONTACT:
        return not result["metrics"][f"{failure.actor}.collisions_by_robot"]
    return bool(result["expect"][failure.key])
