"""Objects that Python and kernels share, and that a kernel takes by their address alone.

A named tuple is unpacked field by field on every call, and copied at every step inside, which
costs microseconds to run and seconds to compile. What lasts from tick to tick is a `Struct`:

    class Odometer(Struct):
        metres: float
        laps: Floats = array_of(np.float64)

    @kernel
    def drive(odometer: Odometer, step: float) -> None:
        odometer.metres += step

Both sides read every field, and write those that hold only numbers. An array or another `Struct`
is put in by Python alone; a kernel may write into it, but must not return it.
"""

import ctypes
import struct
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numpy as np
from numba import types
from numba.extending import typeof_impl

from throng_sim.core.jit.struct_types import StructType, holds_only_numbers, kind_of

Self = TypeVar("Self", bound="Struct")

_NATIVE: dict[type, Any] = {float: ctypes.c_double, int: ctypes.c_int64, bool: ctypes.c_bool}
_CODES = {types.float64: "d", types.int64: "q", types.boolean: "?7x", types.complex128: "dd"}
_Tuple: Any = types.BaseTuple
_Structure: Any = ctypes.Structure


def array_of(dtype: Any, dimensions: int = 1) -> Any:
    """Declares a field for contiguous arrays of this kind. It starts with an empty one."""
    return np.zeros((0,) * dimensions, dtype)


class _Kept:
    """A field with an array or a `Struct` in it. Python reads it from the instance's dict."""

    def __init__(self, name: str, kind: Any, offset: int) -> None:
        self._name, self._offset = name, offset
        self._pack, self._words = struct.Struct(_codes(kind)).pack_into, _encoder(kind)

    def __set__(self, instance: Any, value: Any) -> None:
        self._pack(instance, self._offset, *self._words(value))
        instance.__dict__[self._name] = value


def _of_numbers(kind: Any, offset: int) -> property:
    """A field of a complex number, or of a named tuple of real ones."""
    codec, is_complex = struct.Struct(_codes(kind)), kind == types.complex128

    def read(instance: Any) -> Any:
        numbers = codec.unpack_from(instance, offset)
        return complex(*numbers) if is_complex else tuple.__new__(kind.instance_class, numbers)

    def write(instance: Any, value: Any) -> None:
        codec.pack_into(instance, offset, *((value.real, value.imag) if is_complex else value))

    return property(read, write)


def _annotations_in(space: dict[str, Any]) -> dict[str, Any]:
    """Those of a class that is about to be made. From Python 3.14, a function gives them."""
    if sys.version_info >= (3, 14):
        import annotationlib

        if annotate := annotationlib.get_annotate_from_class_namespace(space):
            return annotationlib.call_annotate_function(annotate, annotationlib.Format.VALUE)
    return dict(space.get("__annotations__", {}))


class _Layout(type(ctypes.Structure)):  # type: ignore[misc]
    """Makes the annotated names of a class into fields."""

    def __new__(cls, title: str, bases: tuple[type, ...], space: dict[str, Any]) -> Any:
        hints = _annotations_in(space)
        space["_defaults"] = {name: space.pop(name) for name in hints if name in space}
        kinds = {name: kind_of(hint, space["_defaults"].get(name)) for name, hint in hints.items()}
        slots: list[tuple[str, Any]] = []
        fields, offset = [], 0
        for name, kind in kinds.items():
            size = struct.calcsize(_codes(kind))
            if native := _NATIVE.get(hints[name]):
                slots += [(name, native), ("", ctypes.c_char * (size - ctypes.sizeof(native)))]
            else:
                slots.append(("", ctypes.c_char * size))
                plain = holds_only_numbers(kind)
                space[name] = _of_numbers(kind, offset) if plain else _Kept(name, kind, offset)
            fields.append((name, kind, offset))
            offset += size
        space["_numba_type_"] = StructType(title, tuple(fields))
        space["_needed"] = {name for name in kinds if isinstance(space.get(name), _Kept)}
        # On every call numba reads the description of a class's own slots, so they are its base's.
        definition = (f"{title}Slots", bases, {"_fields_": slots})
        base = super().__new__(cls, *definition)
        super().__init__(base, *definition)  # where ctypes lays out the slots, from Python 3.13
        return super().__new__(cls, title, (base,), space | {"_fields_": []})


class Struct(_Structure, metaclass=_Layout):
    """Built as a data class is. A number that is neither given nor has a default starts at 0."""

    def __init__(self, *in_order: Any, **by_name: Any) -> None:
        names = self._numba_type_.fields.keys()
        given = self._defaults | dict(zip(names, in_order, strict=False)) | by_name
        if len(in_order) > len(names) or not self._needed <= given.keys() <= names:
            raise TypeError(f"{type(self).__name__} has the fields {', '.join(names)}")
        for name, value in given.items():
            setattr(self, name, value)

    def _asdict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._numba_type_.fields}

    def _replace(self: Self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | changes)

    def __reduce__(self) -> tuple[Any, ...]:
        """By value, as a copy's arrays lie elsewhere."""
        return type(self), tuple(self._asdict().values())


def _codes(kind: Any) -> str:
    """For the `struct` module: a word for each real number, address and length."""
    if isinstance(kind, _Tuple):
        return "".join(map(_codes, kind))
    return _CODES.get(kind, "Q" + "q" * getattr(kind, "ndim", 0))


def _encoder(kind: Any) -> Callable[[Any], list[Any]]:
    """Gives the words of a value. An address is taken only from what is of that very type."""
    if isinstance(kind, _Tuple):
        parts = [*map(_encoder, kind)]
        return lambda value: [w for words, v in zip(parts, value, strict=True) for w in words(v)]
    if kind in _CODES:
        is_complex = kind == types.complex128
        return lambda value: [value.real, value.imag] if is_complex else [value]

    def address(value: Any) -> list[int]:
        if isinstance(value, Struct) and value._numba_type_ is kind:
            return [ctypes.addressof(value)]
        contiguous = isinstance(value, np.ndarray) and value.flags.carray
        if contiguous and _array_kind(value.dtype, value.ndim) is kind:
            return [value.ctypes.data, *value.shape]
        raise TypeError(f"{value!r:.60} is no {kind}")

    return address


@cache
def _array_kind(dtype: Any, dimensions: int) -> Any:
    return kind_of(None, array_of(dtype, dimensions))


typeof_impl.register(Struct, lambda value, _: value._numba_type_)
