"""numba's types for annotations, and how a kernel reads and writes the fields of a `Struct`."""

import hashlib
from collections.abc import Callable, Iterator
from itertools import count
from typing import Annotated, Any, get_args, get_origin

import numpy as np
from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)

_NUMBERS = {float: types.float64, int: types.int64, bool: types.boolean, complex: types.complex128}
_WORD = ir.IntType(64)
_Tuple: Any = types.BaseTuple
_Template: Any = AttributeTemplate


class StructType(types.Type):
    """To a kernel. `fields` are each one's name, type and offset in bytes."""

    def __init__(self, title: str, fields: tuple[tuple[str, Any, int], ...]) -> None:
        self.fields = {name: (kind, offset) for name, kind, offset in fields}
        layout = hashlib.sha256(repr(fields).encode()).hexdigest()[:12]
        super().__init__(f"{title}.{layout}")  # type: ignore[no-untyped-call]


def kind_of(hint: Any, default: Any = None) -> Any:
    """numba's type for an annotation.

    That of an array is shown by a `default`, or for one dimension by `Annotated[..., dtype]`.
    """
    if isinstance(default, np.ndarray | tuple):
        return typeof(default)  # type: ignore[no-untyped-call]
    if hint in _NUMBERS:
        return _NUMBERS[hint]
    if hasattr(hint, "_numba_type_"):
        return hint._numba_type_
    if get_origin(hint) is Annotated:
        return kind_of(None, np.zeros(0, get_args(hint)[1]))
    if get_origin(hint) is tuple:
        return _Tuple.from_types([*map(kind_of, get_args(hint))])
    return _Tuple.from_types([*map(kind_of, hint.__annotations__.values())], hint)


def argument_kinds(function: Callable[..., Any]) -> tuple[Any, ...]:
    hints = function.__annotations__
    return tuple(kind_of(hint) for name, hint in hints.items() if name != "return")


def holds_only_numbers(kind: Any) -> bool:
    if isinstance(kind, _Tuple):
        return all(part in _NUMBERS.values() and part != types.complex128 for part in kind)
    return kind in _NUMBERS.values()


register_model(StructType)(models.OpaqueModel)


@unbox(StructType)
def _address(kind: StructType, value: Any, call: Any) -> Any:
    view = call.pyapi.alloca_buffer()
    call.pyapi.get_buffer(value, view)
    address = call.builder.load(call.builder.bitcast(view, cgutils.voidptr_t.as_pointer()))
    call.pyapi.release_buffer(view)
    return NativeValue(address)


@infer_getattr
class _Fields(_Template):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        return kind.fields[name][0] if name in kind.fields else None


def _places(builder: Any, address: Any, offset: int) -> Iterator[Any]:
    words = builder.bitcast(address, _WORD.as_pointer())
    return (builder.gep(words, [_WORD(n)], inbounds=True) for n in count(offset // 8))


@lower_getattr_generic(StructType)
def _read(context: Any, builder: Any, owner: StructType, address: Any, name: str) -> Any:
    kind, offset = owner.fields[name]
    places = _places(builder, address, offset)

    def load(as_type: Any) -> Any:
        word = builder.load(builder.bitcast(next(places), as_type.as_pointer()))
        if not holds_only_numbers(kind):  # so that a loop need not read it again
            word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word

    return _loaded(context, builder, kind, load)


def _loaded(context: Any, builder: Any, kind: Any, load: Callable[[Any], Any]) -> Any:
    """Emit the code that reads the words which `core.structs` wrote."""
    if isinstance(kind, _Tuple):
        parts = [_loaded(context, builder, part, load) for part in kind]
        return context.make_tuple(builder, kind, parts)
    if kind == types.complex128:
        return cgutils.make_anonymous_struct(builder, [load(ir.DoubleType()) for _ in range(2)])
    if kind == types.boolean:
        return builder.trunc(load(ir.IntType(8)), ir.IntType(1))
    if not isinstance(kind, types.Array):
        return load(context.get_value_type(kind))
    view = context.make_array(kind)(context, builder)
    data, shape = load(view.data.type), [load(_WORD) for _ in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    context.populate_array(
        view, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
    )
    return view._getvalue()


@lower_setattr_generic(StructType)
def _write(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    kind, offset = signature.args[0].fields[name]
    if not holds_only_numbers(kind):
        raise TypeError(f"a kernel cannot put anything in the place of '{name}'")
    value = context.cast(builder, values[1], signature.args[1], kind)
    several = isinstance(kind, types.BaseTuple | types.Complex)
    parts = cgutils.unpack_tuple(builder, value, len(value.type)) if several else [value]
    for part, place in zip(parts, _places(builder, values[0], offset), strict=False):
        word = builder.zext(part, _WORD) if part.type == ir.IntType(1) else part
        builder.store(word, builder.bitcast(place, word.type.as_pointer()))
