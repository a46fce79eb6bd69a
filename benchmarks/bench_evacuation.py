"""A step of 10,000 people beside FloorFieldModel's, in the same room with the same parameters.

Install the peer with `pip install --no-deps FloorFieldModel==0.1.5`; it imports pandas, tqdm and
scikit-fmm. Every round times the first steps from a fresh start, and no set-up.
"""

import contextlib
import functools
import io
import itertools
import os
import tempfile
from collections.abc import Callable, Iterator

import numpy as np
from FloorFieldModel import FloorFieldModel
from harness import Figure, interleaved

from throng_sim.models.evacuation.units import CELL, STEP
from throng_sim.sim.simulation import Simulation
from throng_sim.studies.scenes import floor, simulate

PEOPLE = 10_000
SIDE = 200  # cells, with the walls
STEPS = 30
ROUNDS = 5
DOOR = slice(98, 103)
WALL, EXIT = 2, 3  # in the peer's maps


def room() -> np.ndarray:
    cells = np.pad(np.zeros((SIDE - 2, SIDE - 2), np.int8), 1, constant_values=WALL)
    cells[0, DOOR] = EXIT
    return cells


def peer() -> FloorFieldModel:
    np.save("room.npy", room())
    with contextlib.redirect_stdout(io.StringIO()):
        model = FloorFieldModel("room.npy", method="L2")
        model.params(N=PEOPLE, k_S=3, k_D=1, d="Neumann")
    model.save_state = lambda: None  # its SQLite logging
    return model


def ours(dt: float = STEP, hall: int = SIDE) -> Simulation:
    """The peer's fixed friction, decay and diffusion. `hall` adds floor that nobody walks on."""
    cells = np.pad(room() == WALL, (0, hall - SIDE))
    grid = floor(hall * CELL, hall * CELL, resolution=CELL).with_data(100 * cells)
    people = {
        "type": "evacuation",
        "count": PEOPLE,
        "start": {"rect": [0, 0, SIDE * CELL, SIDE * CELL]},
        "exits": {"door": {"rect": [DOOR.start * CELL, 0, DOOR.stop * CELL, CELL]}},
        "static_weight": 3,
        "dynamic_weight": 1,
        "friction": 0.5,
        "decay": 0.2,
        "diffusion": 0.2,
        "time_gap": 0,
    }
    return simulate({"people": people}, grid, dt=dt)


def automaton_alone(simulation: Simulation) -> Callable[[], None]:
    """What the peer's step does: fields, choices, conflicts, moves and exits, but no records."""
    actor = simulation.actors["people"]
    return functools.partial(actor._automaton.step, actor._floor)


def in_turn(steps: list[Callable[[], object]], calls: int = STEPS) -> Callable[[], None]:
    """A work that steps the next of several fresh runs."""
    waiting = itertools.cycle(steps)

    def work() -> None:
        step = next(waiting)
        for _ in range(calls):
            step()

    return work


def measure() -> Iterator[Figure]:
    rounds, home = range(ROUNDS + 1), os.getcwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)  # the peer makes folders where it runs
        try:
            theirs, bare, plain, fine, wide = interleaved(
                in_turn([peer().update_step for _ in rounds]),
                in_turn([automaton_alone(ours()) for _ in rounds]),
                in_turn([ours().step for _ in rounds]),
                in_turn([ours(dt=STEP / 6).step for _ in rounds], 6 * STEPS),
                in_turn([ours(hall=5 * SIDE).step for _ in rounds]),
                rounds=ROUNDS,
            )
        finally:
            os.chdir(home)
    unit, per_step = "× FloorFieldModel", 1e3 / STEPS
    detail = f"{per_step * bare:.2f} ms against {per_step * theirs:.0f} ms"
    yield Figure("evacuation step, 10,000 people", theirs / bare, unit, detail, at_least=200)
    work, detail = "the same by `Simulation.step`, with records", f"{per_step * plain:.2f} ms"
    yield Figure(work, theirs / plain, unit, detail, at_least=100)
    detail = f"{per_step * fine:.2f} ms for the six"
    yield Figure("the same, shown in six ticks of 0.05 s", theirs / fine, unit, detail)
    detail = f"{per_step * wide:.2f} ms"
    yield Figure("the same on 25 times the area", wide / plain, "× the time", detail, at_most=1.5)
