"""The scenarios that an environment draws from, each with the robot that the policy drives."""

import os
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from throng_sim.core.errors import InputError, Problem, Problems, suggestion
from throng_sim.gym.observations import beams_of
from throng_sim.models.robot.config import CMD_VEL, RobotConfig
from throng_sim.sim.loading import load_scenario
from throng_sim.sim.overrides import as_flags, as_yaml
from throng_sim.sim.scenario import Scenario

Source = str | os.PathLike[str] | Scenario


@dataclass(frozen=True)
class Task:
    scenario: Scenario
    robot_name: str
    robot: RobotConfig
    source: str | None
    """As `throng run` takes it; None for a scenario that came ready loaded."""
    overrides: Mapping[str, Any]

    @property
    def name(self) -> str:
        return self.source or self.scenario.name

    def seeded(self, seed: int) -> Scenario:
        """With the robot left to the environment, whatever controller it had."""
        scenario, robot = self.scenario, self.robot.model_copy(update={"controller": CMD_VEL})
        actors = {**scenario.actors, self.robot_name: robot}
        return replace(scenario.with_settings(seed=seed), actors=actors)

    def replay(self, seed: int, seconds: float) -> str | None:
        """The command that repeats an episode, once the user has named their controller in it."""
        if self.source is None:
            return None
        changes = [f"{key}={as_yaml(value)}" for key, value in self.overrides.items()]
        changes += [f"duration={seconds}", f"actors.{self.robot_name}.controller=MODULE:FUNCTION"]
        return shlex.join(["throng", "run", self.source, *as_flags(seed, changes)])


def load_tasks(
    sources: Source | Sequence[Source], overrides: Mapping[str, Any] | None, robot: str | None
) -> list[Task]:
    """Or an `InputError` with the mistakes of them all."""
    listed = list(sources) if isinstance(sources, list | tuple) else [sources]
    overrides, problems, tasks = {} if overrides is None else overrides, Problems(), []
    if not listed:
        problems.add("scenario", "the list should name at least one")
    if not (isinstance(overrides, Mapping) and all(isinstance(key, str) for key in overrides)):
        problems.add("overrides", f"{overrides!r:.80} should map dotted keys to values")
    elif "seed" in overrides:
        problems.add("overrides", "each episode has a seed of its own; give it to reset(seed=...)")
    problems.raise_any()
    for source in listed:
        with problems.under():
            tasks.append(_task(source, dict(overrides), robot))
    for task in tasks[1:]:
        if (beams := beams_of(task.robot)) != (first := beams_of(tasks[0].robot)):
            message = (
                f"the beams {beams} should be as in {tasks[0].name}, {first}, since one policy "
                "sees them all; set them alike with `overrides`"
            )
            problems.found.append(Problem(message, f"actors.{task.robot_name}", task.scenario.file))
    problems.raise_any()
    return tasks


def _task(source: object, overrides: dict[str, Any], robot: str | None) -> Task:
    if isinstance(source, Scenario):
        if overrides:
            raise InputError(
                Problem("a loaded Scenario takes none; load it with them", "overrides")
            )
        scenario, name = source, None
    elif isinstance(source, str | os.PathLike):
        scenario, name = load_scenario(source, overrides), os.fspath(source)
    else:
        message = f"{source!r:.80} should be a file, a bundled name, a Scenario or a list of those"
        raise InputError(Problem(message, "scenario"))
    robots = {n: config for n, config in scenario.actors.items() if isinstance(config, RobotConfig)}
    if not robots:
        raise InputError(Problem("should have one of `type: robot`", "actors", scenario.file))
    robot = next(iter(robots)) if robot is None else str(robot)
    if robot not in robots:
        message = f"there is no robot '{robot}'; {suggestion(robot, robots)}"
        raise InputError(Problem(message, "robot", scenario.file))
    return Task(scenario, robot, robots[robot], name, overrides)
