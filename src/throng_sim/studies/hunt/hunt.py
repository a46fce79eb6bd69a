"""A whole hunt: search, see whether each find repeats, make it a sound and small test, keep it."""

from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from throng_sim.core.errors import InputError, Problem
from throng_sim.studies.engine.ranges import Range
from throng_sim.studies.engine.source import Source
from throng_sim.studies.engine.study import Study, StudyOptions
from throng_sim.studies.hunt.failures import Failure, failures_in, sentence
from throng_sim.studies.hunt.keep import NEAREST_MISS, failure_file, keep, kept_files
from throng_sim.studies.hunt.outcome import SUMMARIES, Find, Outcome, nearest_miss
from throng_sim.studies.hunt.parameters import Parameter
from throng_sim.studies.hunt.search import MOST_KINDS, Run, Search
from throng_sim.studies.hunt.shrink import Shrinker
from throng_sim.studies.hunt.soundness import with_progress_expected
from throng_sim.studies.hunt.trials import Trial, TrialRunner
from throng_sim.studies.hunt.variations import people_parameters
from throng_sim.studies.hunt.watch import watched_run

SHRINK_RUNS, SHRINK_RUNS_LAUNCHED = 400, 40
"""For each kind, besides the budget. A launched run takes far longer."""

_CHECKS, _RERUNS = 2, 10  # repeats that show whether a run repeats; and if not, that give its rate
_RELIABLE = 0.5  # share of reruns that must fail, or shrinking would follow luck


def hunt(
    source: Source,
    ranges: Sequence[Range],
    options: StudyOptions,
    *,
    budget: int,
    kinds: int = MOST_KINDS,
    shrink_runs: int | None = None,
    progress: Callable[[int], None] = lambda finished: None,
) -> Outcome:
    """Without `ranges` it chooses its own."""
    source.require_expectations()
    folder, given = options.folder, Path(source.name).resolve()
    files = [*SUMMARIES, *kept_files(source.scenario)]
    if given.parent == folder.resolve() and any(map(given.match, files)):
        message = f"'{folder}' holds the scenario under a name that a hunt writes; choose another"
        raise InputError(Problem(message, "--out"))
    parameters = [Parameter(each) for each in ranges] or people_parameters(source.scenario)
    with closing(Study(options, files, watched_run)) as study:
        runner = TrialRunner(source, study)
        search = Search(runner, parameters, first_as_written=not ranges)
        search.spend(budget, kinds, progress)
        outcome = Outcome(source, search, folder)
        outcome.write()
        for number, (failure, run) in enumerate(search.finds.items(), 1):
            options.tell(f"shrinking the failure of run {run.number}")
            path = folder / failure_file(number)
            outcome.finds.append(_pursue(runner, run, failure, ranges, shrink_runs, path))
        if not search.finds and (miss := nearest_miss(search.runs)):
            keep(runner, miss[0].trial, f"The nearest miss: {miss[1]}.", folder / NEAREST_MISS)
        outcome.write()
        study.conclude(run.trial.result for run in search.runs[:1])
    return outcome


def _pursue(
    runner: TrialRunner,
    run: Run,
    failure: Failure,
    ranges: Sequence[Range],
    runs: int | None,
    path: Path,
) -> Find:
    """Even where no `runs` are allowed for shrinking, a weak test is made stronger."""
    trial = with_progress_expected(runner, run.trial, failure)
    rate, shrinker = _rate(runner, trial, failure), Shrinker(runner, trial, failure, ranges)
    weaknesses = shrinker.weaknesses
    if _is_reliable(rate):
        usual = SHRINK_RUNS_LAUNCHED if runner.source.launcher else SHRINK_RUNS
        shrinker.strengthen(usual)
        shrinker.shrink(usual if runs is None else runs)
        if _is_reliable(again := rate and _rate(runner, shrinker.best, failure)):
            trial, failure = shrinker.best, shrinker.failure
            rate, weaknesses = again, shrinker.weaknesses
    story = sentence(trial, failure)
    command = keep(runner, trial, f"{story} {weaknesses}".strip(), path)
    return Find(run, trial, story, path, command, rate, weaknesses)


def _is_reliable(rate: tuple[int, int] | None) -> bool:
    return not rate or rate[0] >= _RELIABLE * rate[1]


def _rate(runner: TrialRunner, trial: Trial, failure: Failure) -> tuple[int, int] | None:
    """How many reruns fail that expectation, and of how many. None if it repeats exactly."""
    if trial.variant and trial.variant.can_repeat:  # in real time, runs that agree do so by luck
        checks = runner.repeat(trial.data, _CHECKS)
        if all(trial.result.is_repeated_by(again.result) for again in checks):
            return None
    reruns = [t for t in runner.repeat(trial.data, _RERUNS) if not t.result.abort or failures_in(t)]
    return sum(failure.key in [f.key for f in failures_in(t)] for t in reruns), len(reruns)
