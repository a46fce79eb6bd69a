"""A trained policy as a robot's controller, for `throng run`, `suite` and `hunt`."""

import math
import warnings
from collections.abc import Callable
from typing import Any

from gymnasium import ActionWrapper, Env, ObservationWrapper, RewardWrapper, Wrapper, wrappers

from throng_sim.core.errors import InputError, InputWarning, Problem
from throng_sim.gym.environment import NavigateEnv
from throng_sim.models.robot.interface import Command, Observation

_BASES = Wrapper, ObservationWrapper, ActionWrapper, RewardWrapper
_BYSTANDERS = (
    wrappers.NormalizeReward,
    wrappers.OrderEnforcing,
    wrappers.PassiveEnvChecker,
    wrappers.RecordEpisodeStatistics,
    wrappers.RecordVideo,
    wrappers.RenderCollection,
    wrappers.TimeLimit,
)
"""They have a `step` of their own, which leaves observations and actions alone."""


def as_controller(policy: Callable[[Any], Any], env: Env) -> Callable[[Observation], Command]:
    """`policy` is given what `env` would show it, and its action means what it would mean there.

    That takes in the wrappers of `env` that map an observation or an action. `env` is not stepped.
    """
    if not callable(policy):
        message = f"{policy!r:.80} should be a function from an observation to an action"
        raise InputError(Problem(message, "policy"))
    inner, layers = _taken_apart(env)
    outward = [w.observation for w in reversed(layers) if isinstance(w, ObservationWrapper)]
    inward = [w.action for w in layers if isinstance(w, ActionWrapper)]

    def control(seen: Observation) -> Command:
        if seen.time == 0:
            _check_period(seen.dt, inner.periods)
        observation = inner.observations.arrays(seen)
        for convert in outward:
            observation = convert(observation)
        action = policy(observation)
        for revert in inward:
            action = revert(action)
        return inner.actions.command(action)

    control.__wrapped__ = policy  # type: ignore[attr-defined]  # errors then name the user's line
    return control


def _taken_apart(env: Env) -> tuple[NavigateEnv, list[Wrapper]]:
    """The environment itself, and its wrappers from the outside in."""
    layers = []
    while isinstance(env, Wrapper):
        if not _can_be_applied(env):
            message = (
                f"{type(env).__name__} works in step() or reset(), which a controller does not "
                "call; give the environment without it, and if the policy needs that work, do it "
                "there"
            )
            raise InputError(Problem(message, "env"))
        layers.append(env)
        env = env.env
    if not isinstance(env, NavigateEnv):
        message = f"{env!r:.80} should be one throng_sim/Navigate-v0, as gymnasium.make gives it"
        raise InputError(Problem(message, "env"))
    return env, layers


def _can_be_applied(wrapper: Wrapper) -> bool:
    """Whether all that it does to observations and actions is in its `observation` or `action`."""
    own = type(wrapper).step, type(wrapper).reset
    return isinstance(wrapper, _BYSTANDERS) or any(own == (b.step, b.reset) for b in _BASES)


def _check_period(period: float, known: list[float]) -> None:
    if not any(math.isclose(period, each) for each in known):
        message = (
            f"the policy is called every {period:g} s, and in its environment every "
            f"{known[0]:g} s; set control_every and dt as they were there"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
