"""A study's `index.html`, and the replays of its failed runs.

Runs are not filmed as they go, since most pass. One that failed is run again for its page.
"""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from throng_sim.core.errors import RunError
from throng_sim.report.glimpses import Glimpses
from throng_sim.report.page import INDEX, REPORT
from throng_sim.report.page.film import Film
from throng_sim.report.page.index import Row, index_page
from throng_sim.report.page.run_page import run_page
from throng_sim.report.staging import whole_file
from throng_sim.report.verdict import judge
from throng_sim.sim.simulation import Simulation
from throng_sim.studies.engine.isolation.watchdog import TIMED_OUT, WATCHDOG
from throng_sim.studies.engine.study import Result, Study, passed
from throng_sim.studies.engine.variant import Variant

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
    result: Result
    label: str
    command: Sequence[str] = ()
    """The words that repeat it."""
    replay: str | None = None
    """A page that it has already, from the study's folder. It is then not run again."""
    values: Mapping[str, Any] = field(default_factory=dict)
    """Further columns, after the metrics that `expect` bounds."""

    @property
    def passed(self) -> bool:
        return passed(self.result)


def write_index(
    folder: Path,
    title: str,
    study: Study,
    entries: Sequence[Entry],
    *,
    description: str = "",
    groups: Sequence[Row] = (),
    most_replays: int = MOST_REPLAYS,
    verdict: tuple[bool, str] | None = None,
) -> None:
    """Replays are made for the first `most_replays` failures, so give the worst first.

    One that the folder holds is kept: a study resumes only while its code and inputs stand.
    """
    entries = [_with_own_page(entry, folder) for entry in entries]
    failed = [n for n, e in enumerate(entries) if not (e.passed or e.replay or e.variant.launcher)]
    repeatable = [n for n in failed if not entries[n].result.get("error", "").startswith(TIMED_OUT)]
    paths = {n: _replay_path(entries[n]) for n in repeatable[:most_replays]}
    made = {n for n in paths if "error" not in entries[n].result and (folder / paths[n]).is_file()}
    wanted, notes = [n for n in paths if n not in made], []
    if len(repeatable) > most_replays:
        notes.append(f"Only {most_replays:,} failed runs have replays; each has its command.")
    try:
        jobs = [
            (e.variant, e.seed, partial(filmed_run, e.command, e.result.get("expect")))
            for e in (entries[n] for n in wanted)
        ]
        for index, result in study.rerun(jobs):
            number = wanted[index]
            with whole_file(folder / paths[number], "--out") as path:
                path.write_text(result["page"], encoding="utf-8")
            made.add(number)
            if result["differs"]:
                notes.append(
                    f"{entries[number].label} ended otherwise when run again for its replay."
                )
    finally:  # also after Ctrl-C, with the replays so far
        rows = [_row(e, paths[n] if n in made else e.replay) for n, e in enumerate(entries)]
        page = index_page(
            title, rows, description=description, groups=groups, notes=notes, verdict=verdict
        )
        with whole_file(folder / INDEX, "--out") as path:
            path.write_text(page, encoding="utf-8")


def _with_own_page(entry: Entry, folder: Path) -> Entry:
    """A launched run need not repeat, so it makes its page as it goes."""
    launcher = entry.variant.launcher
    page = f"{launcher.run_folder(entry.variant, entry.seed)}/{REPORT}" if launcher else None
    return replace(entry, replay=page) if page and (folder / page).is_file() else entry


def _replay_path(entry: Entry) -> str:
    return f"replays/{entry.variant.digest()[:8]}-seed-{entry.seed}.html"


def _row(entry: Entry, replay: str | None) -> Row:
    result, met = entry.result, entry.result.get("expect", {})
    values = {key: result["metrics"].get(key) for key in met}
    return Row(
        entry.label,
        entry.passed,
        {**values, **entry.values},
        failed=[key for key, held in met.items() if not held],
        why=result.get("error", ""),
        status="error" if "error" in result else "void" * result.get("void", False),
        replay=replay,
        command="" if entry.passed else shlex.join(entry.command),
    )


def filmed_run(
    command: Sequence[str], expected: Mapping[str, bool] | None, variant: Variant, seed: int
) -> Result:
    """On a worker, which may share no files with us; so the page goes back as text."""
    settings = variant.scenario.settings.model_copy(update={"seed": seed})
    scenario = replace(variant.scenario, settings=settings)
    simulation, film, glimpses = Simulation(scenario), Film(scenario), Glimpses(scenario)
    cut_short = None
    try:
        for now in simulation.snapshots():
            film.add(now, glimpses.of(now, simulation.actors))
            WATCHDOG.reached(now.time)
    except RunError as error:
        cut_short = str(error)
    outcomes, time = simulation.outcomes(), simulation.time
    checks = [] if cut_short else judge(settings.expect, outcomes, time)
    differs = expected != (None if cut_short else {check.key: check.passed for check in checks})
    summary = {"seed": seed, "time": time, "cut_short": cut_short, "actors": simulation.summary()}
    notes = [_DIFFERS] * differs
    page = run_page(film, summary, checks, outcomes, command=command, in_folder=False, notes=notes)
    return {"page": page, "differs": differs}
