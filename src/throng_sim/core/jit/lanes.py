"""`core.simd` as LLVM's vector instructions."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 16

_LANES = list(range(WIDTH))
_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INDICES = ir.VectorType(ir.IntType(32), WIDTH)


class VectorType(types.Type):
    """Of numbers, or of the mask that comparing them gives."""


_NUMBERS, _MASK = VectorType("batch"), VectorType("mask")


@register_model(VectorType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        held = _FLOATS if kind == _NUMBERS else ir.VectorType(ir.IntType(1), WIDTH)
        super().__init__(manager, kind, held)


def _broadcast_arguments(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments of a call, with each plain number copied to all elements."""
    found = []
    for kind, value in zip(signature.args, values, strict=True):
        if not isinstance(kind, VectorType):
            number = context.cast(builder, value, kind, types.float32)
            first = builder.insert_element(_FLOATS(None), number, _INDICES.element(0))
            value = builder.shuffle_vector(first, first, _INDICES(None))
        found.append(value)
    return found


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    """numba's form of `emit(builder, *vectors)`."""
    return lambda context, builder, *call: emit(
        builder, *_broadcast_arguments(context, builder, *call)
    )


def _unary(name: str) -> Any:
    def emit(builder: Any, a: Any) -> Any:
        kind, symbol = ir.FunctionType(_FLOATS, [_FLOATS]), f"llvm.{name}.v{WIDTH}f32"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, symbol), [a])

    return intrinsic(lambda _, a: (_NUMBERS(a), _lowering(emit)))


def _binary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, a, b: (_NUMBERS(a, b), _lowering(emit)))


def _reduction(combine: Callable[..., Any]) -> Any:
    def emit(builder: Any, a: Any) -> Any:
        count = WIDTH
        while count := count // 2:
            half = ir.VectorType(_INDICES.element, count)
            low, high = (half(list(range(first, first + count))) for first in (0, count))
            a = combine(builder, *(builder.shuffle_vector(a, a, part) for part in (low, high)))
        return builder.fpext(builder.extract_element(a, _INDICES.element(0)), ir.DoubleType())

    return intrinsic(lambda _, a: (types.float64(a), _lowering(emit)))


def _operator(symbols: tuple[Any, ...], emit: Callable[..., Any], result: Any = _NUMBERS) -> None:
    def typer(a: Any, b: Any) -> Any:
        return result if isinstance(a, VectorType) or isinstance(b, VectorType) else None

    for symbol in symbols:
        type_callable(symbol)(lambda _: typer)
        for kinds in (
            (VectorType, VectorType),
            (VectorType, types.Number),
            (types.Number, VectorType),
        ):
            lower_builtin(symbol, *kinds)(_lowering(emit))


def _minimum(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _maximum(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, values[0])
    at = [context.cast(builder, values[n], signature.args[n], types.intp) for n in (1, 2)]
    first = cgutils.get_item_pointer(context, builder, signature.args[0], table, at)
    return builder.load(builder.bitcast(first, _FLOATS.as_pointer()), align=4)


def _bits(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    bits = builder.bitcast(values[0], ir.IntType(WIDTH))
    return builder.zext(bits, context.get_value_type(signature.return_type))


def _lowest(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.cttz(values[0], cgutils.false_bit)


_operator((operator.add, operator.iadd), ir.IRBuilder.fadd)
_operator((operator.sub, operator.isub), ir.IRBuilder.fsub)
_operator((operator.mul,), ir.IRBuilder.fmul)
_operator((operator.truediv,), ir.IRBuilder.fdiv)
_operator((operator.and_,), ir.IRBuilder.and_, _MASK)
_operator((operator.lt,), lambda builder, a, b: builder.fcmp_ordered("<", a, b), _MASK)
_operator((operator.gt,), lambda builder, a, b: builder.fcmp_ordered(">", a, b), _MASK)

sqrt = _unary("sqrt")
minimum, maximum = _binary(_minimum), _binary(_maximum)
reduce_sum, reduce_min = _reduction(ir.IRBuilder.fadd), _reduction(_minimum)

broadcast: Any = intrinsic(lambda _, number: (_NUMBERS(number), _lowering(lambda _, a: a)))
indices: Any = intrinsic(lambda _: (_NUMBERS(), _lowering(lambda _: _FLOATS(_LANES))))
where: Any = intrinsic(lambda _, f, a, b: (_NUMBERS(f, a, b), _lowering(ir.IRBuilder.select)))
load: Any = intrinsic(lambda _, table, row, first: (_NUMBERS(table, row, first), _load))
bits: Any = intrinsic(lambda _, mask: (types.int64(mask), _bits))
lowest: Any = intrinsic(lambda _, number: (types.int64(types.int64), _lowest))
