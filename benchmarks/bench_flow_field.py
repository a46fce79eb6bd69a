"""A whole map's flow field beside dijkstra3d's distance field, both over 8 neighbours."""

from collections.abc import Iterator

import dijkstra3d
import numpy as np
from harness import Figure, data, interleaved

from throng_sim import load_map
from throng_sim.planning.flow_field import UNREACHABLE, flow_field

MAPS = (
    "movingai/16room_000.map",
    "movingai/Berlin_0_512.map",
    "movingai/maze512-32-0.map",
    "maps/nav2/warehouse.yaml",
)


def measure() -> Iterator[Figure]:
    for name in MAPS:
        yield compare(name, rough=False)
    yield compare(MAPS[-1], rough=True)


def compare(name: str, rough: bool) -> Figure:
    """`rough` makes the metre beside each wall up to three times as dear."""
    grid = load_map(data(name))
    passable = grid.walkable
    terrain = np.clip(3 - 2 * grid.walls.room, 1, 3) if rough else None
    row, col = map(int, np.unravel_index(grid.walls.room.argmax(), passable.shape))
    # Each layout is the one its library reads without a copy.
    weights = np.where(passable, 1 if terrain is None else terrain, np.inf).astype(np.float32).T

    def ours() -> np.ndarray:
        return flow_field(passable, [row], [col], terrain)

    def theirs() -> np.ndarray:
        return dijkstra3d.distance_field(weights, (col, row), connectivity=8)

    assert np.count_nonzero(ours() != UNREACHABLE) > 0.9 * np.count_nonzero(np.isfinite(theirs()))
    taken, peer = interleaved(ours, theirs, rounds=31)
    work = f"flow field, {data(name).stem}{' with terrain' if rough else ''}"
    detail = f"{1e3 * taken:.1f} ms against {1e3 * peer:.0f} ms"
    return Figure(work, peer / taken, "× dijkstra3d", detail, at_least=7)
