"""A compiler pass: a function that only borrows its arrays need not count references to them.

numba counts them atomically wherever an array, or a tuple with one, gets another name. In a
small function that takes longer than the arithmetic.
"""

from typing import Any

from numba import types
from numba.core import ir
from numba.core.compiler_machinery import AnalysisPass, register_pass

_VIEWS = {"getattr", "getiter", "iternext", "pair_first", "exhaust_iter", "build_tuple", "cast"}
_ITEMS = {"getitem", "static_getitem"}
_Pass: Any = AnalysisPass


@register_pass(mutates_CFG=False, analysis_only=False)  # type: ignore[no-untyped-call]
class Borrowing(_Pass):
    _name = "throng_sim_borrowing"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        statements = (s for block in state.func_ir.blocks.values() for s in block.body)
        if not _counted(state, state.return_type) and not any(_makes(state, s) for s in statements):
            state.targetctx = state.targetctx.subtarget(enable_nrt=False)
        for block in state.func_ir.blocks.values():
            block.body = [s for s in block.body if not _is_idle(state, s)]
        return True


def _is_idle(state: Any, statement: Any) -> bool:
    """Half of all statements end a name's life, which matters only to a count."""
    if not isinstance(statement, ir.Del):
        return False
    return not (state.targetctx.enable_nrt and _counted(state, state.typemap[statement.value]))


def _counted(state: Any, kind: Any) -> bool:
    model = state.targetctx.data_model_manager.lookup(kind)
    return any(inner.has_nrt_meminfo() for inner in (model, *model.traverse_models()))


def _makes(state: Any, statement: Any) -> bool:
    """Whether it may make an array. In doubt, it does."""
    kinds = state.typemap
    if isinstance(statement, ir.SetItem | ir.StaticSetItem | ir.SetAttr):
        return _counted(state, kinds[statement.value.name])
    if not (isinstance(statement, ir.Assign) and _counted(state, kinds[statement.target.name])):
        return False
    if not isinstance(kinds[statement.target.name], _PLAIN):
        return True
    value: Any = statement.value
    if not isinstance(value, ir.Expr) or value.op in _VIEWS:
        return False
    if value.op in _ITEMS:
        index = value.index if value.op == "getitem" else value.index_var
        return index is not None and _counted(state, kinds[index.name])
    if value.op != "call":
        return True
    called = kinds[value.func.name]
    return not (
        isinstance(called, types.NamedTupleClass) or getattr(called, "typing_key", 0) is enumerate
    )


_PLAIN = (types.Array, types.BaseTuple, types.ArrayIterator, types.EnumerateType, types.Pair)
