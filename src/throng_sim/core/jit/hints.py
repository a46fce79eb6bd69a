"""`core.prefetch` as LLVM's instructions."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_LINE = 64  # bytes


def _hint(builder: Any, start: Any, size: int) -> None:
    byte, number = ir.IntType(8).as_pointer(), ir.IntType(32)
    hint = builder.module.declare_intrinsic(
        "llvm.prefetch", [byte], ir.FunctionType(ir.VoidType(), [byte, number, number, number])
    )
    for offset in range(0, size, _LINE):
        address = cgutils.pointer_add(builder, start, offset, byte)
        builder.call(hint, [address, number(0), number(3), number(1)])  # read, keep, data


def _record(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    _hint(builder, values[0], signature.args[0].size)
    return context.get_dummy_value()


def _cell(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    grid = context.make_array(signature.args[0])(context, builder, values[0])
    _hint(
        builder, cgutils.get_item_pointer(context, builder, signature.args[0], grid, values[1:]), 1
    )
    return context.get_dummy_value()


prefetch: Any = intrinsic(lambda _, record: (types.void(record), _record))
prefetch_cell: Any = intrinsic(lambda _, grid, row, col: (types.void(grid, row, col), _cell))
