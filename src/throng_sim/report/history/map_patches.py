"""The map and its obstacles through a run: a picture, and then a patch for each change."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from throng_sim.report.drawing import obstacle_cells
from throng_sim.report.packing import packed_bytes
from throng_sim.world.grid import OCCUPIED, Grid

UNCHANGED, UNKNOWN, FLOOR, LIGHT_GREY, DARK_GREY, OBSTACLE, WALL = range(7)
"""What a pixel shows. Where cells share a pixel the highest wins, so no thin wall is lost."""

MOST_PIXELS = 4096
"""Along a side: the largest canvas that every browser allows."""

_SHADES = np.full(256, UNKNOWN, np.uint8)  # by a cell's value, read as unsigned
_SHADES[: OCCUPIED + 1] = [FLOOR] * 10 + [LIGHT_GREY] * 40 + [DARK_GREY] * 50 + [WALL]


class MapPatches:
    def __init__(self) -> None:
        self.patches: list[dict[str, Any]] = []
        """`Patch` of `web/types.d.ts`."""
        self.has_obstacles = False
        self._grid: Grid | None = None
        self._pixels = np.zeros((0, 0), np.uint8)

    def add(self, time: float, grid: Grid | None) -> None:
        if grid is None or grid is self._grid:
            return
        before, self._grid = self._grid, grid
        shades, obstacles = _SHADES[grid.data.view(np.uint8)], obstacle_cells(grid)
        if obstacles is not None and obstacles.any():
            shades[obstacles], self.has_obstacles = OBSTACLE, True
        cells = -(-max(shades.shape) // MOST_PIXELS)
        earlier, self._pixels = self._pixels, _pooled(shades, cells)
        if before is None or _place(before) != _place(grid):
            sheet = {"origin": grid.origin, "pixel": cells * grid.resolution}
            self._add_patch(time, self._pixels, 0, 0, sheet)
        elif (changed := self._pixels != earlier).any():
            rows, cols = np.flatnonzero(changed.any(axis=1)), np.flatnonzero(changed.any(axis=0))
            box = np.s_[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1]
            patch = np.where(changed[box], self._pixels[box], np.uint8(UNCHANGED))
            self._add_patch(time, patch, int(rows[0]), int(cols[0]), None)

    def _add_patch(
        self, time: float, pixels: NDArray[np.uint8], row: int, col: int, sheet: object
    ) -> None:
        box = [col, row, pixels.shape[1], pixels.shape[0]]
        self.patches.append(
            {"time": time, "sheet": sheet, "box": box, "pixels": packed_bytes(pixels)}
        )


def _place(grid: Grid) -> object:
    return grid.data.shape, grid.resolution, grid.origin


def _pooled(shades: NDArray[np.uint8], cells: int) -> NDArray[np.uint8]:
    """The highest of each square of so many cells a side."""
    pooled = shades[::cells, ::cells].copy()
    for row, col in np.ndindex(cells, cells):
        part = shades[row::cells, col::cells]
        corner = pooled[: part.shape[0], : part.shape[1]]
        np.maximum(corner, part, out=corner)
    return pooled
