"""Whole runs of one actor as arrays, for the tests of swarms and flocks."""

import numpy as np

from throng_sim.world.walls import segment_clearance


def fly(simulation, name):
    """(ticks, agents) places and velocities as complex numbers, from the float32 records."""
    records = np.array([now.states[name].agents for now in simulation.snapshots()])
    x, y, vx, vy = (records[key].astype(np.float64) for key in ("x", "y", "vx", "vy"))
    return x + 1j * y, vx + 1j * vy


def closest(places):
    """The least distance between two agents at any tick."""
    one, other = np.triu_indices(places.shape[1], 1)
    return np.abs(places[:, one] - places[:, other]).min(initial=np.inf)


def wall_clearance(grid, places, reach):
    """The least distance to a wall of the straight moves between ticks, at most `reach`."""
    rows, cols = np.moveaxis(grid.to_local(np.stack((places.real, places.imag), -1)), -1, 0)[::-1]
    room = grid.walls.room[
        (rows / grid.resolution).astype(int), (cols / grid.resolution).astype(int)
    ]
    near = room[:-1] < reach + np.abs(np.diff(places, axis=0)) + grid.resolution
    for start, end in zip(places[:-1][near].tolist(), places[1:][near].tolist(), strict=True):
        reach = segment_clearance(grid.walls, start.real, start.imag, end.real, end.imag, reach)
    return reach
