"""Ten times the cells, agents or duration should cost about ten times as much."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from harness import Figure, interleaved
from scenes import hall

from throng_sim.studies.scenes import floor, simulate


def cells(scale: int) -> None:
    """Walls, corridors, a flow field and a lattice are made for a map of a million cells."""
    side = 50 * math.sqrt(scale)
    pillars = [
        (x, y, x + 1, y + 1)
        for x in range(8, int(side) - 5, 10)
        for y in range(8, int(side) - 5, 10)
    ]
    far, corner = [side - 2, side - 2], {"rect": [1, 4, 5, 7]}
    actors = {
        "carts": {"type": "convoy", "count": 2, "start": [1, 1], "goal": far},
        "people": {"type": "crowd", "groups": [{"count": 5, "start": corner, "goals": [far]}]},
        "drill": {"type": "evacuation", "count": 5, "start": corner, "exits": {"door": far}},
    }
    simulate(actors, floor(side, side, *pillars, resolution=0.05)).step()


def crowd(people: int, seconds: float) -> None:
    simulate(*hall(people), duration=seconds).run()


def measure() -> Iterator[Figure]:
    works: dict[str, Callable[[int], None]] = {
        "cells (1 to 10 million)": cells,
        "agents (5,000 to 50,000)": lambda scale: crowd(5000 * scale, 2),
        "duration (30 to 300 s)": lambda scale: crowd(500, 30 * scale),
    }
    for name, work in works.items():
        small, large = interleaved(partial(work, 1), partial(work, 10), rounds=3)
        detail = f"{small:.2f} s and {large:.2f} s, set-up included"
        yield Figure(f"ten times the {name}", large / small, "× the cost", detail, at_most=13)
