"""An occupancy grid and its place in the `map` frame."""

import hashlib
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from throng_sim.core.arrays import Floats, Ints, Mask

if TYPE_CHECKING:
    from throng_sim.world.walls import Walls

FREE, OCCUPIED, UNKNOWN = 0, 100, -1


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells as in `nav_msgs/OccupancyGrid`. It never changes: a changed map is another Grid.

    `data[row, col]` is 0 to 100, or -1 for unknown; row 0 is the bottom. `origin` is x, y and yaw
    of the lower-left corner. Cells below 100 are walkable; all beyond the edge is wall.
    """

    data: NDArray[np.int8]
    resolution: float = 1.0
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)
    allow_unknown: bool = False

    def __post_init__(self) -> None:
        data = np.array(self.data, np.int8, order="C")
        data.flags.writeable = False
        x, y, yaw = map(float, self.origin)
        # A message holds the resolution as float32 and the yaw as a quaternion. Rounded so, both
        # survive the trip, and a node sees to the bit the grid that a headless run sees.
        object.__setattr__(self, "data", data)
        object.__setattr__(self, "resolution", float(str(np.float32(self.resolution))))
        object.__setattr__(self, "origin", (x, y, round(math.fmod(yaw, math.tau), 12) + 0.0))

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle without what is cached."""
        return Grid, (self.data, self.resolution, self.origin, self.allow_unknown)

    @property
    def height(self) -> int:
        return int(self.data.shape[0])

    @property
    def width(self) -> int:
        return int(self.data.shape[1])

    @cached_property
    def walkable(self) -> Mask:
        """(height, width)"""
        below_wall = self.data < OCCUPIED
        return below_wall if self.allow_unknown else below_wall & (self.data >= FREE)

    @cached_property
    def walls(self) -> "Walls":
        """The grid as kernels take it, with every cell's distance to a wall."""
        from throng_sim.world.walls import walls_of

        return walls_of(~self.walkable, self.resolution, self.origin)

    @cached_property
    def digest(self) -> str:
        """Equal for equal maps."""
        place = repr((self.data.shape, self.resolution, [v + 0.0 for v in self.origin]))
        return hashlib.sha256(place.encode() + self.data.tobytes()).hexdigest()[:24]

    @property
    def mapped(self) -> "Grid | None":
        """What a map shows of it. Only a `FurnishedGrid` has more than that."""
        return self

    def with_data(self, data: ArrayLike) -> "Grid":
        """Other cells in the same place."""
        return replace(self, data=np.asarray(data, np.int8))

    def to_local(self, points: ArrayLike) -> Floats:
        """(..., 2) x, y in the map frame to metres along the grid's columns and rows."""
        return _turned(np.asarray(points, np.float64) - self.origin[:2], -self.origin[2])

    def from_local(self, points: ArrayLike) -> Floats:
        """The inverse of `to_local`."""
        return _turned(np.asarray(points, np.float64), self.origin[2]) + self.origin[:2]

    def cell_at(self, x: float, y: float) -> tuple[int, int]:
        """Row and column under a point; they may lie off the grid."""
        along, across = self.to_local((x, y)) / self.resolution
        return math.floor(across), math.floor(along)

    def contains(self, x: float, y: float) -> bool:
        row, col = self.cell_at(x, y)
        return 0 <= row < self.height and 0 <= col < self.width

    def centres(self, rows: Ints | int, cols: Ints | int) -> Floats:
        """(..., 2) x, y of the middle of cells."""
        return self.from_local((np.stack((cols, rows), axis=-1) + 0.5) * self.resolution)

    def corners(self) -> Floats:
        """(4, 2) x, y of the grid's corners, anticlockwise from the origin."""
        width, height = self.width * self.resolution, self.height * self.resolution
        return self.from_local([(0, 0), (width, 0), (width, height), (0, height)])


@dataclass(frozen=True, eq=False)
class FurnishedGrid(Grid):
    """A map with obstacles on it that it does not show. To every body and ray they are wall."""

    bare: Grid | None = None
    """The map without them; None for the open plane."""

    def __reduce__(self) -> tuple[Any, ...]:
        return FurnishedGrid, (*super().__reduce__()[1], self.bare)

    @property
    def mapped(self) -> Grid | None:
        return self.bare


def _turned(points: Floats, angle: float) -> Floats:
    if not angle:
        return points
    cos, sin = math.cos(angle), math.sin(angle)
    x, y = points[..., 0], points[..., 1]
    turned = np.empty(points.shape)
    turned[..., 0], turned[..., 1] = cos * x - sin * y, sin * x + cos * y
    return turned
