"""The one look of every picture, and maps drawn in the `map` frame.

>>> figure = new_figure(7, 5)
>>> draw_map(figure.subplots(), grid)
>>> figure.savefig("map.png")
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from throng_sim.core.arrays import Floats, Mask
from throng_sim.world.grid import OCCUPIED, UNKNOWN, Grid
from throng_sim.world.outlines import wall_outlines

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.image import AxesImage
    from matplotlib.path import Path

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255", "#666666")
"""Distinct under colour blindness: six of Okabe and Ito's colours, then wine and grey."""

WALL_COLOUR, UNKNOWN_COLOUR, OBSTACLE_COLOUR = "#22262B", "#C8CDD3", "#9C7A54"
DPI = 150

_GROUND, _LAYER, _WALLS, _CELLS = 0.0, 0.2, 0.4, 0.6  # z-orders, below patches, lines and markers
_MARGIN = 0.015  # round a map, as a share of its longer side
_LEGEND_HEIGHT = 0.35  # inches, for one row
_DARKEST_FLOOR = 170  # the grey, of 255, of a cell of 99

_MOST_TRACED_CELLS, _MOST_TRACED_EDGES = 1_000_000, 20_000
"""Outlines make the smallest and cleanest SVG or PDF. Within these they add 0.2 s at most."""
_STRIPS_PER_PATH = 5000  # matplotlib's Agg renderer limits the size of one path

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.edgecolor": "#555555",
    "axes.formatter.useoffset": False,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "grid.color": "#E3E3E3",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
}


def apply_style() -> None:
    """matplotlib reads its style as each artist is made, so this sets it for the process."""
    import matplotlib
    from matplotlib.rcsetup import cycler

    matplotlib.rcParams.update(_STYLE)
    matplotlib.rcParams["axes.prop_cycle"] = cycler(color=PALETTE)


def new_figure(width: float = 7.0, height: float = 5.0, *, dpi: float = DPI) -> "Figure":
    """An empty figure of a size in inches, which needs no display and no closing."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    apply_style()
    figure = Figure((width, height), dpi=dpi, layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    return figure


def legend_below(figure: "Figure", **options: Any) -> None:
    """In one row under all axes. matplotlib 3.6, of Ubuntu 24.04, has no `outside` for that."""
    figure.legend(loc="lower center", **options)
    share = _LEGEND_HEIGHT / figure.get_figheight()
    figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))


def known_bounds(grid: Grid) -> tuple[Floats, Floats]:
    """Least and greatest x, y of the cells that are known or walkable."""
    known = (grid.data != UNKNOWN) | grid.walkable
    rows = np.flatnonzero(known.any(axis=1))
    corners = grid.corners()
    if len(rows):
        left, right = known.argmax(axis=1), grid.width - known[:, ::-1].argmax(axis=1)
        ends = [np.column_stack((u[rows], v)) for u in (left, right) for v in (rows, rows + 1)]
        corners = grid.from_local(np.concatenate(ends) * grid.resolution)
    return corners.min(axis=0), corners.max(axis=0)


def obstacle_cells(grid: Grid) -> Mask | None:
    """(height, width) what is solid and not on the map; None in a world without obstacles."""
    if grid.mapped is grid:
        return None
    solid = grid.data >= OCCUPIED
    return solid & (grid.mapped.data < OCCUPIED) if grid.mapped else solid


def draw_map(ax: "Axes", grid: Grid | None) -> None:
    """Draw walls, obstacles and unknown space, and frame the known part. None is the open plane."""
    ax.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    if grid is None:
        return
    low, high = known_bounds(grid)
    margin = _MARGIN * (high - low).max()
    ax.set(xlim=(low[0] - margin, high[0] + margin), ylim=(low[1] - margin, high[1] + margin))
    shades = np.full(256, 255, np.uint8)  # by a cell's value, read as unsigned
    shades[:OCCUPIED] = np.linspace(255, _DARKEST_FLOOR, OCCUPIED)
    colours = np.repeat(shades[:, None], 3, axis=1)
    colours[UNKNOWN] = list(bytes.fromhex(UNKNOWN_COLOUR[1:]))
    draw_layer(ax, grid, colours[grid.data.view(np.uint8)], zorder=_GROUND)
    if grid.mapped:
        draw_cells(ax, grid, grid.mapped.data >= OCCUPIED, WALL_COLOUR, zorder=_WALLS)
    if (obstacles := obstacle_cells(grid)) is not None:
        draw_cells(ax, grid, obstacles, OBSTACLE_COLOUR, zorder=_WALLS)
    ax.fill(*grid.corners().T, fill=False, color=UNKNOWN_COLOUR, linewidth=0.8, zorder=_GROUND)


def draw_layer(ax: "Axes", grid: Grid, values: ArrayLike, **imshow_options: Any) -> "AxesImage":
    """Draw (height, width) values, or colours, under the walls; NaN and masked cells are clear."""
    from matplotlib.transforms import Affine2D

    x, y, yaw = grid.origin
    options: dict[str, Any] = {
        "origin": "lower",
        "extent": (0, grid.width * grid.resolution, 0, grid.height * grid.resolution),
        "transform": Affine2D().rotate(yaw).translate(x, y) + ax.transData,
        "interpolation": "nearest",
        "zorder": _LAYER,
    }
    low, high = known_bounds(grid) if ax.get_autoscale_on() else np.transpose(_limits(ax))
    image = ax.imshow(values, **options | imshow_options)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    return image


def draw_cells(
    ax: "Axes", grid: Grid, cells: ArrayLike, colour: str, zorder: float = _CELLS
) -> None:
    """Fill the true cells of a (height, width) mask, so that none vanishes however small.

    An image drops thin lines when it shrinks. These are polygons with a hairline round them.
    """
    from matplotlib.patches import PathPatch

    mask = np.asarray(cells, bool)
    edges = np.count_nonzero(mask[1:] != mask[:-1]) + np.count_nonzero(mask[:, 1:] != mask[:, :-1])
    traced = mask.size <= _MOST_TRACED_CELLS and edges <= _MOST_TRACED_EDGES
    for path in _outline_paths(grid, mask) if traced else _strip_paths(grid, mask):
        patch = PathPatch(path, color=colour, linewidth=0.3, zorder=zorder, snap=False)
        patch.set_in_layout(False)
        patch.set_rasterized(bool(edges > _MOST_TRACED_EDGES))
        ax.add_artist(patch)


def _outline_paths(grid: Grid, mask: Mask) -> Iterator["Path"]:
    """One path for all, or holes would be filled."""
    from matplotlib.path import Path

    if outlines := wall_outlines(grid, mask):
        yield Path.make_compound_path(*(Path(outline, closed=True) for outline in outlines))


def _strip_paths(grid: Grid, mask: Mask) -> Iterator["Path"]:
    """A rectangle for each run of cells in a row: quick on a map of any size, however speckled."""
    from matplotlib.path import Path

    steps = np.diff(mask.view(np.int8), axis=1, prepend=np.int8(0), append=np.int8(0))
    (rows, left), (_, right) = np.nonzero(steps == 1), np.nonzero(steps == -1)
    u = np.column_stack((left, right, right, left, left))
    v = np.column_stack((rows, rows, rows + 1, rows + 1, rows))
    strips = grid.from_local(np.stack((u, v), axis=-1) * grid.resolution)
    codes = np.array([Path.MOVETO, Path.LINETO, Path.LINETO, Path.LINETO, Path.CLOSEPOLY])
    for first in range(0, len(rows), _STRIPS_PER_PATH):
        part = strips[first : first + _STRIPS_PER_PATH]
        yield Path(part.reshape(-1, 2), np.tile(codes, len(part)))


def _limits(ax: "Axes") -> Floats:
    return np.array((ax.get_xlim(), ax.get_ylim()))
