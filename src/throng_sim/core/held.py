"""Named tuples that stay in compiled form between the calls of a kernel.

numba works out a named tuple's type and unpacks it field by field on every call, which takes
microseconds. What stays the same from tick to tick is packed once instead:

    body = held(Body(shape, chassis))
    made_safe(walls, tracks, body, ...)  # the kernel gets a plain `Body`
"""

import struct
from array import array
from collections.abc import Iterator
from itertools import count
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.extending import NativeValue, register_model, unbox
from numba.np.arrayobj import populate_array

Fields = TypeVar("Fields", bound=tuple[Any, ...])

_WORD = ir.IntType(64)
_kinds: dict[Any, "HeldType"] = {}


def held(fields: Fields) -> Fields:
    """Stands for a named tuple of numbers, contiguous arrays and such tuples, as an argument.

    Python can read its fields by name. Its arrays are shared, so their contents may change; a
    kernel must not return them.
    """
    return cast(Fields, _Held(fields))


class _Held:
    def __init__(self, fields: Any) -> None:
        self.__dict__.update(zip(fields._fields, fields, strict=True))
        self._tuple, self._words = fields, array("q")
        self._layout = _pack(fields, self._words)
        self._address = self._words.buffer_info()[0]
        if self._layout not in _kinds:
            _kinds[self._layout] = HeldType(typeof(_plain(fields)))  # type: ignore[no-untyped-call]
        self._numba_type_ = _kinds[self._layout]

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy's arrays lie elsewhere."""
        return _Held, (self._tuple,)


def _plain(value: Any) -> Any:
    value = value._tuple if isinstance(value, _Held) else value
    return type(value)(*map(_plain, value)) if isinstance(value, tuple) else value


def _pack(value: Any, words: "array[int]") -> Any:
    """Add a value's words. Returns what tells its type from others."""
    if isinstance(value, float):
        words.frombytes(struct.pack("d", value))
    elif isinstance(value, int):
        words.append(value)
    elif isinstance(value, complex):
        words.frombytes(struct.pack("dd", value.real, value.imag))
    elif isinstance(value, _Held):
        words.extend(value._words)
        return value._layout
    elif isinstance(value, np.ndarray) and value.flags.c_contiguous:
        words.extend((value.ctypes.data, *value.shape))
        return value.dtype, value.ndim, value.flags.writeable
    elif hasattr(value, "_fields"):
        return type(value), *[_pack(field, words) for field in value]
    else:
        raise TypeError(f"{value!r:.60} is no Python number, contiguous array or named tuple")
    return type(value)


class HeldType(types.Type):
    """To a kernel it is `inner`; only the way in from Python differs."""

    def __init__(self, inner: Any) -> None:
        self.inner = inner
        super().__init__(f"held({inner})")  # type: ignore[no-untyped-call]

    @property
    def key(self) -> Any:
        return self.inner


@register_model(HeldType)
def _model(manager: Any, kind: HeldType) -> Any:
    return manager.lookup(kind.inner)


@unbox(HeldType)
def _unbox(kind: HeldType, value: Any, call: Any) -> Any:
    number = call.pyapi.object_getattr_string(value, "_address")
    words = call.builder.inttoptr(call.pyapi.long_as_longlong(number), _WORD.as_pointer())
    call.pyapi.decref(number)
    loads = (call.builder.load(call.builder.gep(words, [_WORD(n)])) for n in count())
    return NativeValue(_unpacked(kind.inner, loads, call.context, call.builder))


def _unpacked(kind: Any, words: Iterator[Any], context: Any, builder: Any) -> Any:
    """Emit the code that undoes `_pack`."""
    if isinstance(kind, types.BaseTuple):
        fields = [_unpacked(field, words, context, builder) for field in kind]
        return context.make_tuple(builder, kind, fields)
    if isinstance(kind, types.Complex):
        parts = [builder.bitcast(next(words), ir.DoubleType()) for _ in range(2)]
        return cgutils.make_anonymous_struct(builder, parts)
    if isinstance(kind, types.Boolean):
        return builder.trunc(next(words), ir.IntType(1))
    if not isinstance(kind, types.Array):
        return builder.bitcast(next(words), context.get_value_type(kind))
    view = context.make_array(kind)(context, builder)
    data = builder.inttoptr(next(words), view.data.type)
    shape = [next(words) for _ in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    populate_array(view, data, shape, strides, strides[-1], meminfo=None)
    return view._getvalue()
