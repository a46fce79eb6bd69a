"""A flock beside Mesa's boids, and what a swarm's step costs as it gathers."""

import math
import warnings
from collections.abc import Iterator

import numpy as np
from harness import Figure, interleaved
from mesa.examples.basic.boid_flockers.model import BoidFlockers
from scipy.spatial import KDTree

from throng_sim.sim.simulation import Simulation
from throng_sim.studies.scenes import simulate
from throng_sim.world.agents import positions

AGENTS = 1000
SIDE = 100.0  # of Mesa's torus
STEPS = 3  # a round; few, as both flocks bunch, and then the numbers of neighbours drift apart


def measure() -> Iterator[Figure]:
    for vision in (5.0, 10.0):  # the second is Mesa's default
        yield against_mesa(vision)
    yield from swarm_costs()


def neighbours(points: np.ndarray, reach: float, torus: float | None = None) -> float:
    tree = KDTree(points % torus if torus else points, boxsize=torus)
    return tree.count_neighbors(tree, reach) / len(points) - 1


def against_mesa(vision: float) -> Figure:
    """Whole ticks of the public `Simulation`. Ours starts a little denser, as it has a rim."""
    boids = BoidFlockers(AGENTS, SIDE, SIDE, vision=vision, seed=1)
    side = 0.85 * SIDE * 2.0 / vision
    entry = {
        "type": "flock",
        "count": AGENTS,
        "radius": 0.01,
        "start": {"rect": [0, 0, side, side]},
    }
    flock = simulate({"birds": entry})
    seen = []

    def count() -> None:
        theirs = neighbours(boids.space.agent_positions, vision, SIDE)
        seen.append((neighbours(positions(flock.agents), 2.0), theirs))

    ours, peer, _ = interleaved(
        lambda: [flock.step() for _ in range(STEPS)],
        lambda: [boids.step() for _ in range(STEPS)],
        count,
        rounds=3,
    )
    own, theirs = np.mean(seen, axis=0)
    assert own >= theirs, f"we have the easier work: {own:.1f} neighbours against {theirs:.1f}"
    rates = f"{AGENTS * STEPS / ours:,.0f} against {AGENTS * STEPS / peer:,.0f} agent-steps/s"
    detail = f"{rates}; {own:.0f} neighbours against {theirs:.0f}"
    work = f"flock of {AGENTS:,}, Mesa's vision {vision:g}"
    return Figure(work, peer / ours, "× Mesa's boids", detail, at_least=100)


def swarm(count: int, side: float) -> Simulation:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a wide start may be in several clusters
        entry = {"type": "swarm", "count": count, "start": {"rect": [0, 0, side, side]}}
        return simulate({"drones": entry | {"min_distance": 0.05}})  # so that all fit in sight


def swarm_costs() -> Iterator[Figure]:
    """The power of the number of agents that a tick's time grows with: 1 is linear."""
    counts = (500, 2000)
    states = {
        "spread out as published": [swarm(n, 20 * math.sqrt(n / 30)) for n in counts],
        "gathered, all in sight of all": [swarm(n, 5.5) for n in counts],
    }
    for state, swarms in states.items():
        few, many = interleaved(*(simulation.step for simulation in swarms), rounds=15)
        seen = neighbours(positions(swarms[1].agents), 8.0)
        times = f"{1e3 * few:.2f} ms a tick for {counts[0]}, {1e3 * many:.2f} ms for {counts[1]:,}"
        power = math.log(many / few) / math.log(counts[1] / counts[0])
        yield Figure(f"swarm, {state}", power, "(power of n)", f"{times}, who see {seen:.0f} each")
