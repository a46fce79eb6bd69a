"""Runs a suite, and writes its folder."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from throng_sim.core.errors import InputError, Problem
from throng_sim.report.attempts import attempt
from throng_sim.report.junit import EARLIER_JUNIT, JUNIT
from throng_sim.report.page import INDEX
from throng_sim.report.page.index import Row
from throng_sim.report.staging import optional, staged
from throng_sim.report.verdict import RunResult
from throng_sim.sim.overrides import as_yaml
from throng_sim.studies.engine.index import INDEX_FILES, MOST_REPLAYS, Entry, write_index
from throng_sim.studies.engine.study import Study, StudyOptions
from throng_sim.studies.engine.tables import write_csv
from throng_sim.studies.engine.variant import Launcher
from throng_sim.studies.suite.baseline import Gate, compare
from throng_sim.studies.suite.measures import PASSED, SCORES
from throng_sim.studies.suite.picture import draw_scorecard
from throng_sim.studies.suite.plan import SuitePlan, plan_suite
from throng_sim.studies.suite.scorecard import ALL, SCORECARD, Line, Scorecard, ScoredRun
from throng_sim.studies.suite.verdict import Verdict

SEEDS = 10
"""By default."""

_PICTURE, _LINES, _RUNS, _SCRIPT = "scorecard.png", "scorecard.csv", "results.csv", "failures.sh"
_FILES = (SCORECARD, _PICTURE, _LINES, _RUNS, _SCRIPT, JUNIT, EARLIER_JUNIT, *INDEX_FILES)

Results = Mapping[tuple[str, int], RunResult]
"""By encounter and seed."""


def run_suite(
    controller: str | Launcher,
    out: str | Path,
    *,
    seeds: int = SEEDS,
    only: Sequence[str] = (),
    overrides: Mapping[str, Any] | None = None,
    baseline: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    replays: int = MOST_REPLAYS,
    gate: Gate = "all",
    resume: bool = False,
) -> Verdict:
    """`throng suite`. The controller is `module:function`, `builtin` or a `Stack`."""
    with attempt(Path(out)):
        if callable(controller):
            message = "each run imports it afresh, so give its name, as 'module:function'"
            raise InputError(Problem(message, "controller"))
        if not (isinstance(seeds, int) and seeds > 0):
            raise InputError(Problem(f"'{seeds}' should be a whole number above 0", "seeds"))
        plan = plan_suite(
            controller if isinstance(controller, str) else None,
            Path(out),
            seeds=seeds,
            only=only.split(",") if isinstance(only, str) else only,
            assignments=[f"{key}={as_yaml(value)}" for key, value in (overrides or {}).items()],
            launcher=None if isinstance(controller, str) else controller,
            baseline=None if baseline is None else Path(baseline),
            gate=gate,
        )
        options = StudyOptions(plan.folder, resume, workers, scheduler, timeout)
        return carry_out(plan, options, replays=replays)[0]


def carry_out(
    plan: SuitePlan,
    options: StudyOptions,
    *,
    progress: Callable[[int], None] = lambda finished: None,
    announce: Callable[[Verdict], None] = lambda verdict: None,
    replays: int = MOST_REPLAYS,
) -> tuple[Verdict, Results]:
    """The verdict is saved and announced before anything is drawn."""
    folder, baseline = plan.folder, plan.baseline
    with closing(Study(options, _FILES)) as study:
        found = study.run([(plan.variants[name], seed) for name, seed in plan.runs], progress)
        results = dict(zip(plan.runs, found, strict=True))
        card = _scorecard(plan, results)

        def repeats(runs: Sequence[ScoredRun]) -> bool:
            return study.repeats([(plan.variants[run.encounter], run.seed) for run in runs])

        verdict = Verdict(
            card,
            compare(baseline, card, plan.gate, repeats) if baseline else None,
            lambda run: plan.command(run.encounter, run.seed),
        )
        _save(verdict, results, folder)
        study.conclude(found)
        announce(verdict)
        with optional(_PICTURE, "scorecard"), staged(folder) as aside:
            draw_scorecard(verdict, aside / _PICTURE)
        with optional(INDEX, "scorecard"):
            _write_index(verdict, plan, results, study, replays)
    return verdict, results


def _scorecard(plan: SuitePlan, results: Results) -> Scorecard:
    runs = [ScoredRun.of(name, seed, result) for (name, seed), result in results.items()]
    changes = [word for word in plan.assignments[:-1] if not word.startswith("seed=")]
    return Scorecard(controller=plan.controller, changes=changes, runs=runs)


def _save(verdict: Verdict, results: Results, folder: Path) -> None:
    card = verdict.card
    runs = [
        run.model_dump(exclude={"scores"})
        | {"why": run.reason, "time": result.time, **result.metrics}
        for run, result in zip(card.runs, results.values(), strict=True)
    ]
    with staged(folder, outdated=[_PICTURE, INDEX, EARLIER_JUNIT], last=JUNIT) as aside:
        (aside / SCORECARD).write_text(card.as_json(), encoding="utf-8")
        write_csv(aside / _LINES, [line.row() for line in (*card.lines, card.total)])
        write_csv(aside / _RUNS, runs)
        (aside / _SCRIPT).write_text(verdict.script(), "utf-8", "surrogateescape")
        (aside / JUNIT).write_bytes(verdict.junit())


def _write_index(
    verdict: Verdict, plan: SuitePlan, results: Results, study: Study, replays: int
) -> None:
    card = verdict.card
    entries = [
        Entry(
            plan.variants[run.encounter],
            run.seed,
            results[run.encounter, run.seed],
            run.label,
            verdict.command(run),
            values={m.heading: m.shown(run.value(m)) for m in SCORES if m.unit},
        )
        for run in (*verdict.failures, *(run for run in card.runs if run.status == "passed"))
    ]
    write_index(
        study,
        card.title,
        entries,
        description=" ".join(verdict.against_baseline()),
        groups=[_summary_row(verdict, line) for line in (*card.lines, card.total)],
        most_replays=replays,
        verdict=(verdict.passed, verdict.tally),
    )


def _summary_row(verdict: Verdict, line: Line) -> Row:
    comparison, cells = verdict.comparison, verdict.cells(line)
    if not comparison:
        passed = line.counts["passed"] == len(line.runs)
        return Row(line.name, passed, cells, [] if passed else [PASSED.heading])
    faults = [c.measure.heading for c in comparison.regressions if c.encounter == line.name]
    if faults:
        return Row(line.name, False, cells, faults, status="worse")
    unexcused = {run.encounter for run in comparison.unexcused}
    if line.name in unexcused or (line.name == ALL and not comparison.passed):
        return Row(line.name, False, cells)
    if line.name in comparison.undecided:
        return Row(line.name, False, cells, [PASSED.heading], status="too few runs")
    if line.name not in comparison.earlier:
        return Row(line.name, True, cells, status="not compared")
    if any(change.encounter == line.name for change in comparison.worse):
        return Row(line.name, True, cells, status="worse, not gated")
    better = any(change.encounter == line.name for change in comparison.better)
    return Row(line.name, True, cells, status="better" if better else "within chance")
