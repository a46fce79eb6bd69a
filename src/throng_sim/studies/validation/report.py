"""Runs the reference cases, and writes them up as one Markdown page with its plots."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from math import isfinite
from pathlib import Path

from throng_sim import __version__
from throng_sim.core.errors import Abort
from throng_sim.report.drawing import PALETTE, new_figure
from throng_sim.report.ownership import Output
from throng_sim.report.staging import claim, staged
from throng_sim.studies.engine.cluster import run_all
from throng_sim.studies.engine.tables import write_csv
from throng_sim.studies.validation.case import Case, Chart, Evidence, Finding, NotRun

MODELS = {
    "planner": "Planner and convoy",
    "crowd": "Crowd",
    "pedpy": "Crowd, measured by PedPy",
    "walks": "Crowd, beside recorded people",
    "evacuation": "Evacuation",
    "swarm": "Swarm",
    "flock": "Flock",
}

DATA = Path("../shared/data")
"""Where the public test data is, from the top of a checkout."""

_STYLES = {
    "line": {},
    "dashed": {"linestyle": "--", "linewidth": 1},
    "points": {"linestyle": "", "marker": "o", "markersize": 4},
    "rings": {"linestyle": "", "marker": "o", "markersize": 8, "markerfacecolor": "none"},
    "faint": {"linewidth": 0.6, "alpha": 0.5},
}


@dataclass(frozen=True)
class Entry:
    model: str
    case: Case
    outcome: Evidence | NotRun | Abort

    @property
    def findings(self) -> Sequence[Finding]:
        return self.outcome.findings if isinstance(self.outcome, Evidence) else ()

    @property
    def verdict(self) -> str:
        if isinstance(self.outcome, NotRun):
            return "not run"
        if isinstance(self.outcome, Abort) or not all(f.passed for f in self.findings):
            return "FAIL"
        return "pass" if any(finding.judged for finding in self.findings) else "shown only"


def _run(data: Path, case: Case) -> Evidence | NotRun:
    if not case.reads:
        return case.run()
    if not (data / case.reads).is_dir():
        return NotRun(f"it needs the folder `{case.reads}` of the public test data (`--data`)")
    return case.run(data / case.reads)


def cases_of(models: Sequence[str]) -> list[tuple[str, Case]]:
    return [(m, case) for m in models for case in import_module(f"{__package__}.{m}").CASES]


def validate(
    cases: Sequence[tuple[str, Case]],
    folder: Path,
    *,
    data: Path = DATA,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int], None] = lambda finished: None,
) -> list[Entry]:
    charts = (f"{model}_[0-9]*.png" for model in MODELS)
    claim(Output(folder, ["findings.csv", "report.md", *charts]))
    outcomes, jobs = {}, [case for _, case in cases]
    for index, outcome in run_all(
        partial(_run, data.resolve()), jobs, workers=workers, scheduler=scheduler
    ):
        outcomes[index] = outcome
        progress(len(outcomes))
    entries = [Entry(*pair, outcomes[index]) for index, pair in enumerate(cases)]
    with staged(folder) as aside:
        write_csv(aside / "findings.csv", _rows(entries))
    with staged(folder) as aside:  # the table is safe, whatever happens here
        page = "\n".join(_page(entries, aside))
        (aside / "report.md").write_text(page, encoding="utf-8")
    return entries


def _rows(entries: list[Entry]) -> list[dict[str, object]]:
    return [
        {"model": e.model, "case": e.case.title, **vars(f), "verdict": _verdict(f).strip("*")}
        for e in entries
        for f in e.findings
    ]


def _page(entries: list[Entry], folder: Path) -> list[str]:
    lines = [f"# Validation of throng_sim {__version__}", "", "Written by `throng validate`.", ""]
    lines += ["| model | case | verdict |", "|---|---|---|"]
    lines += [f"| {MODELS[e.model]} | {e.case.title} | {_bold(e.verdict)} |" for e in entries]
    for model in dict.fromkeys(entry.model for entry in entries):
        lines += ["", f"## {MODELS[model]}"]
        for number, entry in enumerate((e for e in entries if e.model == model), 1):
            lines += ["", f"### {entry.case.title}: {_bold(entry.verdict)}", ""]
            lines += [entry.case.method, "", f"Reference: {entry.case.source}", ""]
            if not isinstance(entry.outcome, Evidence):
                lines.append(f"It did not run: {entry.outcome.message}")
                continue
            lines += ["| quantity | reference | ours | tolerance | verdict |", "|---" * 5 + "|"]
            for finding in entry.findings:
                numbers = (_number(finding.reference), _number(finding.ours), _tolerance(finding))
                lines.append(f"| {' | '.join((finding.quantity, *numbers, _verdict(finding)))} |")
            if entry.outcome.chart:
                _draw(entry.outcome.chart, folder / f"{model}_{number}.png")
                lines += ["", f"![{entry.case.title}]({model}_{number}.png)"]
    return [*lines, ""]


def _bold(verdict: str) -> str:
    return f"**{verdict}**" if verdict == "FAIL" else verdict


def _verdict(finding: Finding) -> str:
    return _bold("shown only" if not finding.judged else "pass" if finding.passed else "FAIL")


def _number(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _tolerance(finding: Finding) -> str:
    low, high = _number(finding.low), _number(finding.high)
    if isfinite(finding.low) and isfinite(finding.high):
        return f"exactly {low}" if finding.low == finding.high else f"{low} to {high}"
    return f"≥ {low}" if isfinite(finding.low) else f"≤ {high}" if finding.judged else ""


def _draw(chart: Chart, path: Path) -> None:
    figure = new_figure(6.4, 3.6, dpi=110)
    ax = figure.subplots()
    for series in chart.series:
        style = {"color": PALETTE[series.colour % len(PALETTE)], "label": series.label or None}
        ax.plot(series.x, series.y, **style, **_STYLES[series.style])  # type: ignore[arg-type]
    ax.set(
        xlabel=chart.x_label, ylabel=chart.y_label, aspect="equal" if chart.equal_axes else "auto"
    )
    ax.grid(not chart.equal_axes)
    if any(series.label for series in chart.series):
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(path, bbox_inches="tight")
