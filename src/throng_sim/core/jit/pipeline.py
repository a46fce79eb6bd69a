"""How a function is compiled: by numba's passes, without the work that those would repeat."""

import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from inspect import iscode
from typing import Any, ClassVar

from numba import types
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.registry import CPUDispatcher
from numba.core.typed_passes import IRLegalization, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

from throng_sim.core.jit.borrowing import Borrowing
from throng_sim.core.jit.linking import deferring, with_entry

_OPTIONS = {
    "nopython": True,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
_Compiler: Any = CompilerBase
_Dispatcher: Any = CPUDispatcher
_signatures: dict[tuple[Any, ...], Any] = {}


class Part(_Dispatcher):
    """A function as kernels call it. It has no machine code of its own."""

    def __init__(self, function: Callable[..., Any], *, inline: bool) -> None:
        super().__init__(function, {}, dict(_OPTIONS))
        self._compiler.pipeline_class = _InliningPipeline if inline else _Pipeline

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Once for all constants, and not once for each."""
        plain: Any = types.unliteral
        return super().get_call_template(tuple(map(plain, arguments)), keywords)

    def with_entry(self, arguments: tuple[Any, ...]) -> Any:
        """numba's result of compiling it for these types, with a way in from Python."""
        self.compile(arguments)
        return with_entry(self.overloads[arguments])


class _Pipeline(_Compiler):
    inlines: ClassVar[bool] = False

    def define_pipelines(self) -> list[Any]:
        # Set only now, or numba would compile its own functions once for each kind of caller.
        self.state.flags.forceinline = self.inlines
        # numba counts from 1 in each process, so two cached functions could share a name.
        self.state.func_id.unique_id = secrets.randbits(63)
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)  # type: ignore[no-untyped-call]
        # Two slow ones: the first only fuses arithmetic on whole arrays, which kernels do in loops.
        nests = any(map(iscode, self.state.func_id.code.co_consts))
        idle = (NopythonRewrites,) if nests else (NopythonRewrites, InlineClosureLikes)
        passes.passes = [each for each in passes.passes if each[0] not in idle]
        passes.add_pass_after(Borrowing, IRLegalization)
        passes._runPass = partial(_run_plainly, passes)
        passes.finalize()
        return [passes]

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        with deferring(self.state.targetctx.codegen()), _typing_once(self.state.typingctx):
            return super().compile_extra(function)


def _run_plainly(passes: Any, _: int, one_pass: Any, state: Any) -> None:
    """numba would also describe each pass for its log of events, which takes as long as most."""
    one_pass.analysis = passes._analysis
    one_pass.run_pass(state)


class _InliningPipeline(_Pipeline):
    inlines = True


@contextmanager
def _typing_once(context: Any) -> Iterator[None]:
    """numba tries every meaning of `+` or `min` anew at each use, and in each pass."""
    before, anew = context.resolve_function_type, type(context).resolve_function_type

    def resolve(function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not isinstance(function, types.Function):
            return anew(context, function, arguments, keywords)
        if not _signatures.get(call := (function, *arguments)):
            _signatures[call] = anew(context, function, arguments, keywords)
        return _signatures[call]

    context.resolve_function_type = resolve
    try:
        yield
    finally:
        context.resolve_function_type = before
