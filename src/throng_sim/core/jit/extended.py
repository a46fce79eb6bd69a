"""Kernels by our own passes, linking and cache, which build on the internals of numba."""

import atexit
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property, partial, update_wrapper
from pkgutil import resolve_name
from typing import Any

from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from throng_sim.core.jit.cache import KernelCache
from throng_sim.core.jit.pipeline import Part
from throng_sim.core.jit.struct_types import argument_kinds

_Dispatcher: Any = CPUDispatcher
_HELPER = """
import gc, pickle, pkgutil, sys
gc.disable()  # a tenth of its time
sys.path[:], names = pickle.load(sys.stdin.buffer)
for kernel in map(pkgutil.resolve_name, names):
    kernel.dispatcher.compile(kernel.arguments)
"""


def kernel(function: Callable[..., Any]) -> Any:
    return _Kernel(function, inline=False)


def direct(function: Callable[..., Any]) -> Any:
    return _Direct(kernel(function))


def inlined(function: Callable[..., Any]) -> Any:
    return _Kernel(function, inline=True)


def inlined_leaf(function: Callable[..., Any]) -> Any:
    part = Part(function, inline=True)
    vars(function).update(_part=part, _numba_type_=part._numba_type_)
    return function


class _Kernel(_Dispatcher):
    """A function as Python calls it. To other kernels it is its `Part`."""

    def __init__(self, function: Callable[..., Any], *, inline: bool) -> None:
        super().__init__(function, {}, {"nopython": True})
        self._inline, self._cache = inline, KernelCache(function)
        self._compiler.compile = lambda arguments, _: self._part.with_entry(tuple(arguments))

    @cached_property
    def _part(self) -> Part:
        return Part(self.py_func, inline=self._inline)

    @property
    def _numba_type_(self) -> Any:
        return self._part._numba_type_

    def compile(self, arguments: Any) -> Any:
        with global_compiler_lock, self._cache.turn():
            return super().compile(arguments)

    def __reduce__(self) -> str:
        """By name, as a function is."""
        return str(self.py_func.__qualname__)


class _Direct(partial[Any]):
    """After its first call, it stands for the entry of the machine code itself."""

    def __new__(cls, dispatcher: _Kernel) -> "_Direct":
        call: _Direct = super().__new__(cls, lambda *arguments: call._first(*arguments))
        update_wrapper(call, dispatcher.py_func)
        call.dispatcher = dispatcher
        return call

    dispatcher: _Kernel

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_

    @property
    def arguments(self) -> tuple[Any, ...]:
        return argument_kinds(self.dispatcher.py_func)

    @property
    def is_cached(self) -> bool:
        """True also where it cannot be."""
        return not self.dispatcher._cache.lacks(self.arguments, self.dispatcher.targetctx)

    def _first(self, *arguments: Any) -> Any:
        with global_compiler_lock:
            self.dispatcher.disable_compile(False)
            entry = self.dispatcher.compile(self.arguments)
            self.dispatcher.disable_compile()
        result = self.dispatcher(*arguments)
        self.__setstate__((entry, (), None, vars(self)))  # type: ignore[attr-defined]
        return result

    def __reduce__(self) -> str:
        return str(self.dispatcher.py_func.__qualname__)


def dispatcher_of(thing: object) -> Any:
    if isinstance(thing, _Direct):
        return thing.dispatcher
    return thing if isinstance(thing, _Kernel) else None


def compile_meanwhile(names: Iterable[str]) -> None:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    if cores == 1:
        return
    if missing := [name for name in names if not resolve_name(name).is_cached]:
        with suppress(OSError):
            helper = subprocess.Popen(
                [sys.executable, "-I", "-c", _HELPER],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            atexit.register(helper.wait)
            atexit.register(helper.kill)  # the later runs first
            assert helper.stdin
            with helper.stdin as orders:
                orders.write(pickle.dumps((sys.path, missing)))
