"""Makes a study's folder ready: to run afresh, or to resume."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from throng_sim.report.junit import JUNIT
from throng_sim.report.ownership import Ledger, Output, set_aside
from throng_sim.report.resolved import RESOLVED
from throng_sim.report.staging import claim, writing_to
from throng_sim.studies.engine.journal import JOURNAL, Journal

_LAUNCHED = f"runs/*-????????-seed-*/{RESOLVED}"  # a file in every `Launcher.run_folder`


def open_folder(folder: Path, files: Sequence[str], *, resume: bool) -> tuple[Journal, Path | None]:
    """Its journal, and where earlier results have been moved to.

    `files` are the patterns of what the study writes. Its `junit.xml` stays, as that already
    speaks of this attempt.
    """
    output = Output(folder, files, JOURNAL)
    claim(output)
    with writing_to(folder), ExitStack() as unless_kept:
        earlier = output.unlisted() if resume else [n for n in output.ours() if n != JUNIT]
        journal = Journal(folder)
        unless_kept.callback(journal.close)
        if restarts := not (resume or journal.was_empty):
            earlier += [
                JOURNAL,
                *(str(p.parent.relative_to(folder)) for p in folder.glob(_LAUNCHED)),
            ]
        aside = set_aside(folder, earlier)
        Ledger(folder).settle({})
        if restarts:
            return Journal(folder), aside
        unless_kept.pop_all()
        return journal, aside
