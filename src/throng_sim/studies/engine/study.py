"""Runs variants and seeds on Dask: each in a process of its own, and none of them twice."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, islice
from pathlib import Path
from typing import Any, NamedTuple

from throng_sim import __version__
from throng_sim.core.errors import Abort, AbortKind, InputError, InputWarning, Problem
from throng_sim.report.verdict import RunResult
from throng_sim.report.wording import legible
from throng_sim.sim import plugins
from throng_sim.studies.engine.cluster import Pool
from throng_sim.studies.engine.folder import open_folder
from throng_sim.studies.engine.jobs import Isolation
from throng_sim.studies.engine.variant import Launcher, Variant, run_one
from throng_sim.world.grid import Grid

Run = tuple[Variant, int]
"""A variant and a seed."""
Function = Callable[[Variant, int], RunResult]

SPOT_CHECKS = 3
"""Runs that are made again, to see whether a study's runs repeat."""

_MOST_MISTAKES = _MOST_WARNINGS = 10  # reported
_WARNINGS_KEPT = 3  # of one run
_MOST_FALSE_STARTS = 3  # of a stack that has not once come up; each may take a minute


@dataclass(frozen=True)
class StudyOptions:
    """The flags that every study takes."""

    folder: Path
    resume: bool = False
    workers: int | None = None
    scheduler: str | None = None
    timeout: float | None = None
    tell: Callable[[str], None] = lambda news: None


class _Job(NamedTuple):
    variant: Variant | int
    """A number stands for one that the workers have already."""
    seed: int
    function: Function | None = None
    """None stands for the study's own."""
    map_of: int | None = None
    """The variant comes without its map, which is that of this one that the workers have."""


class Study:
    """Holds the folder's journal and the workers until it is closed.

    `files` are the patterns of all that it will write to the folder. `function` makes one run.
    Workers import it by name, and it tells `WATCHDOG` of each tick.
    """

    def __init__(
        self, options: StudyOptions, files: Sequence[str], function: Function = run_one
    ) -> None:
        self.folder, self._options = options.folder, options
        self._new_pool = partial(
            Pool,
            partial(_run, function),
            workers=options.workers,
            scheduler=options.scheduler,
            isolation=Isolation(options.timeout, _prepare),
        )
        self._pool: Pool | None = None
        self._shared: dict[Variant, int] = {}
        self._launchers: dict[int, Launcher] = {}
        self._repeats = count(1)
        self._asked = self._kept = self._checked = 0
        self._caveats: dict[str, None] = {}
        self._journal, earlier = open_folder(self.folder, files, resume=options.resume)
        if earlier:
            options.tell(f"the earlier results in {self.folder} are now in {earlier}")

    def run(
        self, runs: Sequence[Run], progress: Callable[[int], None] = lambda finished: None
    ) -> list[RunResult]:
        """The result of each variant and seed. A later call may bring new variants.

        Runs that the journal holds are not repeated, unless they ended in an error. If not one
        run of the first call can be set up, the fault is the scenario's: that is an `InputError`.
        """
        journal = self._journal
        journal.admit(variant for variant, _ in runs)
        if self._pool is None:
            variants = list(dict.fromkeys(variant for variant, _ in runs))
            self._shared = {variant: number for number, variant in enumerate(variants)}
            self._pool = self._new_pool(shared=(variants,))
        launchers = {id(v.launcher): v.launcher for v, _ in runs if v.launcher}
        self._launchers |= launchers
        self._check_kept([run for run in runs if journal.is_kept(*run)])
        left = journal.unfinished(runs)
        progress(finished := len(runs) - len(left))
        if launchers:
            left.sort(key=lambda run: run[1])  # variants take turns, as a stack may suit only some
        outcomes = self._outcomes([self._job(*run) for run in left])
        if launchers and not (finished or self._asked):
            outcomes = self._unless_never_up(outcomes, len(left))
        for index, result in outcomes:
            journal.add(*left[index], result)
            progress(finished := finished + 1)
        results = [journal.result(*run) for run in runs]
        if not self._asked and all(result.aborted_by(AbortKind.BAD_INPUT) for result in results):
            raise InputError(*sorted({result.why for result in results})[:_MOST_MISTAKES])
        self._asked += len(runs)
        return results

    def rerun(
        self, runs: Iterable[tuple[Variant, int, Function]]
    ) -> Iterator[tuple[int, RunResult]]:
        """Runs of `run` again, each by a function of its own, and not for the journal.

        It gives the index and the result of each as they finish.
        """
        return self._outcomes([self._job(*run) for run in runs])

    def repeats(self, runs: Sequence[Run]) -> bool:
        """Whether a few of these runs of `run`, made again, take the course that they took."""
        sample = _spread(runs, SPOT_CHECKS)
        return all(variant.can_repeat for variant, _ in sample) and all(
            self._journal.result(*run).is_repeated_by(again)
            for run, again in zip(sample, self._again(sample), strict=True)
        )

    def _check_kept(self, kept: Sequence[Run]) -> None:
        """No tracing can see all that a controller depends on, but a changed one drives otherwise.

        A run that differs is made once more, to tell a change from a controller that never repeats.
        """
        self._kept += len(kept)
        for release in {self._journal.release_of(variant) for variant, _ in kept} - {__version__}:
            self._caveat(f"runs of throng_sim {release} are kept, and this is {__version__}")
        unchecked = "the kept runs could not be checked, as runs of this controller do not repeat"
        if not all(variant.can_repeat for variant, _ in kept):
            self._caveat(unchecked)
            return
        sample = _spread(kept, SPOT_CHECKS - self._checked)
        self._checked += len(sample)
        for (variant, seed), again in zip(sample, self._again(sample), strict=True):
            if self._journal.result(variant, seed).is_repeated_by(again):
                continue
            if again.is_repeated_by(*self._again([(variant, seed)])):
                message = (
                    f"the run of {variant.scenario.name} with seed {seed} in '{self.folder}' now "
                    "takes another course, so something that it depends on has changed; leave "
                    "out --resume to run afresh"
                )
                raise InputError(Problem(message, "--resume"))
            self._caveat(unchecked)

    def _caveat(self, text: str) -> None:
        self._caveats[f"{text}. To make every run anew, leave out --resume"] = None

    def _again(self, runs: Sequence[Run]) -> list[RunResult]:
        """Under other `values`, so that a launched run leaves the first one's folder alone."""
        label = {"repeat": str(next(self._repeats))}
        jobs = [self._job(replace(v, values={**v.values, **label}), seed) for v, seed in runs]
        results = dict(self._outcomes(jobs))
        return [results[index] for index in range(len(jobs))]

    def _job(self, variant: Variant, seed: int, function: Function | None = None) -> _Job:
        if variant in self._shared:
            return _Job(self._shared[variant], seed, function)
        grid = variant.scenario.grid
        lenders = (n for v, n in self._shared.items() if grid and v.scenario.grid is grid)
        if (lender := next(lenders, None)) is None:
            return _Job(variant, seed, function)
        return _Job(_on_map(variant, None), seed, function, lender)

    def _outcomes(self, jobs: Sequence[_Job]) -> Iterator[tuple[int, RunResult]]:
        assert self._pool
        for index, result in self._pool.run(jobs):
            if isinstance(result, Abort):
                result = RunResult(abort=replace(result, message=legible(result.message)))
            yield index, result

    def _unless_never_up(
        self, outcomes: Iterator[tuple[int, RunResult]], runs: int
    ) -> Iterator[tuple[int, RunResult]]:
        """If the stack comes up in none of the first runs, the rest are not tried."""
        assert self._pool
        untried = dict.fromkeys(range(runs))
        for index, result in islice(outcomes, _MOST_FALSE_STARTS):
            del untried[index]
            yield index, result
            if not result.aborted_by(AbortKind.NEVER_CAME_UP):
                yield from outcomes
                return
        self._pool.close()
        why = (
            f"the stack never came up in the first {_MOST_FALSE_STARTS} runs, so this one was not "
            "tried"
        )
        not_tried = RunResult(abort=Abort(why, AbortKind.NEVER_CAME_UP))
        yield from ((index, not_tried) for index in untried)

    def conclude(self, results: Iterable[RunResult]) -> None:
        """Tell how many runs were kept, and pass on what these warned of."""
        if self._options.resume:
            checked = f", and repeated {self._checked} to check them" * bool(self._checked)
            self._options.tell(f"kept {self._kept} of {self._asked} runs from before{checked}")
        messages = dict.fromkeys(text for result in results for text in result.warnings)
        for text in [*self._caveats, *list(messages)[:_MOST_WARNINGS]]:
            warnings.warn(text, InputWarning, stacklevel=3)

    def close(self) -> None:
        self._journal.close()
        if self._pool:
            self._pool.close()
        for launcher in self._launchers.values():
            launcher.wait_until_ended()


def _spread(runs: Sequence[Run], most: int) -> Sequence[Run]:
    """The first, the last, and evenly between."""
    if len(runs) <= most:
        return runs
    return [runs[number * (len(runs) - 1) // max(most - 1, 1)] for number in range(most)]


def _variant(shared: Sequence[Variant], job: _Job) -> Variant:
    variant = shared[job.variant] if isinstance(job.variant, int) else job.variant
    return variant if job.map_of is None else _on_map(variant, shared[job.map_of].scenario.grid)


def _on_map(variant: Variant, grid: Grid | None) -> Variant:
    return replace(variant, scenario=replace(variant.scenario, grid=grid))


def _prepare(shared: Sequence[Variant], job: _Job) -> None:
    """Measure the map's walls once for all runs."""
    if grid := _variant(shared, job).scenario.grid:
        _ = grid.walls


def _run(function: Callable[..., Any], shared: Sequence[Variant], job: _Job) -> Any:
    """In the run's own process."""
    variant = _variant(shared, job)
    with suppress(OSError):  # a worker on another machine need not have it
        os.chdir(variant.working_folder)
    plugins.pin(variant.code)
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always", UserWarning)
        result = (job.function or function)(variant, job.seed)
    messages = list(dict.fromkeys(legible(str(warning.message)) for warning in heard))
    return replace(result, warnings=messages[:_WARNINGS_KEPT])
