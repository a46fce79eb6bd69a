"""Small maps and scenarios, made in memory."""

import numpy as np
import yaml

from throng_sim.sim.loading import scenario_from
from throng_sim.sim.simulation import Simulation
from throng_sim.world.grid import Grid
from throng_sim.world.map_files import save_map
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


def write_scenario(folder, actors, grid=None, name="scenario", **settings):
    """A scenario file, with its map beside it."""
    if grid:
        save_map(grid, folder / f"{name}_map.yaml")
        settings["map"] = f"{name}_map.yaml"
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump({"actors": actors, **settings}, sort_keys=False))
    return path


def trajectories(folder):
    """The bytes of a run's trajectories."""
    return (folder / "trajectories.csv").read_bytes()
