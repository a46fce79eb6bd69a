"""Lets people who are bound for different exits pass each other.

On a lattice two dense streams that meet head-on lock for good. People would turn sideways and
squeeze by, so two who have stood face to face for a while trade cells.
"""

import math

import numpy as np

from throng_sim.models.evacuation.floor import Floor
from throng_sim.models.evacuation.lattice import EAST, NORTH, STAY, Records

TRADING = STAY + 1
"""The `choice` of someone who is trading cells."""

_STAND_OFF = 4  # steps for which both must have stood still
_SLOWER = 2  # than a plain step
_LEAST_GAIN = 0.2  # cells nearer to their exit, for each


def trade_places(people: Records, floor: Floor, step: int) -> None:
    if len(floor.distances) == 1:
        return
    lattice, distances = floor.lattice, floor.distances
    idle = np.flatnonzero(people["ready"] <= step - _STAND_OFF)
    idle = idle[np.argsort(people["cell"][idle])]
    cells, layers = people["cell"][idle], people["layer"][idle]
    nearby = np.add.outer(lattice.offsets, lattice.offsets).ravel()
    engaged: set[int] = set()
    for way in (EAST, NORTH):
        beside = cells + lattice.offsets[way]
        other = np.minimum(np.searchsorted(cells, beside), len(cells) - 1)
        facing = (cells[other] == beside) & (lattice.cells["links"][cells] >> way & 1 == 1)
        facing &= distances[layers, beside] + _LEAST_GAIN < distances[layers, cells]
        facing &= distances[layers[other], cells] + _LEAST_GAIN < distances[layers[other], beside]
        for one in np.flatnonzero(facing):
            ends = int(cells[one]), int(beside[one])
            if engaged.isdisjoint(ends):  # a pair needs the room beside it
                engaged.update(np.add.outer(ends, nearby).ravel().tolist())
                _trade(people, [idle[one], idle[other[one]]], floor, step)


def _trade(people: Records, pair: list[int], floor: Floor, step: int) -> None:
    origins = people["cell"][pair]
    targets, arrival = origins[::-1], step + math.ceil(_SLOWER * people["pace"][pair].max())
    people["origin"][pair], people["cell"][pair] = origins, targets
    people["set_off"][pair], people["ready"][pair] = step, arrival
    people["choice"][pair], people["way"][pair] = TRADING, STAY
    people["on_exit"][pair] = floor.lattice.cells["exit"][targets]
    floor.bodies["origin"][targets], floor.bodies["arrival"][targets] = origins, arrival
