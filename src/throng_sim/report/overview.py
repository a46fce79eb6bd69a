"""`overview.png`: where everyone went, how fast, how many were left, and where people queued."""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.report.drawing import draw_map, new_figure
from throng_sim.report.history.samples import Sample, interval
from throng_sim.report.scene import Bounds, Scene, framing, map_inches, outlines_of
from throng_sim.sim.role import Outcome
from throng_sim.sim.scenario import Scenario
from throng_sim.world.agents import Kind, joined, positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

QUEUE_SPEED = 0.3
"""m/s. Someone who has set off, and makes less headway than this over a second, is queueing."""

_LEAST_QUEUE = 30.0  # person-seconds of waiting in all; a run with less gets no map of queues
_SQUARE = 0.2  # metres: the side of a square of that map
_MOST_SQUARES = 400  # along its longer side; on a larger map the squares grow
_BLUR = 0.3  # metres; it hides the moiré between these squares and an evacuation's cells
_BLUR_SQUARES = 5  # how far the blur reaches: over three standard deviations
_FAINTEST = 0.02  # of the greatest waiting; squares with less are left clear
_WIDE_MAP = 1.3  # width over height beyond which two maps go one above the other
_CHART_INCHES = 1.9


def draw_overview(
    scenario: Scenario, samples: list[Sample], outcomes: Mapping[str, Outcome], path: Path
) -> None:
    grid = samples[-1].map.unpacked()
    bounds = framing(grid, (agents for sample in samples for agents in sample.agents.values()))
    places, waits = _queueing(samples)
    maps = 2 if waits.sum() > _LEAST_QUEUE else 1
    width, height = map_inches(bounds, 8.0 if maps == 1 else 7.0)
    rows, columns = (maps, 1) if width > _WIDE_MAP * height else (1, maps)
    tall = rows * (height + 0.6)
    figure = new_figure(max(columns * (width + 1.1), 7.0), tall + _CHART_INCHES)
    parts = figure.add_gridspec(2, 1, height_ratios=(tall, _CHART_INCHES))
    axes = figure.add_subfigure(parts[0]).subplots(rows, columns, squeeze=False).ravel()

    scene = Scene(axes[0], grid, bounds, scenario.cast, outlines_of(scenario.cast))
    scene.show([sample.agents for sample in samples])
    scene.draw_sketches({name: outcome.sketch for name, outcome in outcomes.items()})
    scene.add_legend()
    figure.suptitle(
        f"{scenario.name}: {samples[-1].time:g} s, seed {scenario.settings.seed}",
        x=0.01,
        ha="left",
        parse_math=False,
    )
    if maps == 2:
        draw_map(axes[1], grid)
        _draw_queues(axes[1], bounds, places, waits)
    left, right = figure.add_subfigure(parts[1]).subplots(1, 2)
    _draw_charts(left, right, samples, scene.colours)
    figure.savefig(path, pil_kwargs={"compress_level": 3})


def _draw_charts(
    left: "Axes", right: "Axes", samples: list[Sample], colours: dict[str, str]
) -> None:
    times = [sample.time for sample in samples]
    window = np.ones(min(len(times), max(1, round(1 / interval(samples)))))  # a second's samples
    for entry in dict.fromkeys(name.partition("/")[0] for name in colours):
        names = [name for name in colours if name.partition("/")[0] == entry]
        colour = colours[names[0]]
        left.plot(times, [sum(s.counts[name] for name in names) for s in samples], color=colour)
        sizes = np.array([sum(len(s.agents[name]) for name in names) for s in samples])
        agents = joined([s.agents[name] for s in samples for name in names])
        moments = np.repeat(np.arange(len(sizes)), sizes)
        sums = np.bincount(moments, np.hypot(agents["vx"], agents["vy"]), len(sizes))
        totals, counts = np.convolve(sums, window, "same"), np.convolve(sizes, window, "same")
        right.plot(times, totals / np.where(sizes, counts, np.nan), color=colour, linewidth=1)
    left.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    for ax, title in ((left, "Agents remaining"), (right, "Mean speed over a second (m/s)")):
        ax.set(title=title, xlabel="t (s)", xlim=(0, times[-1] or 1))
        ax.set_ylim(0, 1.08 * ax.get_ylim()[1] if ax.get_ylim()[1] > 0 else 1)
        ax.grid(axis="y")


def _queueing(samples: list[Sample]) -> tuple[Floats, Floats]:
    """(n, 2) places where someone queued, and the person-seconds spent at each."""
    places, waits = [np.zeros((0, 2))], [np.zeros(0)]
    spaced = samples[:: max(1, round(1 / interval(samples)))]
    for name in samples[0].agents:
        set_off = np.zeros(0, np.uint32)
        for before, after in pairwise(spaced):
            a, b = before.agents[name], after.agents[name]
            if len(a) and len(b) and a["kind"][0] == Kind.PERSON:
                ids, i, j = np.intersect1d(a["id"], b["id"], True, return_indices=True)
                seconds, start = after.time - before.time, positions(a)[i]
                slow = np.hypot(*(positions(b)[j] - start).T) < QUEUE_SPEED * seconds
                queueing = slow & np.isin(ids, set_off)
                set_off = ids[queueing | ~slow]
                places.append(start[queueing])
                waits.append(np.full(queueing.sum(), seconds * before.counts[name] / len(a)))
    return np.concatenate(places), np.concatenate(waits)


def _draw_queues(ax: "Axes", bounds: Bounds, places: Floats, waits: Floats) -> None:
    low, high = bounds
    limits = {"xlim": ax.figure.axes[0].get_xlim(), "ylim": ax.figure.axes[0].get_ylim()}
    square = max(_SQUARE, float((high - low).max()) / _MOST_SQUARES)
    edges = [np.arange(low[axis], high[axis] + square, square) for axis in (0, 1)]
    total = np.histogram2d(places[:, 0], places[:, 1], edges, weights=waits)[0].T / square**2
    # Not scipy's gaussian_filter: importing that takes 0.1 s, far longer than this loop.
    bell = np.exp(-((np.arange(-_BLUR_SQUARES, _BLUR_SQUARES + 1) * square / _BLUR) ** 2) / 2)
    bell, inside = bell / bell.sum(), slice(_BLUR_SQUARES, -_BLUR_SQUARES)
    for axis in (0, 1):
        total = np.apply_along_axis(lambda line: np.convolve(line, bell)[inside], axis, total)
    shown = np.ma.masked_less(total, _FAINTEST * total.max())
    image = ax.pcolorfast(*edges, shown, cmap="YlOrRd", vmin=0, zorder=0.2)
    ax.set(**limits, title="Where people queued")
    bar = ax.inset_axes((1.02, 0.1, 0.15 / ax.figure.bbox.width * ax.figure.dpi, 0.8))
    ax.figure.colorbar(image, cax=bar, label="person-seconds per m²")
