"""Scenes that several benchmarks share."""

import math

from throng_sim.studies.scenes import floor
from throng_sim.world.grid import Grid


def hall(people: int) -> tuple[dict, Grid]:
    """A crowd at 1 person/m² that walks to and fro in a square hall."""
    side = math.ceil(math.sqrt(people))
    ends = [{"rect": [side - 1, 0, side, side]}, {"rect": [0, 0, 1, side]}]
    group = {"count": people, "start": {"rect": [0, 0, side, side]}, "goals": ends, "loop": True}
    return {"people": {"type": "crowd", "groups": [group]}}, floor(side, side, resolution=0.2)
