"""One numbered scene of an endless series, run and judged."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mixed import trial
from mixed.floors import FLOORS
from mixed.scenes import mixed_scene
from throng_sim.world.grid import Grid


@dataclass(frozen=True)
class Outcome:
    floor: str
    allowed: float
    """Seconds."""
    unable: list[str]
    """The entries that do not finish even alone. With any, the scene proves nothing."""
    together: trial.Trial


def numbered_scene(maps: Mapping[str, Grid], number: int) -> tuple[str, Grid, dict[str, Any]]:
    """Its floor's name, the floor, and its keys. Odd numbers are on `maps`, if there are any."""
    names = list(maps if maps and number % 2 else FLOORS)
    name = names[number // 2 % len(names)]
    grid = maps[name] if name in maps else FLOORS[name](np.random.default_rng(number))
    return name, grid, mixed_scene(grid, number)


def judge(maps: Mapping[str, Grid], number: int) -> Outcome:
    name, grid, scene = numbered_scene(maps, number)
    allowed, unable = trial.time_allowed(scene, grid)
    return Outcome(name, allowed, unable, trial.run(scene, grid, 0.0 if unable else allowed))
