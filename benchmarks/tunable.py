"""Lets a script change the constants of kernels between runs, without compiling them again.

numba builds a global number into the machine code, which is right for users. Here each named one
is read from memory instead. Call `make_tunable` before any kernel has run, with a cache folder
that holds no ordinary kernels, and is not used for any afterwards.
"""

import ctypes
import sys
from collections.abc import Iterable, Mapping
from importlib import import_module

import llvmlite.binding
from llvmlite import ir
from numba.core.base import BaseContext

_CELLS: dict[str, ctypes.c_double] = {}


class _Constant(float):
    symbol: str


def make_tunable(package: str, names: Iterable[str]) -> dict[str, float]:
    """`names` are `module.CONSTANT` within the package. Returns their present values."""
    places = {name: f"{package}.{name}".rpartition(".")[::2] for name in names}
    for name, (module, attribute) in places.items():
        old = getattr(import_module(module), attribute)
        new, _CELLS[name] = _Constant(old), ctypes.c_double(old)
        new.symbol = f"tunable.{name}"
        llvmlite.binding.add_symbol(new.symbol, ctypes.addressof(_CELLS[name]))
        for user in [m for key, m in sys.modules.items() if key.startswith(package)]:
            if vars(user).get(attribute) is old:
                setattr(user, attribute, new)
    built_in = BaseContext.get_constant_generic

    def constant(context, builder, kind, value):
        if not isinstance(value, _Constant):
            return built_in(context, builder, kind, value)
        known = builder.module.globals.get(value.symbol)
        return builder.load(
            known or ir.GlobalVariable(builder.module, ir.DoubleType(), value.symbol)
        )

    BaseContext.get_constant_generic = constant
    return {name: _CELLS[name].value for name in places}


def set_values(values: Mapping[str, float]) -> None:
    for name, value in values.items():
        _CELLS[name].value = value
