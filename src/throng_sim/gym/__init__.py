"""Any scenario with a robot as a Gymnasium environment. Importing this registers it.

>>> env = gymnasium.make("throng_sim.gym:throng_sim/Navigate-v0", scenario="encounter_crossing")
>>> control = throng_sim.gym.as_controller(policy, env)
"""

try:
    import gymnasium
except ModuleNotFoundError as error:
    if error.name != "gymnasium":
        raise
    raise ModuleNotFoundError(
        "Gymnasium is not installed; install throng_sim with its gym extra", name=error.name
    ) from None

from throng_sim.gym.controller import as_controller
from throng_sim.gym.environment import NavigateEnv
from throng_sim.gym.reward import Transition, default_reward

__all__ = ["NavigateEnv", "Transition", "as_controller", "default_reward"]

gymnasium.register("throng_sim/Navigate-v0", "throng_sim.gym:NavigateEnv")
