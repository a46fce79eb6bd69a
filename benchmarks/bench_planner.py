"""Routes beside pyastar2d, on the longest tenth of the queries of three Moving AI maps.

Ours is the whole of `Planner.plan`, in metres, with its checks and straightening. pyastar2d gets
its weights ready made; it cuts corners and prices a diagonal as one step.
"""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
import pyastar2d
from harness import Figure, data, interleaved

from throng_sim import Planner, load_map

MAPS = ("16room_000", "Berlin_0_512", "maze512-32-0")
QUERIES = 40  # a map, spread evenly over its longest tenth
AIMS = {"shortest": 5, "corridor": 30}

FIRST_PREPARATION = """
import sys, time
from throng_sim import load_map
grid = load_map(sys.argv[1])
began = time.perf_counter()
from throng_sim import Planner
Planner(grid, 0.25).prepare()
print(time.perf_counter() - began)
"""


def measure() -> Iterator[Figure]:
    for name in MAPS:
        yield from routes(name)
    warehouse = data("maps/nav2/warehouse.yaml")
    command = [sys.executable, "-c", FIRST_PREPARATION, str(warehouse)]
    fresh = np.median([float(subprocess.check_output(command)) for _ in range(3)])
    grid = load_map(warehouse)
    (again,) = interleaved(lambda: Planner(grid.with_data(grid.data), 0.25).prepare())
    detail = f"in a new process, with imports and cached kernels; {again:.2f} s for a changed map"
    yield Figure("preparing Nav2's warehouse", fresh, "s", detail, at_most=1)


def routes(name: str) -> Iterator[Figure]:
    grid = load_map(data(f"movingai/{name}.map"))
    table = np.loadtxt(data(f"movingai/{name}.map.scen"), skiprows=1, usecols=range(4, 9))
    longest = table[table[:, 4].argsort()][-len(table) // 10 :]
    chosen = longest[np.linspace(0, len(longest) - 1, QUERIES).astype(int), :4].astype(int)
    cols, rows = chosen[:, ::2], grid.height - 1 - chosen[:, 1::2]
    cells, points = np.stack((rows, cols), axis=-1).tolist(), grid.centres(rows, cols).tolist()
    weights = np.where(grid.walkable, 1, np.inf).astype(np.float32)
    planner = Planner(grid)

    def theirs() -> None:
        for start, goal in cells:
            assert pyastar2d.astar_path(weights, start, goal, allow_diagonal=True) is not None

    def ours(mode: str) -> None:
        for start, goal in points:
            planner.plan(start, goal, mode)

    preparation, peer, *times = interleaved(
        lambda: Planner(grid.with_data(grid.data)).prepare(),
        theirs,
        *(partial(ours, mode) for mode in AIMS),
    )
    for (mode, aim), taken in zip(AIMS.items(), times, strict=True):
        detail = f"{1e3 * taken / QUERIES:.2f} ms against {1e3 * peer / QUERIES:.1f} ms"
        if mode == "corridor":
            detail += f"; prepared once in {1e3 * preparation:.0f} ms"
        yield Figure(f"`{mode}` route, {name}", peer / taken, "× pyastar2d", detail, at_least=aim)
