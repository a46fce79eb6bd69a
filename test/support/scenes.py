"""Small maps and scenarios, made in memory."""

import numpy as np

from throng_sim.sim.loading import scenario_from
from throng_sim.sim.simulation import Simulation
from throng_sim.world.grid import Grid
from throng_sim.world.regions import Region


def floor(width, height, *walls, resolution=0.1, origin=(0.0, 0.0, 0.0)):
    """An empty floor in metres, with walls given as (x0, y0, x1, y1) along the grid's axes."""
    data = np.zeros((round(height / resolution), round(width / resolution)), np.int8)
    for rect in walls:
        data[Region(rect=rect).cells(Grid(data, resolution))] = 100
    return Grid(data, resolution, origin)


def simulate(actors, grid=None, **settings):
    """A simulation at tick 0."""
    return Simulation(scenario_from({"actors": actors, **settings}, grid=grid, file="test.yaml"))
