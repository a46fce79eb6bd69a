"""The libraries and kernels that one job loaded, so that later jobs find them in place."""

import os
import pickle
import sys
import warnings
from collections.abc import Collection
from contextlib import suppress
from importlib import import_module
from itertools import takewhile
from typing import Any, NamedTuple

from throng_sim.core.compiled import dispatcher_of
from throng_sim.sim.libraries import is_built_in
from throng_sim.sim.plugins import libraries_among

_OUR_LIBRARIES = ("numba", "numpy", "scipy", "skimage")  # known to bear a fork


class Needs(NamedTuple):
    modules: Collection[str]
    kernels: dict[tuple[str, str, int], Any]
    """The argument types, by module, name and number; pickled, as they may be of a new module."""
    environment: dict[str, str]
    """What the job set. A library may read it on import, as with OMP_NUM_THREADS."""


def present() -> Needs:
    """All that this process has loaded."""
    return Needs(frozenset(sys.modules), _kernels(), dict(os.environ))


def since(before: Needs, *, kernels_loaded: bool) -> Needs | None:
    """It looks at as little as it can, as a fork has to copy each page that it touches."""
    modules, kernels = [], {}
    with suppress(Exception):  # whatever the job has done to its process, its result stands
        # A dict keeps its order, so what has been imported since is at its end.
        new = takewhile(lambda name: name not in before.modules, reversed(sys.modules.keys()))
        modules = libraries_among(list(new)[::-1])
        if kernels_loaded:
            kernels = {k: pickle.dumps(v) for k, v in _kernels().items() if k not in before.kernels}
    if not (modules or kernels):
        return None
    return Needs(modules, kernels, dict(os.environ.items() - before.environment.items()))


def load(needs: Needs, *, libraries: bool) -> bool:
    """Whether this process can still be forked. Without `libraries`, only ours are loaded."""
    environment = dict(os.environ)
    os.environ.update(needs.environment)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the job has said it all
        for name in needs.modules:
            top = name.partition(".")[0]
            if libraries or is_built_in(top) or top in _OUR_LIBRARIES:
                with suppress(Exception):
                    import_module(name)
        for (module, name, _), types in needs.kernels.items():
            with suppress(Exception):
                dispatcher_of(getattr(sys.modules[module], name)).compile(pickle.loads(types))
        os.environ.clear()
        os.environ.update(environment)
        return not (libraries and _has_threads())


def _kernels() -> dict[tuple[str, str, int], Any]:
    return {
        (module_name, name, number): types
        for module_name, module in sys.modules.copy().items()
        if module_name.startswith("throng_sim.")
        for name, thing in vars(module).items()
        if (kernel := dispatcher_of(thing)) and kernel.py_func.__module__ == module_name
        for number, types in enumerate(kernel.overloads)
    }


def _has_threads() -> bool:
    """Not counting those that make way for a fork, as OpenBLAS's do."""
    if (pid := os.fork()) == 0:
        os._exit(0)
    os.waitpid(pid, 0)
    return len(os.listdir("/proc/self/task")) > 1
