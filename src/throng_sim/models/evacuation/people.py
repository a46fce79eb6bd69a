"""The record that the automaton keeps of each person."""

from collections.abc import Mapping

import numpy as np

from throng_sim.core.arrays import Ints
from throng_sim.core.records import record_dtype
from throng_sim.models.evacuation.config import SLOWEST, SPREAD_CUT_OFF, EvacuationConfig
from throng_sim.models.evacuation.lattice import NONE, STAY, Records
from throng_sim.models.evacuation.units import FULL_SPEED, STEP

PERSON = record_dtype(
    [
        ("x", "f8"),  # where they were last published, along the lattice's axes
        ("y", "f8"),
        ("yaw", "f4"),
        ("number", "i4"),
        ("cell", "i4"),  # where they stand, or are walking to
        ("origin", "i4"),  # the cell that they are walking from
        ("departed_at", "i4"),  # the step at which that walk began
        ("ready_at", "i4"),  # the step at which it ends; at first, that at which they react
        ("steps_per_cell", "f4"),
        ("step_remainder", "f4"),  # the fraction of a step carried over to their next move
        ("to_go", "f4"),  # the share of that walk that was left when they were last published
        ("group", "u2"),
        ("assigned", "i2"),  # an exit, or NONE
        ("goal", "i2"),  # the exit that they are bound for, or NONE for the nearest
        ("layer", "i2"),  # its static field
        ("on_exit", "i2"),  # the exit that their cell belongs to, or NONE
        ("direction", "i1"),  # of their last step
        ("choice", "i1"),  # the direction drawn in this step
        ("rank", "i1"),  # among those who chose the same cell
        ("among_others", "?"),  # another actor's agent is within a step or so
        ("halted", "?"),  # another actor has put them off their schedule, and `to_go` leads
    ],
    align=True,
)

_LATEST_START = 2**27  # steps, over a year; the `claims` of a cell holds twice that
_MOST_REMAINDER = 0.99  # steps; short of 1, which a float32 just below it could round up to


def new_people(
    config: EvacuationConfig, cells: Mapping[str, Ints], rng: np.random.Generator
) -> Records:
    """Everyone's record, with delays and speeds drawn. `cells` is keyed as `config.all_groups`."""
    numbers = {name: number for number, name in enumerate(config.exits)}
    groups = config.all_groups()
    people, first = np.zeros(config.population(), PERSON), 0
    for number, (key, group) in enumerate(groups.items()):
        part, first = people[first : first + group.size], first + group.size
        part["cell"], part["group"] = cells[key], number
        part["assigned"] = numbers.get(group.exit or config.exit or "", NONE)
        start = config.alarm + (group.delay or config.delay).draw(len(part), rng, SPREAD_CUT_OFF)
        part["ready_at"] = np.minimum(np.ceil(start / STEP - 1e-9), _LATEST_START)
        speed = (group.speed or config.speed).draw(len(part), rng, SPREAD_CUT_OFF)
        part["steps_per_cell"] = FULL_SPEED / np.clip(speed, SLOWEST, FULL_SPEED)
    people["number"], people["goal"], people["direction"] = np.arange(len(people)), NONE, STAY
    people["yaw"] = rng.uniform(-np.pi, np.pi, len(people))
    people["step_remainder"] = rng.uniform(0, _MOST_REMAINDER, len(people))
    return people
