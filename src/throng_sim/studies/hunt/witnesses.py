"""Whether a careful robot could have avoided a failure.

The witness is the same robot under `builtin`, at its own speed or at half of that. If either gets
through the same scenario, it could.
"""

from throng_sim.models.actor import Cause
from throng_sim.models.robot.config import BUILTIN, GOALS_ABORTED, RobotConfig
from throng_sim.sim.overrides import overridden
from throng_sim.studies.engine.source import Data
from throng_sim.studies.hunt.failures import Failure
from throng_sim.studies.hunt.trials import Trial, TrialRunner

Robots = dict[str, RobotConfig]

_PACES = (1.0, 0.5)  # shares of the robot's `max_speed`
_OWN_DOING = ("collisions_walls", "speed_max", "acceleration_", "jerk_")  # how such metrics begin
_ANY_CONTACT = ("collisions", "collisions_people", "collisions_others")


def robots_tried(trial: Trial, failure: Failure) -> Robots:
    """The one whose failure it is, or else all."""
    robots = {n: c for n, c in trial.scenario.actors.items() if isinstance(c, RobotConfig)}
    return {failure.actor: robots[failure.actor]} if failure.actor in robots else robots


def driven_by(controller: str, data: Data, robots: Robots, pace: float = 1.0) -> Data:
    """The scenario with another controller, at this share of each robot's `max_speed`."""
    for name, robot in robots.items():
        keys = {"controller": controller, "max_speed": pace * robot.max_speed}
        data = overridden(data, {f"actors.{name}.{key}": value for key, value in keys.items()})
    return data


def excuse(runner: TrialRunner, trial: Trial, failure: Failure) -> str:
    """Why the failure is not the controller's; empty if it is."""
    robots = robots_tried(trial, failure)
    if failure.actor in robots:
        if failure.metric.startswith(_OWN_DOING) or failure.cause is Cause.HIT_WALL:
            return ""
        at_fault = trial.result.metrics[f"{failure.actor}.collisions_by_robot"]
        if failure.metric in _ANY_CONTACT and not at_fault:
            return "the contact was not of the robot's making"
    if not (robots and failure.key):
        return ""
    for pace in _PACES:
        (witness,) = runner.run([driven_by(BUILTIN, trial.data, robots, pace)], launched=False)
        if _avoids(witness, failure):
            return ""
    return f"{BUILTIN} fails there too, also at half the speed"


def _avoids(witness: Trial, failure: Failure) -> bool:
    result = witness.result
    if result.abort:
        return False
    if failure.metric == GOALS_ABORTED:
        return bool(result.metrics[f"{failure.actor}.reached_goal"])
    if failure.metric in _ANY_CONTACT:
        return not result.metrics[f"{failure.actor}.collisions_by_robot"]
    return failure.check_in(witness) is None
