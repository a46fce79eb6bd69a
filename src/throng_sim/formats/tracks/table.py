"""Parses the rows of a track file: by numpy where they are clean, and line by line where not."""

import io
import re
import warnings
from collections.abc import Container, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from throng_sim.core import limits
from throng_sim.core.errors import InputError
from throng_sim.formats.tracks.layout import (
    COMMENTS,
    MARKED_ID,
    Layout,
    as_number,
    cells_of,
    is_comment,
    too_wide,
)

_CHUNK = 2**20  # characters; one odd line sends no more than this the slow way
_EXACT = 2.0**53  # a float holds each whole number below this; a longer id is kept as text
_MISSING = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}
_QUOTED_COMMA = re.compile(r'"([-+]?\d*),(\d+(?:[eE][-+]?\d+)?)"')


class Table:
    """Columns of numbers, by name. A column of `labelled` may hold text, which is numbered."""

    def __init__(
        self, text: str, layout: Layout, columns: Mapping[str, int], labelled: set[str]
    ) -> None:
        self._layout, self._places = layout, dict(columns)
        self.labels: dict[str, dict[str, int]] = {}
        """For each column with text in it, the number that stands for each text."""
        start = 0
        for _ in range(layout.first_line):
            start = text.index("\n", start) + 1
        self._above = set(text[:start].splitlines())
        while True:
            try:
                parts = list(self._parts(text, start, labelled))
                break
            except _TextIn as found:
                self.labels[found.column] = {}
        self.columns = {name: np.concatenate([p[name] for p in parts]) for name in columns}

    def _parts(self, text: str, start: int, labelled: set[str]) -> Iterator[NDArray[Any]]:
        line, rows = self._layout.first_line + 1, 0
        while start < len(text):
            end = text.find("\n", start + _CHUNK) + 1 or len(text)
            chunk, start = text[start:end], end
            try:
                part = self._at_once(chunk)
            except ValueError:
                part = self._by_line(chunk, line, labelled)
            line, rows = line + chunk.count("\n"), rows + len(part)
            if rows > limits.TRACK_ROWS:
                raise InputError(f"has more rows than the limit of {limits.TRACK_ROWS:,}")
            yield part

    @property
    def _dtype(self) -> np.dtype[Any]:
        return np.dtype([(name, np.float64) for name in self._places])

    def _at_once(self, chunk: str) -> NDArray[Any]:
        separator, width = self._layout.separator, self._layout.width
        if not self._begins_with_number(self.labels) and any(m in chunk for m in COMMENTS):
            raise ValueError("there may be a comment")
        if separator != ",":
            chunk = chunk.replace(",", ".")
        else:
            chunk = _QUOTED_COMMA.sub(r"\1.\2", chunk) if '"' in chunk else chunk
            if chunk.count(",") != (width - 1) * (chunk.count("\n") + (chunk[-1] != "\n")):
                raise ValueError("rows differ in width")
        converters: dict[int | str, Any] = {
            self._places[name]: partial(self._number, name) for name in self.labels
        }
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of a chunk with no rows
            part = np.loadtxt(
                io.StringIO(chunk),
                self._dtype,
                comments=None,
                delimiter=separator,
                converters=converters,
                usecols=list(self._places.values()),
                ndmin=1,
                encoding=None,
                quotechar='"',
            )
        if not np.isfinite(part.view(np.float64)).all():
            raise ValueError("a value is not finite")
        if "id" in self._places and np.abs(part["id"]).max(initial=0) >= _EXACT:
            raise ValueError("an id is too long for a number")
        return part

    def _number(self, column: str, text: str) -> float:
        known = self.labels[column]
        return known.setdefault(text.strip(), len(known))

    def _by_line(self, chunk: str, first: int, labelled: set[str]) -> NDArray[Any]:
        """Comments, empty rows, a repeated header and rows with no place are passed over."""
        rows, layout = [], self._layout
        for number, line in enumerate(chunk.split("\n"), first):
            if line in self._above or not any(cells := cells_of(line, layout.separator)):
                continue
            if is_comment(line) and not self._is_marked_row(cells, labelled):
                continue
            if layout.separator == "," and any(cells[layout.width :]):
                raise too_wide(number, len(cells), layout.width)
            if max(self._places.values()) >= len(cells):
                raise InputError(f"line {number}: '{line:.60}' has too few columns")
            row = {name: cells[place] for name, place in self._places.items()}
            if not any(row.get(axis, "0").lower() in _MISSING for axis in "xy"):
                rows.append(tuple(self._value(n, c, number, labelled) for n, c in row.items()))
        return np.array(rows, self._dtype)

    def _begins_with_number(self, but: Container[str]) -> bool:
        return any(place == 0 and name not in but for name, place in self._places.items())

    def _is_marked_row(self, cells: list[str], labelled: set[str]) -> bool:
        """Whether a line that begins as a comment does is a whole row, with an id such as `#1`."""
        places = self._places
        return bool(
            not self._begins_with_number(labelled)
            and MARKED_ID.fullmatch(cells[0])
            and len(cells) == self._layout.width
            and all(as_number(cells[places[axis]]) is not None for axis in "xy")
        )

    def _value(self, column: str, cell: str, line: int, labelled: set[str]) -> float:
        if cell and column in self.labels:
            return self._number(column, cell)
        value, largest = as_number(cell), _EXACT if column in labelled else np.inf
        if value is not None and abs(value) < largest:
            return value
        if cell and column in labelled:
            raise _TextIn(column)
        raise InputError(f"line {line}: {column} is '{cell:.40}', which is no number")


class _TextIn(Exception):
    """A column that was taken for numbers has text, so the rows are parsed again."""

    def __init__(self, column: str) -> None:
        self.column = column
