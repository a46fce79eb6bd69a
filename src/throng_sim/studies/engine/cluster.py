"""Runs many jobs on Dask distributed. Sweeps, the flock study and the validation all use it."""

import logging
import os
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from copy import copy
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import islice
from typing import Any, TypeVar

from throng_sim import __version__
from throng_sim.core.errors import Abort, InputError, InputWarning, Problem, RunError
from throng_sim.studies.engine.isolation.runner import Runner
from throng_sim.studies.engine.jobs import Isolation, attempt

R = TypeVar("R")

_IN_FLIGHT = 1000  # jobs that the scheduler knows of at one time
_CONNECT_SECONDS = 10
_NO_DASK = "Dask is not installed; install throng_sim with its cluster extra"


def run_all(
    function: Callable[..., R],
    jobs: Sequence[Any],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    shared: tuple[Any, ...] = (),
) -> Generator[tuple[int, R | Abort], None, None]:
    """One batch of jobs, on a `Pool` of its own."""
    with closing(Pool(function, workers=workers, scheduler=scheduler, shared=shared)) as pool:
        yield from pool.run(jobs)


class Pool:
    """Runs `function(*shared, job)` for batches of jobs, and keeps its workers between them.

    Without a `scheduler` it starts `workers` processes on loopback, by default one a core; one
    worker is this process itself. `shared` is sent to each worker once. With `isolation`, a
    worker runs each job in a process of its own.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        *,
        workers: int | None = None,
        scheduler: str | None = None,
        shared: tuple[Any, ...] = (),
        isolation: Isolation | None = None,
    ) -> None:
        if scheduler and workers:
            raise InputError("--workers is for a local cluster, so it does not go with --scheduler")
        self._workers, self._scheduler = workers, scheduler
        self._runner = (
            Runner(function, shared, isolation) if isolation else _InProcess(function, shared)
        )
        self._cluster, self._size = ExitStack(), 0
        self._client: Any = None
        self._runner_on_workers: Any = None

    def run(self, jobs: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Each job's index, and its result or an `Abort`, as they finish."""
        if jobs and (size := self._size_for(len(jobs))) > self._size:
            self.close()
            if self._scheduler or size > 1:
                self._client = self._cluster.enter_context(_client(size, self._scheduler))
                # A task, not a scatter: the scheduler can make it again when a worker dies.
                wrapped = _Opaque(self._runner)
                self._runner_on_workers = self._client.submit(_unpack, wrapped, pure=False)
            self._size = size
        if self._client:
            return _gather(self._client, self._runner_on_workers, jobs)
        return enumerate(map(self._runner.run, jobs))

    def _size_for(self, jobs: int) -> int:
        size = 1 if self._scheduler else min(self._workers or _cores(), jobs)
        if (self._scheduler or size > 1) and find_spec("distributed") is None:
            if self._scheduler or self._workers:
                raise InputError(_NO_DASK)
            warnings.warn(f"running on one core, as {_NO_DASK}", InputWarning, stacklevel=2)
            return 1
        return size

    def close(self) -> None:
        """Jobs that are still going are ended."""
        self._runner.close()
        self._cluster.close()
        self._client, self._runner_on_workers, self._size = None, None, 0


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class _InProcess:
    """As `Runner`, for jobs that are all our own code."""

    function: Callable[..., Any]
    shared: tuple[Any, ...]

    def run(self, job: Any, abandoned: object = None) -> Any:
        return attempt(self.function, self.shared, job)

    def close(self) -> None:
        """It holds nothing."""


@dataclass(frozen=True)
class _Opaque:
    """Hides its contents from Dask, which would search tuples and lists for tasks."""

    contents: Any


def _unpack(wrapped: _Opaque) -> _Opaque:
    """A copy that only the worker's store holds, so that its processes end with the study."""
    return _Opaque(copy(wrapped.contents))


def _on_worker(runner: _Opaque, job: _Opaque, version: str) -> Any:
    from distributed import get_worker

    if version != __version__:
        return Abort(f"a worker has throng_sim {__version__}, and this is {version}")
    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())

    def abandoned() -> bool:
        return task is None or task.state == "cancelled" or worker.status.name.startswith("clos")

    return runner.contents.run(job.contents, abandoned)


@contextmanager
def _client(workers: int, scheduler: str | None) -> Iterator[Any]:
    import dask
    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", "Sending large graph")  # the map; see `Pool.run`
        if scheduler:
            try:
                client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError) as error:
                message = f"no Dask scheduler answers at '{scheduler}' ({error})"
                raise InputError(Problem(message, "--scheduler")) from error
        else:
            stack.enter_context(dask.config.set({"distributed.worker.profile.enabled": False}))
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                memory_limit=0,  # a share of the memory would pause a worker with a large map
                silence_logs=logging.CRITICAL,
            )
            client = Client(stack.enter_context(cluster), set_as_default=False)
        if not stack.enter_context(client).nthreads():
            warnings.warn("the scheduler has no workers yet; waiting", InputWarning, stacklevel=2)
        yield client


def _gather(client: Any, runner: Any, jobs: Sequence[Any]) -> Iterator[tuple[int, Any]]:
    from distributed import KilledWorker, as_completed

    waiting, running, indices = iter(enumerate(jobs)), as_completed(loop=client.loop), {}

    def submit(count: int) -> None:
        for index, job in islice(waiting, count):
            future = client.submit(_on_worker, runner, _Opaque(job), __version__, pure=False)
            indices[future.key] = index
            running.add(future)

    submit(_IN_FLIGHT)
    for future in running:
        try:
            result = future.result()
        except KilledWorker:
            result = Abort("the worker died each time that it ran this")
        except Exception as error:
            raise RunError(f"the Dask cluster failed: {type(error).__name__}: {error}") from error
        yield indices.pop(future.key), result
        submit(1)
