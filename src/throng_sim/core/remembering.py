"""Results that are kept from run to run, as thousands of runs share a few maps and goals.

A result is found by the whole content of its arguments, so it cannot be out of date. It is kept
pickled, so each caller gets a copy of its own.
"""

import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_MOST_BYTES = 32_000_000  # in all; some fifty encounters' maps, fields and routes
_LARGEST = 2_000_000  # bytes of arguments, or of a result; a run on such a map outlasts its set-up

_Pickled = tuple[bytes, ...]


class _Shelf:
    """Drops what has been unused for longest."""

    def __init__(self) -> None:
        self._results: OrderedDict[_Pickled, _Pickled] = OrderedDict()
        self._lock, self.bytes = threading.Lock(), 0

    def find(self, call: _Pickled) -> _Pickled | None:
        with self._lock:
            if result := self._results.get(call):
                self._results.move_to_end(call)
            return result

    def add(self, call: _Pickled, result: _Pickled) -> None:
        with self._lock:
            if self._results.setdefault(call, result) is result:
                self.bytes += sum(map(len, call + result))
            while self.bytes > _MOST_BYTES:
                call, result = self._results.popitem(last=False)
                self.bytes -= sum(map(len, call + result))


_shelf = _Shelf()


def remembered(function: Function) -> Function:
    """For a function of its arguments alone, which neither warns nor changes them."""
    name = f"{function.__module__}:{function.__qualname__}"

    @wraps(function)
    def recall(*arguments: Any, **keywords: Any) -> Any:
        call = _pickled((name, arguments, keywords))
        if call and (kept := _shelf.find(call)):
            return pickle.loads(kept[0], buffers=map(bytearray, kept[1:]))
        result = function(*arguments, **keywords)
        if call and (kept := _pickled(result)):
            _shelf.add(call, kept)
        return result

    return cast(Function, recall)


def _pickled(value: Any) -> _Pickled | None:
    """Its outline, and then its arrays; or None, before those are copied, if it is too large."""
    arrays: list[pickle.PickleBuffer] = []
    outline = pickle.dumps(value, protocol=5, buffer_callback=arrays.append)
    views = [array.raw() for array in arrays]
    return (outline, *map(bytes, views)) if sum(map(len, views), len(outline)) <= _LARGEST else None
