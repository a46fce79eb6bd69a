"""A study's `index.html`, and the replays of its failed runs.

Runs are not recorded as they go, since most pass. One that failed is run again for its page.
"""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from throng_sim.core.errors import Abort, AbortKind, RunError
from throng_sim.report.captures import Capturer
from throng_sim.report.history.history import History
from throng_sim.report.page import INDEX, REPORT
from throng_sim.report.page.index import Row, index_page
from throng_sim.report.page.run_page import run_page
from throng_sim.report.staging import staged
from throng_sim.report.verdict import RunResult, judge
from throng_sim.sim.simulation import Simulation
from throng_sim.studies.engine.isolation.watchdog import WATCHDOG
from throng_sim.studies.engine.study import Study
from throng_sim.studies.engine.variant import Variant

INDEX_FILES = (INDEX, "replays/????????-seed-*.html")
MOST_REPLAYS = 100
"""By default. So many pages of an encounter take some 20 MB."""

_DIFFERS = (
    "This repeat did not end as the study's run did, so something in it, most likely the "
    "controller, depends on more than the seed."
)


@dataclass(frozen=True)
class Entry:
    """One run of a study."""

    variant: Variant
    seed: int
    result: RunResult
    label: str
    command: Sequence[str] = ()
    """The words that repeat it."""
    replay: str | None = None
    """A page that it has already, from the study's folder. It is then not run again."""
    values: Mapping[str, Any] = field(default_factory=dict)
    """Further columns, after the metrics that `expect` bounds."""


def write_index(
    study: Study,
    title: str,
    entries: Sequence[Entry],
    *,
    description: str = "",
    groups: Sequence[Row] = (),
    most_replays: int = MOST_REPLAYS,
    verdict: tuple[bool, str] | None = None,
) -> None:
    """Replays are made for the first `most_replays` failures, so give the worst first.

    A study that has resumed keeps those that its folder holds.
    """
    folder = study.folder
    entries = [_with_own_page(entry, folder) for entry in entries]
    repeatable = [
        n for n, e in enumerate(entries) if not e.result.passed and can_replay(e.variant, e.result)
    ]
    paths = {n: _replay_path(entries[n]) for n in repeatable[:most_replays]}
    made = {n for n in paths if not entries[n].result.abort and (folder / paths[n]).is_file()}
    wanted, notes = [n for n in paths if n not in made], []
    if len(repeatable) > most_replays:
        notes.append(f"Only {most_replays:,} failed runs have replays; each has its command.")
    try:
        chosen = [entries[number] for number in wanted]
        jobs = [(e.variant, e.seed, partial(replayed_run, e.command, e.result)) for e in chosen]
        for index, again in study.rerun(jobs):
            if "page" in again.details:
                write_page(folder, paths[wanted[index]], again.details["page"])
                made.add(wanted[index])
            if _ends_otherwise(chosen[index].result, again):
                notes.append(
                    f"{chosen[index].label} ended otherwise when run again for its replay."
                )
    finally:  # also after Ctrl-C, with the replays so far
        rows = [_row(e, paths[n] if n in made else e.replay) for n, e in enumerate(entries)]
        page = index_page(
            title, rows, description=description, groups=groups, notes=notes, verdict=verdict
        )
        write_page(folder, INDEX, page)


def write_page(folder: Path, name: str, page: str) -> None:
    with staged(folder) as aside:
        (aside / name).parent.mkdir(exist_ok=True)
        (aside / name).write_text(page, encoding="utf-8")


def can_replay(variant: Variant, result: RunResult) -> bool:
    """A launched run has a page of its own, and one that timed out would do so again."""
    return not (variant.launcher or result.aborted_by(AbortKind.TIMEOUT))


def _with_own_page(entry: Entry, folder: Path) -> Entry:
    """A launched run need not repeat, so it makes its page as it goes."""
    launcher = entry.variant.launcher
    page = f"{launcher.run_folder(entry.variant, entry.seed)}/{REPORT}" if launcher else None
    return replace(entry, replay=page) if page and (folder / page).is_file() else entry


def _replay_path(entry: Entry) -> str:
    return f"replays/{entry.variant.digest()[:8]}-seed-{entry.seed}.html"


def _row(entry: Entry, replay: str | None) -> Row:
    result = entry.result
    return Row(
        entry.label,
        result.passed,
        {**{check.key: check.value for check in result.checks}, **entry.values},
        failed=[check.key for check in result.missed],
        why=result.why if result.abort else result.why.partition("\n")[0],
        status=result.status,
        replay=replay,
        command="" if result.passed else shlex.join(entry.command),
    )


def replayed_run(
    command: Sequence[str], first: RunResult, variant: Variant, seed: int
) -> RunResult:
    """On a worker, which may share no files with us; so the `page` goes back among the details."""
    scenario = variant.scenario.with_settings(seed=seed)
    simulation, history, capturer = Simulation(scenario), History(scenario), Capturer(scenario)
    abort = None
    try:
        for now in simulation.snapshots():
            history.add(now, capturer.of(now, simulation.actors))
            WATCHDOG.reached(now.time)
    except RunError as error:
        abort = Abort.of(error)
    outcomes = simulation.outcomes()
    result = judge(scenario, outcomes, simulation.time, abort)
    notes = [_DIFFERS] * _ends_otherwise(first, result)
    page = run_page(history, result, outcomes, command=command, in_folder=False, notes=notes)
    return replace(result, details={"page": page})


def _ends_otherwise(first: RunResult, again: RunResult) -> bool:
    return not again.abort if first.abort else bool(again.abort) or first.expect != again.expect
