"""Runs what is left of a sweep, and writes its folder."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from throng_sim.core.errors import InputWarning
from throng_sim.report.page import INDEX
from throng_sim.report.page.index import Row
from throng_sim.report.staging import staged, writing_to
from throng_sim.studies.engine.index import MOST_REPLAYS, Entry, write_index
from throng_sim.studies.engine.study import Result, Study
from throng_sim.studies.engine.tables import write_csv
from throng_sim.studies.sweep.plan import Plan
from throng_sim.studies.sweep.plots import draw_results
from throng_sim.studies.sweep.results import Results, Run

_MOST_WARNINGS = 10
_MOST_COLUMNS = 3  # of metrics in the index, besides those that `expect` bounds


def sweep(
    plan: Plan,
    folder: Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: Callable[[int], None] = lambda finished: None,
    replays: int = MOST_REPLAYS,
) -> Results:
    """Runs that the folder holds already are not repeated, unless they ended in an error."""
    with closing(Study(folder, workers=workers, scheduler=scheduler, timeout=timeout)) as study:
        found = study.run([(plan.variants[variant], seed) for variant, seed in plan.runs], progress)
        runs = [Run(*run, result) for run, result in zip(plan.runs, found, strict=True)]
        results = Results(plan, runs)
        _write(results, folder)
        with optional(INDEX):
            _write_index(results, study, folder, replays)
    warn_of(study, found)
    return results


def warn_of(study: Study, results: Iterable[Result]) -> None:
    """Pass on the study's caveats, and what its runs warned of."""
    messages = dict.fromkeys(text for result in results for text in result.get("warnings", ()))
    for text in [*study.caveats(), *list(messages)[:_MOST_WARNINGS]]:
        warnings.warn(text, InputWarning, stacklevel=3)


def _write(results: Results, folder: Path) -> None:
    """The tables are in place before the picture is begun, which cannot change the verdict."""
    with staged(folder) as aside, writing_to(folder):
        write_csv(aside / "results.csv", results.rows())
        write_csv(aside / "summary.csv", results.summary_rows())
        command = results.replay_command(str(folder / "worst"))
        (aside / "replay_worst.sh").write_text(command + "\n", encoding="utf-8")
        for name in ("results.png", INDEX):
            (folder / name).unlink(missing_ok=True)  # they are of fewer runs
    with optional("results.png"), staged(folder) as aside:
        draw_results(results, aside / "results.png")


@contextmanager
def optional(name: str) -> Iterator[None]:
    """Around the making of a file that a verdict can do without."""
    try:
        yield
    except Exception as error:
        message = f"{name} could not be drawn: {type(error).__name__}: {error}"
        warnings.warn(message, InputWarning, stacklevel=3)


def _write_index(results: Results, study: Study, folder: Path, replays: int) -> None:
    variants = results.plan.variants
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
        folder,
        scenario.name,
        study,
        entries,
        description=scenario.settings.description,
        groups=groups,
        most_replays=replays,
    )
