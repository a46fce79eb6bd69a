"""`margin.png`: the pass rate against the value."""

from pathlib import Path

from throng_sim.report.drawing import PALETTE, legend_below, new_figure
from throng_sim.studies.margin.curve import Curve


def draw_margin(curve: Curve, title: str, path: Path) -> None:
    figure = new_figure(6.5, 3.8)
    ax, values, span = figure.subplots(), curve.values, curve.range
    _, means, lows, highs, _ = zip(*map(curve.estimate, values), strict=True)
    ax.fill_between(
        values, lows, highs, label="95% interval", color=PALETTE[5], alpha=0.25, linewidth=0
    )
    ax.plot(values, means, "o-", color=PALETTE[0], markersize=4, label="pass rate")
    ax.axhline(curve.rate, color=PALETTE[7], linestyle="--", linewidth=1, label="required")
    if (margin := curve.bracket[0]) is not None and curve.bracket[1] is not None:
        low, high = curve.interval
        ends = (span.low if low is None else low, span.high if high is None else high)
        ax.axvspan(*ends, color=PALETTE[1], alpha=0.15, linewidth=0, label="true margin")
        ax.axvline(margin, color=PALETTE[1], label=f"margin {margin:g}")
    ax.set_xlabel(span.key, parse_math=False)
    ax.set_title(title, parse_math=False)
    ax.set_ylim(-0.04, 1.04)
    ax.yaxis.set_major_formatter("{x:.0%}")
    ax.grid(axis="y")
    legend_below(figure, ncols=5)
    figure.savefig(path)
