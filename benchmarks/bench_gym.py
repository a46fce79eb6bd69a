"""The Gymnasium environment with 90 beams among 10 people, beside IR-SIM in the same room.

The room and the circle that the robot drives are those of `bench_robot.py`. Ours is timed as
`gymnasium.make` gives it, with its observations, rewards and resets; IR-SIM only steps and scans.
"""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import gymnasium
import numpy as np
from bench_robot import FORWARD, TURN, irsim_ticks, our_scene
from harness import Figure, interleaved

NAME = "throng_sim.gym:throng_sim/Navigate-v0"
PEOPLE, BEAMS, DETECTIONS = 10, 90, 5
STEPS, PEER_STEPS, TURNS = 4000, 100, 9  # 4,000 are two whole episodes
WORK = f"environment, {BEAMS} beams"


def measure() -> Iterator[Figure]:
    beams = {"robot.scan.beams": BEAMS}
    with tempfile.TemporaryDirectory() as name:
        room = {
            "scenario": our_scene(Path(name), PEOPLE),
            "overrides": beams | {"robot.goal": [25, 25]},
        }
        plain, detecting, crossing, peer = interleaved(
            our_steps(TURN, **room),
            our_steps(TURN, **room, detections=DETECTIONS),
            our_steps(0.0, scenario="encounter_crossing", overrides=beams),
            irsim_ticks(Path(name), PEER_STEPS, PEOPLE, BEAMS),
            rounds=TURNS,
        )
    work, step, peer_step = f"{WORK}, {PEOPLE} people", plain / STEPS, peer / PEER_STEPS
    yield Figure(work, 1 / step, "steps/s", f"{1e6 * step:.0f} µs a step", at_least=10_000)
    yield Figure(work, peer_step / step, "× IR-SIM", f"against {1 / peer_step:,.0f} steps/s")
    yield Figure(f"{work}, {DETECTIONS} detections", STEPS / detecting, "steps/s")
    yield Figure(f"{WORK}, encounter_crossing", STEPS / crossing, "steps/s", "straight ahead")


def our_steps(turn: float, **keys: object) -> Callable[[], None]:
    env = gymnasium.make(NAME, **keys)
    action = np.float32((FORWARD, turn)) / env.observation_space["velocity"].high[[0, 2]]
    env.reset(seed=1)

    def work() -> None:
        for _ in range(STEPS):
            observation, _, terminated, truncated, _ = env.step(action)
            if terminated or truncated:
                env.reset()
        assert len(observation["scan"]) == BEAMS

    return work
