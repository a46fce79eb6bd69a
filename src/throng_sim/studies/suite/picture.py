"""`scorecard.png`: a row for each encounter; panels for passing, safety, time, courtesy."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from throng_sim.report.drawing import PALETTE, legend_below, new_figure
from throng_sim.report.verdict import STATUSES
from throng_sim.studies.suite.measures import MEASURES, PASSED, Measure
from throng_sim.studies.suite.scorecard import Line
from throng_sim.studies.suite.verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = {"passed": PALETTE[5], "failed": PALETTE[1], "void": "#BBBBBB", "error": PALETTE[6]}
_INK = "#22262B"
_PANELS = {"closest": "Safety", "time": "Time", "delay": "Courtesy"}
_ROW_INCHES = 0.27
_LONGEST_TITLE = 130  # characters


def draw_scorecard(verdict: Verdict, path: Path) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    card, comparison = verdict.card, verdict.comparison
    lines = [*card.lines, card.total]
    figure = new_figure(11, 1.7 + _ROW_INCHES * len(lines))
    title = textwrap.shorten(card.title, _LONGEST_TITLE, placeholder=" ...")
    figure.suptitle(f"{title}\n{verdict.tally}", x=0.01, ha="left", parse_math=False)
    first, *others = figure.subplots(1, 1 + len(_PANELS), sharey=True)
    panels = {PASSED: first}
    _shares(first, lines)
    for ax, (key, group) in zip(others, _PANELS.items(), strict=True):
        measure = next(measure for measure in MEASURES if measure.key == key)
        panels[measure] = ax
        ax.set(title=group, xlabel=f"{measure.title} ({measure.unit})")
        _runs(ax, card.lines, measure)
    for measure, ax in panels.items():
        _means(ax, lines, measure)
        ax.axhline(len(lines) - 1.5, color=_INK, linewidth=0.5)
        ax.tick_params(axis="y", length=0)
    first.set_yticks(range(len(lines)), [line.name for line in lines])
    first.set_ylim(len(lines) - 0.5, -0.5)
    keys = [
        *(Patch(color=_COLOURS[status], label=status) for status in STATUSES),
        Line2D([], [], color=_INK, marker="o", markersize=4, label="mean, with its 95% interval"),
    ]
    if comparison:
        earlier = comparison.earlier
        rows = [row for row, line in enumerate(lines) if line.name in earlier]
        for measure, ax in panels.items():
            means = [earlier[lines[row].name].estimate(measure).mean for row in rows]
            style = {"color": _INK, "fillstyle": "none", "markersize": 7, "clip_on": False}
            (marks,) = ax.plot(means, rows, "D", label="baseline", **style)
        keys.append(marks)
        worse = {change.encounter for change in comparison.regressions}
        labels = [f"{line.name} (worse)" if line.name in worse else line.name for line in lines]
        first.set_yticks(range(len(lines)), labels)
    legend_below(figure, handles=keys, ncols=len(keys))
    figure.savefig(path)


def _shares(ax: "Axes", lines: Sequence[Line]) -> None:
    left = np.zeros(len(lines))
    for status in STATUSES:
        shares = [line.counts[status] / len(line.runs) for line in lines]
        ax.barh(range(len(lines)), shares, 0.7, left, color=_COLOURS[status])
        left += shares
    ax.set(title="Passed", xlabel="share of the runs", xlim=(0, 1))
    ax.set_xticks([0, 0.5, 1], ["0", "50%", "100%"])


def _runs(ax: "Axes", lines: Sequence[Line], measure: Measure) -> None:
    """A dot for each. They set the scale, which an interval of few runs would swamp."""
    dots = [
        (value, row + offset, _COLOURS[run.status])
        for row, line in enumerate(lines)
        for run, offset in zip(
            line.runs, np.linspace(-0.35, 0.35, len(line.runs) + 2)[1:-1], strict=True
        )
        if (value := run.value(measure)) is not None
    ]
    if dots:
        values, places, colours = zip(*dots, strict=True)
        ax.scatter(values, places, 11, colours, linewidths=0, zorder=2)
    ax.axvline(0, color="#E3E3E3", linewidth=0.8, zorder=0)
    ax.locator_params(axis="x", nbins=4)
    ax.ticklabel_format(axis="x", scilimits=(-2, 4))  # or the ticks of tiny gaps overlap
    ax.grid(axis="y")


def _means(ax: "Axes", lines: Sequence[Line], measure: Measure) -> None:
    from matplotlib.collections import LineCollection

    found = [line.estimate(measure) for line in lines]
    spans = [[(each.low, row), (each.high, row)] for row, each in enumerate(found)]
    ax.add_collection(LineCollection(spans, color=_INK, linewidth=1, zorder=3), autolim=False)
    means = [each.mean for each in found]
    ax.plot(means, range(len(lines)), "o", color=_INK, markersize=4, zorder=3, clip_on=False)
