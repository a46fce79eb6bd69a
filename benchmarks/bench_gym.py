"""The Gymnasium environment with 90 beams among 10 people, beside IR-SIM in the same room.

The room and the circle that the robot drives are those of `bench_robot.py`. Ours is timed as
`gymnasium.make` gives it, with its observations and rewards; IR-SIM only steps and scans. Both
stay in one episode there. In the encounter the robot drives straight, and each episode is short.
"""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import gymnasium
import numpy as np
from bench_robot import FORWARD, TURN, irsim_ticks, our_scene
from harness import Figure, interleaved

NAME = "throng_sim.gym:throng_sim/Navigate-v0"
PEOPLE, BEAMS, DETECTIONS = 10, 90, 5
STEPS, PEER_STEPS, TURNS = 2000, 50, 15
WORK = f"environment, {BEAMS} beams"


def measure() -> Iterator[Figure]:
    beams = {"robot.scan.beams": BEAMS}
    with tempfile.TemporaryDirectory() as name:
        room = partial(
            gymnasium.make,
            NAME,
            scenario=our_scene(Path(name), PEOPLE),
            overrides=beams | {"robot.goal": [25, 25], "duration": 3600},
            end_on_collision=False,
        )
        encounter = partial(gymnasium.make, NAME, scenario="encounter_crossing", overrides=beams)
        plain, detecting, crossing, peer = interleaved(
            our_steps(room(), TURN),
            our_steps(room(detections=DETECTIONS), TURN),
            our_steps(encounter(), 0.0),
            irsim_ticks(Path(name), PEER_STEPS, PEOPLE, BEAMS),
            rounds=TURNS,
        )
        resets = interleaved(room().reset, encounter().reset)
    work, step, peer_step = f"{WORK}, {PEOPLE} people", plain / STEPS, peer / PEER_STEPS
    yield Figure(work, 1 / step, "steps/s", f"{1e6 * step:.0f} µs a step", at_least=10_000)
    yield Figure(work, peer_step / step, "× IR-SIM", f"against {1 / peer_step:,.0f} steps/s")
    yield Figure(f"{work}, {DETECTIONS} detections", STEPS / detecting, "steps/s")
    yield Figure(f"{work}, reset", 1e3 * resets[0], "ms")
    yield Figure(f"{WORK}, encounter_crossing", STEPS / crossing, "steps/s", "resets included")
    yield Figure(f"{WORK}, encounter_crossing, reset", 1e3 * resets[1], "ms")


def our_steps(env: gymnasium.Env, turn: float) -> Callable[[], None]:
    action = np.float32((FORWARD, turn)) / env.observation_space["velocity"].high[[0, 2]]
    env.reset(seed=1)

    def work() -> None:
        for _ in range(STEPS):
            observation, _, terminated, truncated, _ = env.step(action)
            if terminated or truncated:
                env.reset()
        assert len(observation["scan"]) == BEAMS

    return work
