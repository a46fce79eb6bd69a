"""The dtypes of tables whose rows kernels read and write by attribute, as in `person.speed`."""

import os
from typing import Any

import numpy as np

# Read as numba reads it; importing numba for it would slow every start.
_INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
_WIDER: dict[type, Any] = {np.float32: np.float64, np.complex64: np.complex128}


class _Record(np.void):  # type: ignore[misc]
    """A row as a compiled kernel sees it: fields are attributes, and narrow numbers are widened."""

    def __getattribute__(self, name: str) -> Any:
        if name not in super().__getattribute__("dtype").fields:
            return super().__getattribute__(name)
        value = self[name]
        if isinstance(value, np.integer):
            return int(value)
        return _WIDER[type(value)](value) if type(value) in _WIDER else value

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def record_dtype(fields: list[Any], *, align: bool = False) -> np.dtype[np.void]:
    """As `np.dtype`, but its rows also serve a kernel that is not compiled."""
    dtype = np.dtype(fields, align=align)
    return np.dtype((_Record, dtype)) if _INTERPRETED else dtype
