"""Learns to pass three encounters, by the cross-entropy method: `python examples/learn.py`.

The policy is one layer from the scan and the goal to the command, and starts from nothing. Each
generation tries many sets of weights on the same new episodes, and moves toward the best.
"""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import gymnasium
import numpy as np

ENCOUNTERS = ["encounter_crossing", "encounter_doorway", "encounter_head_on"]
ROBOT = {"robot.scan.beams": 96, "robot.control_every": 4}  # five decisions a second
# Hopeless episodes end sooner; and twins only measure the delay to people.
QUICKER = {"duration": 45, "robot.give_up_after": 10, "twins": []}
SECTORS = 6  # on each side, from straight ahead to abeam
FADE = 1.0  # metres, over which a sector's input falls to 1/e
SHAPE = (2, SECTORS + 2)
POPULATION, ELITE = 24, 5
LEAST_SPREAD = 0.15  # of a weight, so that the search never stops looking
WEIGHTS = Path("out/policy.npy")

warnings.filterwarnings("ignore", "standstill")  # a poor policy has many
env = gymnasium.make(
    "throng_sim.gym:throng_sim/Navigate-v0", scenario=ENCOUNTERS, overrides=ROBOT | QUICKER
)


def policy(weights: np.ndarray, observation: dict[str, np.ndarray]) -> np.ndarray:
    """The speed heeds what the two sides have in common, and the turn how they differ."""
    scan, bearing = observation["scan"], observation["goal"][1]
    ahead = scan[len(scan) // 4 : -len(scan) // 4].reshape(2 * SECTORS, -1)
    closeness = np.exp(-ahead.min(axis=1) / FADE)
    right, left = closeness[:SECTORS][::-1], closeness[SECTORS:]
    forward = weights[0] @ (*(left + right), abs(bearing), 1.0)
    turn = weights[1] @ (*(left - right), bearing, left[0] + right[0])
    return np.array((max(forward, 0.0), turn))


def play(weights: np.ndarray, seed: int) -> np.ndarray:
    """For each encounter, the sum of the rewards and whether it passed."""
    results = []
    for name in ENCOUNTERS:
        observation, info = env.reset(seed=seed, options={"scenario": name})
        total, terminated, truncated = 0.0, False, False
        while not (terminated or truncated):
            observation, reward, terminated, truncated, info = env.step(
                policy(weights, observation)
            )
            total += reward
        results.append((total, info["passed"]))
    return np.array(results)


def learn(pool: ProcessPoolExecutor, generations: int, rng: np.random.Generator) -> np.ndarray:
    mean, spread = np.zeros(SHAPE), np.ones(SHAPE)
    for generation in range(1, generations + 1):
        tried = rng.normal(mean, spread, (POPULATION, *SHAPE))
        seed = int(rng.integers(10**6, 10**9))  # never one of those that it is judged on
        returns, passed = np.mean(list(pool.map(partial(play, seed=seed), tried)), axis=1).T
        elite = tried[np.argsort(returns)[-ELITE:]]
        mean, spread = elite.mean(axis=0), np.hypot(elite.std(axis=0), LEAST_SPREAD)
        print(f"generation {generation}: return {returns.mean():.1f}, {passed.mean():.0%} passed")
    return mean


def judge(pool: ProcessPoolExecutor, label: str, weights: list[np.ndarray]) -> None:
    """On the seeds 1, 2, ..., one for each set of weights."""
    seeds = range(1, len(weights) + 1)
    passed = np.sum(list(pool.map(play, weights, seeds)), axis=0)[:, 1]
    counts = [f"{name} {count:.0f}" for name, count in zip(ENCOUNTERS, passed, strict=True)]
    print(f"{label} passes, of {len(seeds)} each: {', '.join(counts)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generations", type=int, default=20)
    parser.add_argument("--seeds", type=int, default=50, help="of each encounter, to judge on")
    parser.add_argument("--seed", type=int, default=1, help="of the search")
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    with ProcessPoolExecutor() as pool:
        judge(pool, "untrained", list(rng.normal(size=(args.seeds, *SHAPE))))
        weights = learn(pool, args.generations, rng)
        WEIGHTS.parent.mkdir(exist_ok=True)
        np.save(WEIGHTS, weights)
        judge(pool, "trained", [weights] * args.seeds)


if __name__ == "__main__":
    main()
