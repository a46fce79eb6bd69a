"""Machine code for a kernel that Python calls, made once from all that the kernel calls in turn.

Left to itself, numba optimises every function and emits its machine code, and does both again
within each caller. Here a function stays LLVM's plain IR until an entry from Python needs it.
"""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import llvmlite.binding as llvm
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.environment import Environment

_WRAPPERS = ("wrapper", "cfunc.wrapper")  # numba's names for the modules that Python and C call
_NEW_PASSES = llvm.llvm_version_info >= (20,)  # older ones have another pass manager
_Library: Any = JITCodeLibrary


class _Unplaced:
    """Stands for the code generator of a library that has no address in memory yet."""

    def set_env(self, name: str, environment: object) -> None:
        """`with_entry` does this for each copy of the function."""


class _Deferred(_Library):
    """Keeps a function's IR. It is compiled by itself only if somebody asks for its address."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self._modules: list[Any] = []
        self._emitted = False

    def add_ir_module(self, module: Any) -> None:
        self._modules.append(module)

    def finalize(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        return _Unplaced() if self._finalized and not self._emitted else self._codegen

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        if any(name in module.globals for module in self._modules):
            self._emit()
        return int(super().get_pointer_to_function(name)) if self._emitted else 0

    def serialize_using_object_code(self) -> Any:
        self._emit()
        return super().serialize_using_object_code()

    def _emit(self) -> None:
        if not self._emitted:
            self._emitted, self._finalized = True, False
            for module in self._modules:
                super().add_ir_module(module)
            super().finalize()

    @cached_property
    def _own_code(self) -> list[Any]:
        texts = [str(module) for module in self._modules if module.name not in _WRAPPERS]
        parsed = [llvm.parse_assembly(cgutils.normalize_ir_text(text)) for text in texts]
        for module in parsed:
            module.data_layout = self._codegen._data_layout
        return parsed

    def _get_module_for_linking(self) -> Any:
        """With all that it calls, each once."""
        if self._emitted:
            return super()._get_module_for_linking()
        parts, found = [self._final_module.clone()], [self]
        for library in found:
            if isinstance(library, _Deferred) and not library._emitted:
                found += [
                    new for new in dict.fromkeys(library._linking_libraries) if new not in found
                ]
                parts += [module.clone() for module in library._own_code]
        while len(parts) > 1:  # in pairs, as each link reads all that has been linked so far
            for one, other in zip(parts[::2], parts[1::2], strict=False):
                one.link_in(other)
            parts = parts[::2]
        (whole,) = parts
        for library in found:  # last, as only what is called by then is taken from these
            if not isinstance(library, _Deferred) or library._emitted:
                whole.link_in(library._get_module_for_linking(), preserve=True)
        for function in whole.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = "linkonce_odr"
        return whole


@contextmanager
def deferring(codegen: Any) -> Iterator[None]:
    """For all that is compiled meanwhile, numba's own functions too. Hold the compiler's lock."""
    before, codegen._library_class = codegen._library_class, _Deferred
    try:
        yield
    finally:
        codegen._library_class = before


class _Entry(_Library):
    def _optimize_final_module(self) -> None:
        """Nothing links to it, so the optimiser may reshape or drop all but the wrapper."""
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = "internal"
        if not _NEW_PASSES:
            super()._optimize_final_module()
            return
        # One round does for numba's two. Level 2 leaves a flow field's inner loop 3 times slower.
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)


def with_entry(part: Any) -> Any:
    """numba's result of compiling a function, with machine code that Python can call."""
    context, description = part.target_context, copy.copy(part.fndesc)
    # The wrapper keeps constants in its environment. Other cached kernels hold the part's own,
    # without those, and numba takes whichever of one name it loads first.
    description.env_name += ".entry"
    environment = Environment.from_fndesc(description)  # type: ignore[no-untyped-call]
    library = _Entry(context.codegen(), description.qualname)
    library.enable_object_caching()
    library.add_linking_library(part.library)
    with context.push_code_library(library):
        context.create_cpython_wrapper(
            library, description, environment, part.call_helper, release_gil=True
        )
    whole = part._replace(
        library=library,
        fndesc=description,
        environment=environment,
        entry_point=context.get_executable(library, description, environment),
        metadata={},
    )
    for inner in whole._find_referenced_environments():  # as `print` needs
        library.codegen.set_env(inner.env_name, inner)
    return whole
