"""The published automaton, without our time gap: a crowded room with a door of one cell."""

from collections.abc import Iterable

import numpy as np

from throng_sim.models.evacuation.units import CELL, STEP
from throng_sim.studies.scenes import floor, simulate
from throng_sim.studies.validation.case import Chart, Evidence, Finding, Series
from throng_sim.world.grid import OCCUPIED

STATIC_WEIGHTS = (0.5, 1, 2, 3, 10)
REFERENCE = {
    0.0: (3940, 3058, 2463, 2305, 2232),
    0.3: (4247, 3343, 2843, 2727, 2708),
    0.6: (4662, 3831, 3493, 3476, 3778),
    0.9: (5224, 4674, 4940, 5768, 8399),
}
"""Mean steps to empty the room, by friction and static weight."""
TOLERANCE = 0.06

_SIDE = 63  # cells, with the walls
_PEOPLE = 1116


def mean_steps(friction: float, static_weight: float, seeds: Iterable[int]) -> float:
    data = np.pad(np.zeros((_SIDE - 2, _SIDE - 2)), 1, constant_values=OCCUPIED)
    data[0, _SIDE // 2] = 0
    side = _SIDE * CELL
    grid = floor(side, side, resolution=CELL).with_data(data)
    room = {
        "type": "evacuation",
        "count": _PEOPLE,
        "start": {"rect": [0, 0, side, side]},
        "exits": {"door": [side / 2, CELL / 2]},
        "distance": "euclidean",
        "time_gap": 0,
        "friction": friction,
        "static_weight": static_weight,
    }
    # The outcome is the same for any dt, and a long one spares the records in between.
    runs = (simulate({"room": room}, grid, seed=seed, dt=10).run() for seed in seeds)
    return float(np.mean([run["room"]["evacuation_time"] for run in runs])) / STEP


def published_table() -> Evidence:
    findings, series, ours = [], [], {}
    for colour, (friction, row) in enumerate(REFERENCE.items()):
        ours[friction] = [mean_steps(friction, weight, range(4)) for weight in STATIC_WEIGHTS]
        for weight, reference, steps in zip(STATIC_WEIGHTS, row, ours[friction], strict=True):
            bounds = (1 - TOLERANCE) * reference, (1 + TOLERANCE) * reference
            quantity = f"steps at friction {friction:g}, static weight {weight:g}"
            findings.append(Finding(quantity, reference, steps, *bounds))
        series.append(
            Series(f"friction {friction:g}", STATIC_WEIGHTS, ours[friction], "line", colour)
        )
        series.append(Series("", STATIC_WEIGHTS, row, "rings", colour))
    for friction in (0.6, 0.9):
        theirs, ratio = (row[-1] / min(row[:-1]) for row in (REFERENCE[friction], ours[friction]))
        quantity = f"faster is slower at friction {friction:g}: steps at weight 10 over the least"
        findings.append(Finding(quantity, round(theirs, 2), ratio, low=1.02))
    return Evidence(findings, Chart("static weight", "steps to empty the room", series))
