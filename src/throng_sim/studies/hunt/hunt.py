"""A whole hunt: search, see whether each find repeats, shrink it, and keep it."""

from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from throng_sim.core.errors import InputError, Problem
from throng_sim.studies.engine.journal import JOURNAL
from throng_sim.studies.engine.ranges import Range
from throng_sim.studies.engine.source import Source
from throng_sim.studies.engine.study import Study
from throng_sim.studies.hunt.dials import Dial
from throng_sim.studies.hunt.failures import Failure, failures_in, sentence
from throng_sim.studies.hunt.keep import keep
from throng_sim.studies.hunt.lab import Lab, Trial
from throng_sim.studies.hunt.outcome import NEAREST_MISS, Find, Outcome, nearest_miss
from throng_sim.studies.hunt.search import MOST_KINDS, Run, Search
from throng_sim.studies.hunt.shrink import Shrinker
from throng_sim.studies.hunt.variations import people_dials
from throng_sim.studies.hunt.watch import watched_run
from throng_sim.studies.sweep.sweep import warn_of

SHRINK_RUNS, SHRINK_RUNS_LAUNCHED = 400, 40
"""For each kind, besides the budget. A launched run takes far longer."""

_CHECKS, _RERUNS = 2, 10  # repeats that show whether a run repeats; and if not, that give its rate
_RELIABLE = 0.5  # share of reruns that must fail, or shrinking would follow luck


def hunt(
    source: Source,
    ranges: Sequence[Range],
    folder: Path,
    *,
    budget: int,
    kinds: int = MOST_KINDS,
    shrink_runs: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: Callable[[int], None] = lambda finished: None,
    tell: Callable[[str], None] = lambda news: None,
) -> Outcome:
    """Without `ranges` it chooses its own. Runs that the folder holds are not made again."""
    source.require_expectations()
    if any(folder.glob("failure*.yaml")) and not (folder / JOURNAL).exists():
        message = f"'{folder}' holds failures that are not this hunt's; choose another folder"
        raise InputError(Problem(message, "--out"))
    dials = [Dial(each) for each in ranges] or people_dials(source.scenario)
    if shrink_runs is None:
        shrink_runs = SHRINK_RUNS_LAUNCHED if source.launcher else SHRINK_RUNS
    study = Study(
        folder, workers=workers, scheduler=scheduler, timeout=timeout, function=watched_run
    )
    with closing(study):
        lab = Lab(source, study)
        search = Search(lab, dials, first_as_written=not ranges)
        search.spend(budget, kinds, progress)
        outcome = Outcome(source, search, folder)
        outcome.write()
        for number, (failure, run) in enumerate(search.finds.items(), 1):
            tell(f"shrinking the failure of run {run.number}")
            path = folder / ("failure.yaml" if number == 1 else f"failure-{number}.yaml")
            outcome.finds.append(_pursue(lab, run, failure, ranges, shrink_runs, path))
        if not search.finds and (miss := nearest_miss(search.runs)):
            keep(lab, miss[0].trial, f"The nearest miss: {miss[1]}.", folder / NEAREST_MISS)
        outcome.write()
    warn_of(study, (run.trial.result for run in search.runs[:1]))
    return outcome


def _pursue(
    lab: Lab, run: Run, failure: Failure, ranges: Sequence[Range], most_runs: int, path: Path
) -> Find:
    trial, rate = run.trial, _rate(lab, run.trial, failure)
    if not rate or rate[0] >= _RELIABLE * rate[1]:
        smaller = Shrinker(lab, trial, failure, ranges, most_runs).run()
        again = _rate(lab, smaller, failure) if rate else None
        if not again or again[0] >= _RELIABLE * again[1]:
            trial, rate = smaller, again
    story = sentence(trial, failure)
    return Find(run, trial, story, path, keep(lab, trial, story, path), rate)


def _rate(lab: Lab, trial: Trial, failure: Failure) -> tuple[int, int] | None:
    """How many reruns fail that expectation, and of how many. None if it repeats exactly."""

    def course_of(each: Trial) -> object:
        return each.result.get("metrics"), each.result.get("error")

    launcher = lab.source.launcher
    if not launcher or launcher.lockstep:  # in real time, runs that agree do so by luck
        checks = lab.repeat(trial.data, _CHECKS)
        if all(course_of(again) == course_of(trial) for again in checks):
            return None
    reruns = [t for t in lab.repeat(trial.data, _RERUNS) if "time" in t.result or failures_in(t)]
    return sum(failure.key in [f.key for f in failures_in(t)] for t in reruns), len(reruns)
