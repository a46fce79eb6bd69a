"""Small scenes as Gymnasium environments, and ways to play them."""

import gymnasium
import numpy as np

from support.scenes import floor
from throng_sim.sim.loading import scenario_from

NAME = "throng_sim.gym:throng_sim/Navigate-v0"
AHEAD, STAND = np.float32((1, 0)), np.float32((0, 0))
STROLLERS = {"count": 4, "start": {"rect": [4, 1, 9, 5]}, "goals": [{"rect": [1, 1, 9, 5]}]}


def make(scenario="encounter_crossing", **keys):
    return gymnasium.make(NAME, scenario=scenario, **keys)


def room(*groups, actors=None, settings=None, **robot):
    """Ten metres by six, with a robot that faces its goal, three metres away."""
    cast = {"robot": {"type": "robot", "start": [1, 3, 0], "goal": [4, 3]} | robot}
    if groups:
        cast["people"] = {"type": "crowd", "groups": list(groups)}
    data = {"actors": cast | (actors or {}), "duration": 10} | (settings or {})
    return scenario_from(data, grid=floor(10, 6), file="room.yaml")


def homing(observation):
    return np.float32((1, np.clip(observation["goal"][1], -1, 1)))


def play(env, policy=homing, **reset):
    """What each step of one episode returned. The first entry is of the reset, with no reward."""
    observation, info = env.reset(**reset)
    steps = [(observation, 0.0, False, False, info)]
    while not any(steps[-1][2:4]):
        steps.append(env.step(policy(steps[-1][0]) if callable(policy) else policy))
    return steps


def bits(observation):
    return b"".join(observation[key].tobytes() for key in sorted(observation))
