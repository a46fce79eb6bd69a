"""Runs what is left of a suite, and writes its folder."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from throng_sim.core.errors import InputError, Problem
from throng_sim.report.attempts import EARLIER_JUNIT, JUNIT, attempt
from throng_sim.report.page import INDEX
from throng_sim.report.page.index import Row
from throng_sim.report.staging import Staging, staged, writing_to
from throng_sim.studies.engine.index import MOST_REPLAYS, Entry, write_index
from throng_sim.studies.engine.study import Result, Study
from throng_sim.studies.engine.tables import write_csv
from throng_sim.studies.engine.variant import Launcher
from throng_sim.studies.suite.baseline import compare
from throng_sim.studies.suite.measures import PASSED, SCORES
from throng_sim.studies.suite.picture import draw_scorecard
from throng_sim.studies.suite.plan import SuitePlan, as_yaml, plan_suite
from throng_sim.studies.suite.scorecard import SCORECARD, Line, Scorecard, Trial
from throng_sim.studies.suite.verdict import Verdict
from throng_sim.studies.sweep.sweep import optional, warn_of

PICTURE = "scorecard.png"
SEEDS = 10
"""By default."""

Results = Mapping[tuple[str, int], Result]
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
        )
        return carry_out(
            plan, workers=workers, scheduler=scheduler, timeout=timeout, replays=replays
        )


def carry_out(
    plan: SuitePlan,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: Callable[[int], None] = lambda finished: None,
    announce: Callable[[Verdict], None] = lambda verdict: None,
    replays: int = MOST_REPLAYS,
) -> Verdict:
    """It resumes as a sweep does. The verdict is saved and announced before anything is drawn."""
    folder, baseline = plan.folder, plan.baseline
    with closing(Study(folder, workers=workers, scheduler=scheduler, timeout=timeout)) as study:
        found = study.run([(plan.variants[name], seed) for name, seed in plan.runs], progress)
        results = dict(zip(plan.runs, found, strict=True))
        card = _scorecard(plan, results)
        verdict = Verdict(
            card,
            compare(baseline, card) if baseline else None,
            lambda trial: plan.command(trial.encounter, trial.seed),
        )
        _save(verdict, results, folder)
        warn_of(study, found)
        announce(verdict)
        with optional(PICTURE), staged(folder) as aside:
            draw_scorecard(verdict, aside / PICTURE)
        with optional(INDEX):
            _write_index(verdict, plan, results, study, folder, replays)
    return verdict


def _scorecard(plan: SuitePlan, results: Results) -> Scorecard:
    trials = [Trial.of(name, seed, result) for (name, seed), result in results.items()]
    changes = [word for word in plan.assignments[:-1] if not word.startswith("seed=")]
    return Scorecard(controller=plan.controller, changes=changes, runs=trials)


def _save(verdict: Verdict, results: Results, folder: Path) -> None:
    card = verdict.card
    runs = [
        trial.model_dump(exclude={"scores"})
        | {"why": trial.reason, "time": r.get("time")}
        | r.get("metrics", {})
        for trial, r in zip(card.runs, results.values(), strict=True)
    ]
    staging = Staging(folder)
    try:
        with writing_to(folder):
            aside = staging.path
            (aside / SCORECARD).write_text(card.as_json(), encoding="utf-8")
            write_csv(aside / "scorecard.csv", [line.row() for line in (*card.lines, card.total)])
            write_csv(aside / "results.csv", runs)
            (aside / "failures.sh").write_text(verdict.script(), "utf-8", "surrogateescape")
            (aside / JUNIT).write_bytes(verdict.junit())
        staging.publish(folder, outdated=[PICTURE, INDEX, EARLIER_JUNIT], last=JUNIT)
    finally:
        staging.discard()


def _write_index(
    verdict: Verdict, plan: SuitePlan, results: Results, study: Study, folder: Path, replays: int
) -> None:
    card = verdict.card
    entries = [
        Entry(
            plan.variants[trial.encounter],
            trial.seed,
            results[trial.encounter, trial.seed],
            trial.label,
            verdict.command(trial),
            values={m.heading: m.shown(trial.value(m)) for m in SCORES if m.unit},
        )
        for trial in (*verdict.failures, *(t for t in card.runs if t.status == "passed"))
    ]
    write_index(
        folder,
        card.title,
        study,
        entries,
        description=" ".join(verdict.against_baseline()),
        groups=[_summary_row(verdict, line) for line in (*card.lines, card.total)],
        most_replays=replays,
        verdict=(verdict.passed, verdict.tally),
    )


def _summary_row(verdict: Verdict, line: Line) -> Row:
    comparison, cells = verdict.comparison, verdict.cells(line)
    if not comparison:
        passed = line.counts["passed"] == len(line.trials)
        return Row(line.name, passed, cells, [] if passed else [PASSED.heading])
    faults = [c.measure.heading for c in comparison.worse if c.encounter == line.name]
    faults += ["error"] * any(trial in verdict.new_errors for trial in line.trials)
    better = any(change.encounter == line.name for change in comparison.better)
    status = "worse" if faults else "better" if better else "within chance"
    if line.name not in comparison.earlier:
        status = "not compared"
    return Row(line.name, not faults, cells, faults, status=status)
