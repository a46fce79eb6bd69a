"""Runs variants and seeds on Dask: each in a process of its own, and none of them twice."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from throng_sim.core.errors import InputError
from throng_sim.report.verdict import legible
from throng_sim.sim import plugins
from throng_sim.studies.engine.cluster import Pool
from throng_sim.studies.engine.jobs import Isolation, JobFailure
from throng_sim.studies.engine.journal import Journal
from throng_sim.studies.engine.opened_files import OpenedFiles
from throng_sim.studies.engine.variant import NEVER_CAME_UP, Launcher, Variant, run_one
from throng_sim.world.grid import Grid

Result = dict[str, Any]
"""Plain JSON. That of a finished run has its `time`, and that of any other an `error`, with
`bad_input` if the scenario could not be set up."""
Function = Callable[[Variant, int], Result]


class _Job(NamedTuple):
    variant: Variant | int
    """A number stands for one that the workers have already."""
    seed: int
    function: Function | None = None
    """None stands for the study's own."""
    map_of: int | None = None
    """The variant comes without its map, which is that of this one that the workers have."""


_MOST_MISTAKES = 10  # reported
_MOST_WARNINGS = 3  # kept of one run
_MOST_FALSE_STARTS = 3  # of a stack that has not once come up; each may take a minute


def passed(result: Result) -> bool:
    return "error" not in result and all(result["expect"].values())


class Study:
    """Holds the folder's journal and the workers until it is closed.

    `function` makes one run. Workers import it by name, and it tells `WATCHDOG` of each tick.
    """

    def __init__(
        self,
        folder: Path,
        *,
        workers: int | None = None,
        scheduler: str | None = None,
        timeout: float | None = None,
        function: Function = run_one,
    ) -> None:
        self._new_pool = partial(
            Pool,
            partial(_run, function),
            workers=workers,
            scheduler=scheduler,
            isolation=Isolation(timeout, _prepare),
        )
        self._pool: Pool | None = None
        self._shared: dict[Variant, int] = {}
        self._asked: list[tuple[Variant, int]] = []
        self._launchers: dict[int, Launcher] = {}
        self._launched_before = 0
        self._journal = Journal(folder)

    def run(
        self,
        runs: Sequence[tuple[Variant, int]],
        progress: Callable[[int], None] = lambda finished: None,
    ) -> list[Result]:
        """The result of each variant and seed. A later call may bring new variants.

        Runs that the journal holds are not repeated, unless they ended in an error. If not one
        run of the first call can be set up, the fault is the scenario's: that is an `InputError`.
        """
        journal, mistakes = self._journal, []
        journal.admit(variant for variant, _ in runs)
        if self._pool is None:
            variants = list(dict.fromkeys(variant for variant, _ in runs))
            self._shared = {variant: number for number, variant in enumerate(variants)}
            self._pool = self._new_pool(shared=(variants,))
        left = [run for run in dict.fromkeys(runs) if not journal.has_finished(*run)]
        had = set(runs).difference(left, self._asked)
        self._launched_before += sum(variant.launcher is not None for variant, _ in had)
        progress(finished := len(runs) - len(left))
        if launchers := {id(v.launcher): v.launcher for v, _ in runs if v.launcher}:
            self._launchers |= launchers
            left.sort(key=lambda run: run[1])  # variants take turns, as a stack may suit only some
        jobs = [self._job(variant, seed) for variant, seed in left]
        outcomes = self._pool.run(jobs)
        if launchers and not (finished or self._asked):
            outcomes = self._unless_never_up(outcomes, len(jobs))
        for index, result in outcomes:
            if isinstance(result, JobFailure):
                mistakes += [result.message] * result.bad_input
                blame = {"bad_input": True} if result.bad_input else {}
                result = {"error": legible(result.message), **blame}
            journal.add(*left[index], result)
            progress(finished := finished + 1)
        if mistakes and len(mistakes) == len(runs) and not self._asked:
            raise InputError(*sorted(set(mistakes))[:_MOST_MISTAKES])
        self._asked += runs
        return [journal.result(*run) or {} for run in runs]

    def _job(self, variant: Variant, seed: int, function: Function | None = None) -> _Job:
        if variant in self._shared:
            return _Job(self._shared[variant], seed, function)
        grid = variant.scenario.grid
        lenders = (n for v, n in self._shared.items() if grid and v.scenario.grid is grid)
        if (lender := next(lenders, None)) is None:
            return _Job(variant, seed, function)
        return _Job(_on_map(variant, None), seed, function, lender)

    def _unless_never_up(
        self, outcomes: Iterator[tuple[int, Any]], count: int
    ) -> Iterator[tuple[int, Any]]:
        """If the stack comes up in none of the first runs, the rest are not tried."""
        assert self._pool
        untried = dict.fromkeys(range(count))
        for index, result in islice(outcomes, _MOST_FALSE_STARTS):
            del untried[index]
            yield index, result
            if not (isinstance(result, JobFailure) and result.message.startswith(NEVER_CAME_UP)):
                yield from outcomes
                return
        self._pool.close()
        why = f"{NEVER_CAME_UP} in the first {_MOST_FALSE_STARTS} runs, so this one was not tried"
        yield from ((index, JobFailure(why)) for index in untried)

    def rerun(self, runs: Sequence[tuple[Variant, int, Function]]) -> Iterator[tuple[int, Result]]:
        """Runs of `run` again, each by a function of its own, and not for the journal.

        It gives the index and result of each that finishes.
        """
        assert self._pool
        jobs = [self._job(*run) for run in runs]
        return ((i, r) for i, r in self._pool.run(jobs) if not isinstance(r, JobFailure))

    def caveats(self) -> list[str]:
        """What the user must be told of the results so far, such as that two versions made them."""
        caveats = self._journal.caveats(self._asked)
        if self._launched_before:
            caveats.append(
                f"{self._launched_before} runs are kept from before, and of the stack only the "
                "files that --launch names are watched. If it has changed, choose another --out"
            )
        return caveats

    def close(self) -> None:
        self._journal.close()
        if self._pool:
            self._pool.close()
        for launcher in self._launchers.values():
            launcher.wait_until_ended()


def _variant(shared: Sequence[Variant], job: _Job) -> Variant:
    variant = shared[job.variant] if isinstance(job.variant, int) else job.variant
    return variant if job.map_of is None else _on_map(variant, shared[job.map_of].scenario.grid)


def _on_map(variant: Variant, grid: Grid | None) -> Variant:
    return replace(variant, scenario=replace(variant.scenario, grid=grid))


def _prepare(shared: Sequence[Variant], job: _Job) -> None:
    """Measure the map's walls once for all runs."""
    if grid := _variant(shared, job).scenario.grid:
        _ = grid.walls


def _run(function: Callable[..., Result], shared: Sequence[Variant], job: _Job) -> Result:
    """In the run's own process."""
    variant = _variant(shared, job)
    with suppress(OSError):  # a worker on another machine need not have it
        os.chdir(variant.working_folder)
    plugins.pin(variant.code)
    opened = OpenedFiles()
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always", UserWarning)
        result = (job.function or function)(variant, job.seed)
    messages = list(dict.fromkeys(legible(str(warning.message)) for warning in heard))
    return result | {
        "warnings": messages[:_MOST_WARNINGS],
        "opened": opened.fingerprints(variant.folder),
    }
