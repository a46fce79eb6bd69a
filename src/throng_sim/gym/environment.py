"""`throng_sim/Navigate-v0`: Gymnasium's interface in front of an `Episode`."""

import math
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded
from numpy.typing import NDArray

from throng_sim.core.errors import InputError, Problem, Problems, RunError, suggestion
from throng_sim.formats.schema_errors import validated
from throng_sim.gym.actions import Actions
from throng_sim.gym.episode import Episode
from throng_sim.gym.observations import Arrays, Observations
from throng_sim.gym.reward import Reward, Transition, default_reward
from throng_sim.gym.tasks import Source, Task, load_tasks
from throng_sim.sim.scenario import Settings

if TYPE_CHECKING:
    from throng_sim.gym.camera import Camera

DRAWN_SEEDS = (1_000_000, 2**31)
"""Those of episodes that are given none. The smaller are kept for judging: a suite's begin at 1."""

_MOST_DETECTIONS = 10_000  # rows; more than can be in sight, and a bound on a slip of the hand


class NavigateEnv(gymnasium.Env[Arrays, NDArray[np.float32]]):
    """A policy drives one robot of a scenario. A step is one period of its controller."""

    metadata = {"render_modes": ["rgb_array"], "render_fps": 20}  # noqa: RUF012

    def __init__(
        self,
        scenario: Source | Sequence[Source] = "encounter_crossing",
        *,
        overrides: Mapping[str, Any] | None = None,
        robot: str | None = None,
        detections: int = 0,
        reward: Reward = default_reward,
        end_on_collision: bool = True,
        render_mode: str | None = None,
    ) -> None:
        """`scenario` is a file, a bundled name or a `Scenario`, or a list to draw from."""
        problems = Problems()
        if not (isinstance(detections, Integral) and 0 <= detections <= _MOST_DETECTIONS):
            problems.add("detections", f"{detections!r} should be a count, 0 to {_MOST_DETECTIONS}")
        if not callable(reward):
            problems.add("reward", f"{reward!r:.80} should be a function of a Transition")
        if not isinstance(end_on_collision, bool | np.bool_):
            problems.add("end_on_collision", f"{end_on_collision!r:.80} should be True or False")
        if render_mode not in (None, *self.metadata["render_modes"]):
            problems.add("render_mode", f"{render_mode!r} should be 'rgb_array' or None")
        with problems.under():
            self._tasks = load_tasks(scenario, overrides, robot)
        problems.raise_any()
        robots = [task.robot for task in self._tasks]
        self.observations, self.actions = Observations(robots, int(detections)), Actions(robots)
        self.observation_space = self.observations.space()
        self.action_space = self.actions.space()
        self.periods = [t.scenario.settings.dt * t.robot.control_every for t in self._tasks]
        """Seconds a step, in each scenario."""
        self.metadata = {**self.metadata, "render_fps": 1 / self.periods[0]}
        self.render_mode = render_mode
        self._reward, self._end_on_collision = reward, end_on_collision
        self._episode: Episode | None = None
        self._camera: Camera | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Arrays, dict[str, Any]]:
        """`seed` is the scenario's own, as `--seed` is. `options` may name the `scenario`."""
        if seed is not None:
            seed = validated(Settings, {"seed": seed}).seed
        super().reset(seed=seed)
        self._episode = self._camera = None
        task = self._chosen(options or {})
        if seed is None:
            seed = int(self.np_random.integers(*DRAWN_SEEDS))
        self._episode = episode = Episode(task, seed, self._end_on_collision)
        return self.observations.arrays(episode.seen), episode.identity()

    def _chosen(self, options: Mapping[str, Any]) -> Task:
        drawn = self._tasks[self.np_random.integers(len(self._tasks))]
        for key in options.keys() - {"scenario"}:
            raise InputError(Problem(f"{key!r} is unknown; the only one is 'scenario'", "options"))
        if "scenario" not in options:
            return drawn
        name, known = str(options["scenario"]), {task.name: task for task in self._tasks}
        if name not in known:
            message = f"'{name}' is not among this environment's; {suggestion(name, known)}"
            raise InputError(Problem(message, "options.scenario"))
        return known[name]

    def step(self, action: NDArray[np.float32]) -> tuple[Arrays, float, bool, bool, dict[str, Any]]:
        episode = self._episode
        if episode is None or episode.ending:
            raise ResetNeeded("no episode is under way; call reset() first")
        reward = self._rewarded(episode.advance(self.actions.command(action)))
        arrays = self.observations.arrays(episode.seen)
        if not episode.ending:
            return arrays, reward, False, False, {}
        return arrays, reward, episode.terminated, not episode.terminated, episode.result()

    def _rewarded(self, step: Transition) -> float:
        """A NaN would spoil a whole training in silence."""
        reward = self._reward(step)
        try:
            if math.isfinite(reward):
                return float(reward)
        except TypeError:
            pass
        when = f"at t = {step.after.time:g} s"
        raise RunError(f"the reward returned {reward!r:.80} {when}; it should be a finite number")

    def render(self) -> Any:
        """(height, width, 3) bytes of red, green and blue; None without a `render_mode`."""
        if self.render_mode is None:
            return None
        if self._episode is None:
            raise ResetNeeded("there is nothing to draw yet; call reset() first")
        if self._camera is None:
            from throng_sim.gym.camera import Camera

            self._camera = Camera(self._episode.simulation, self._episode.robot)
        return self._camera.frame()

    def close(self) -> None:
        self._episode = self._camera = None
