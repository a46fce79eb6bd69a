"""The decorators that compile this package's hot loops.

There is no `fastmath`: a run must give the same bytes in every process. Kernels release the GIL,
so a node's heartbeat goes on while one runs.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, ClassVar, TypeVar, cast

import numba
from numba import types
from numba.core import event
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.registry import CPUDispatcher
from numba.core.typed_passes import IRLegalization

from throng_sim.core.borrowing import Borrowing
from throng_sim.core.kernel_cache import KernelCache
from throng_sim.core.linking import deferring, with_entry

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "nopython": True,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
_signatures: dict[tuple[Any, ...], Any] = {}
_Compiler: Any = CompilerBase
_Dispatcher: Any = CPUDispatcher
_PLAIN_PYTHON = numba.config.DISABLE_JIT  # type: ignore[attr-defined]


def kernel(function: Function) -> Function:
    """Compile `function` on first call and keep the machine code on disk."""
    return function if _PLAIN_PYTHON else cast(Function, _Kernel(function, _Pipeline))


def inlined(function: Function) -> Function:
    """A small helper that is compiled into each kernel that calls it."""
    return function if _PLAIN_PYTHON else cast(Function, _Kernel(function, _InliningPipeline))


def inlined_leaf(function: Function) -> Function:
    """As `inlined`, for a helper that makes no array. From Python it runs uncompiled."""
    part = _Part(function, _InliningPipeline)
    vars(function).update(_part=part, _numba_type_=part._numba_type_)
    return function


@contextmanager
def _typing_once(context: Any) -> Iterator[None]:
    """numba tries every meaning of `+` or `min` anew at each use, and in each pass."""
    before = context.resolve_function_type

    def resolve(function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not isinstance(function, types.Function):
            return type(context).resolve_function_type(context, function, arguments, keywords)
        if not _signatures.get(call := (function, *arguments)):
            _signatures[call] = type(context).resolve_function_type(
                context, function, arguments, keywords
            )
        return _signatures[call]

    context.resolve_function_type = resolve
    try:
        yield
    finally:
        context.resolve_function_type = before


class _Pipeline(_Compiler):
    inlines: ClassVar[bool] = False

    def define_pipelines(self) -> list[Any]:
        # Set only now, or numba would compile its own functions once for each kind of caller.
        self.state.flags.forceinline = self.inlines
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)  # type: ignore[no-untyped-call]
        passes.add_pass_after(Borrowing, IRLegalization)
        passes.finalize()
        return [passes]

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        with deferring(self.state.targetctx.codegen()), _typing_once(self.state.typingctx):
            return super().compile_extra(function)


class _InliningPipeline(_Pipeline):
    inlines = True


class _Part(_Dispatcher):
    """A function as kernels call it."""

    def __init__(self, function: Callable[..., Any], pipeline: type[_Pipeline]) -> None:
        super().__init__(function, {}, dict(_OPTIONS), pipeline)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Once for all constants, and not once for each."""
        plain: Any = types.unliteral
        return super().get_call_template(tuple(map(plain, arguments)), keywords)


class _Kernel(_Dispatcher):
    """A function as Python calls it."""

    def __init__(self, function: Callable[..., Any], pipeline: type[_Pipeline]) -> None:
        super().__init__(function, {}, dict(_OPTIONS))
        self._pipeline, self._cache = pipeline, KernelCache(function)
        self._compiler.compile = self._with_entry

    @cached_property
    def _part(self) -> _Part:
        return _Part(self.py_func, self._pipeline)

    @property
    def _numba_type_(self) -> Any:
        return self._part._numba_type_

    def __reduce__(self) -> str:
        """By name, as a function is."""
        return str(self.py_func.__qualname__)

    def _with_entry(self, arguments: Any, _: object) -> Any:
        self._part.compile(tuple(arguments))
        return with_entry(self._part.overloads[tuple(arguments)])


def on_first_compile(notify: Callable[[], None]) -> None:
    """Call `notify` once, when a kernel is found missing from the cache."""

    class Listener(event.Listener):
        told = False

        def on_start(self, _: event.Event) -> None:
            if not self.told:
                self.told = True
                notify()

        def on_end(self, _: event.Event) -> None:
            """Only the start is news."""

    event.register("numba:compile", Listener())
