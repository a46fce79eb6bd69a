"""Small maps and scenarios, made in memory."""

from typing import Any

import numpy as np

from throng_sim.sim.loading import scenario_from
from throng_sim.sim.simulation import Simulation
from throng_sim.world.grid import OCCUPIED, Grid
from throng_sim.world.regions import Region


def floor(
    width: float,
    height: float,
    *walls: tuple[float, float, float, float],
    resolution: float = 0.1,
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0),
) -> Grid:
    """An empty floor in metres, with walls given as (x0, y0, x1, y1) along the grid's axes."""
    data = np.zeros((round(height / resolution), round(width / resolution)), np.int8)
    upright = Grid(data, resolution)
    for rect in walls:
        data[Region(rect=rect).cells(upright)] = OCCUPIED
    return Grid(data, resolution, origin)


def simulate(actors: dict[str, Any], grid: Grid | None = None, **settings: Any) -> Simulation:
    """A simulation at tick 0."""
    return Simulation(scenario_from({"actors": actors, **settings}, grid=grid, file="scene.yaml"))
