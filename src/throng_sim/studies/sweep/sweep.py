"""Runs a sweep, and writes its folder."""

from collections.abc import Callable
from contextlib import closing

from throng_sim.report.page import INDEX
from throng_sim.report.page.index import Row
from throng_sim.report.staging import optional, staged
from throng_sim.studies.engine.index import INDEX_FILES, MOST_REPLAYS, Entry, write_index
from throng_sim.studies.engine.study import Study, StudyOptions
from throng_sim.studies.engine.tables import write_csv
from throng_sim.studies.sweep.plan import Plan
from throng_sim.studies.sweep.plots import draw_results
from throng_sim.studies.sweep.results import Results, Run

_RESULTS, _SUMMARY, _WORST, _PICTURE = (
    "results.csv",
    "summary.csv",
    "replay_worst.sh",
    "results.png",
)
_MOST_COLUMNS = 3  # of metrics in the index, besides those that `expect` bounds


def sweep(
    plan: Plan,
    options: StudyOptions,
    *,
    progress: Callable[[int], None] = lambda finished: None,
    replays: int = MOST_REPLAYS,
) -> Results:
    """The tables are in place before anything is drawn, which cannot change the verdict."""
    folder = options.folder
    with closing(Study(options, (_RESULTS, _SUMMARY, _WORST, _PICTURE, *INDEX_FILES))) as study:
        found = study.run([(plan.variants[variant], seed) for variant, seed in plan.runs], progress)
        runs = [Run(*run, result) for run, result in zip(plan.runs, found, strict=True)]
        results = Results(plan, runs)
        with staged(folder, outdated=(_PICTURE, INDEX)) as aside:
            write_csv(aside / _RESULTS, results.rows())
            write_csv(aside / _SUMMARY, results.summary_rows())
            command = results.replay_command(str(folder / "worst"))
            (aside / _WORST).write_text(command + "\n", "utf-8", "surrogateescape")
        study.conclude(found)
        with optional(_PICTURE, "sweep"), staged(folder) as aside:
            draw_results(results, aside / _PICTURE)
        with optional(INDEX, "sweep"):
            _write_index(results, study, replays)
    return results


def _write_index(results: Results, study: Study, replays: int) -> None:
    variants, folder = results.plan.variants, study.folder
    expected = {"passed", *(key for v in variants for key in v.scenario.settings.expect)}
    columns = [key for key in results.key_metrics if key not in expected][:_MOST_COLUMNS]
    entries = [
        Entry(
            variants[run.variant],
            run.seed,
            run.result,
            f"{results.label(run.variant)} seed {run.seed}".strip(),
            [*results.command(run), "--out", results.replay_folder(run, str(folder / "again"))],
            values={key: run.values[key] for key in columns if key in run.values},
        )
        for run in sorted(results.runs, key=results.badness, reverse=True)
    ]
    groups = []
    for variant, runs in enumerate(results.by_variant):
        count, rate, low, high, _ = results.estimate(variant, "passed")
        values = {
            "runs": count,
            "pass rate": f"{rate:.0%}",
            "95% interval": f"{low:.0%} to {high:.0%}",
        }
        passed = all(run.values["passed"] for run in runs)
        groups.append(
            Row(results.label(variant) or "all", passed, values, ["pass rate"] * (not passed))
        )
    scenario = variants[0].scenario
    write_index(
        study,
        scenario.name,
        entries,
        description=scenario.settings.description,
        groups=groups,
        most_replays=replays,
    )
