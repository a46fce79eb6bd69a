"""Finds the header, the separator and the meaning of the columns in a file's first lines."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from throng_sim.core.errors import InputError

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
COMMENTS = ("#", "%", "//")
MARKED_ID = re.compile(r"(?:#|%|//)(\S.*)(?<!:)")
"""A first cell that begins as a comment does, but may be an id, such as `#1`."""

Header = dict[str, tuple[int, str | None]]
"""For each meaning, its column and the unit in its title."""

_NAMES = {
    "time": r"t|time|times|timestamp|stamp|seconds?|secs?",
    "frame": r"(frames?|fr)(id|no|nr|num|number|index)?",
    "id": r"((person|pers|ped|pedestrian|agent|track|object)(id|no|nr)?)|p?id",
    "x": r"(pos|position)?x|x(pos|position|coord)",
    "y": r"(pos|position)?y|y(pos|position|coord)",
    "actor": r"actor",
}
_UNIT_WORDS = {
    "m": r"m|met(re|er)s?",
    "cm": r"cm|centimet(re|er)s?",
    "mm": r"mm|millimet(re|er)s?",
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|milliseconds?",
    "us": r"us|µs|microseconds?",
    "ns": r"ns|nanoseconds?",
    "frames": r"frames?",
}
_SEPARATORS = (";", "\t", "|", ",", None)  # None is any run of blanks
_FRAME_RATE = re.compile(
    r"(?:frame[ _-]?rate|fps)\W*(\d+(?:[.,]\d+)?)|(\d+(?:[.,]\d+)?)\s*fps", re.IGNORECASE
)
_UNIT_OF_PLACES = re.compile(  # `unit: cm` alone, `x and y in cm`, `the coordinates (in metres)`
    r"(?:^\W*units?|\bx\W+(?:and )?y(?:\W+z)?|\bcoordinates|\bpositions)"
    r"\W+(?:are )?(?:in )?(\w+)\b(?!/)"
)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(DIV/0|NULL|NUM|REF|VALUE)!)")
_LEAST_COLUMNS = 4


@dataclass(frozen=True)
class Layout:
    first_line: int
    """Lines before the data."""
    separator: str | None
    width: int
    """Columns in the first row of data."""
    columns: dict[str, int] = field(default_factory=dict)
    """By meaning: time or frame, id, x, y and perhaps actor. Empty for a file with no header."""
    unit: str | None = None
    time_unit: str | None = None
    frame_rate: float | None = None
    assumed: str = ""
    """In words, what is taken from the habits of a known format, as the file does not state it."""


def cells_of(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return [cell.strip('"') for cell in line.split()]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def as_number(cell: str) -> float | None:
    """With a decimal point or comma."""
    try:
        return float(cell.replace(",", ".").replace("−", "-").replace("_", "?"))
    except ValueError:
        return None


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(COMMENTS) and not _SPREADSHEET_ERROR.match(line)


def too_wide(line: int, columns: int, expected: int) -> InputError:
    advice = (
        "with decimal commas, save it with semicolons between the columns; "
        "or else name every column in `columns`"
    )
    return InputError(f"line {line}: has {columns} columns, not {expected}; {advice}")


def layout_of(lines: Sequence[str], names: Sequence[str] | None) -> Layout:
    """`names` are the scenario's `columns`, which replace a header."""
    first, separator, width = _first_row(lines)
    above = [line.strip() for line in lines[:first]]
    header, titles = (_meanings(names), len(names)) if names else _header(above, separator)
    # Decimal commas would widen a row. One with a decimal point has none.
    may_be_split = separator == "," and not (names and "." in lines[first])
    widest = max([titles, *(len(_titles(line, separator)) for line in above[-1:] if names)])
    if may_be_split and titles and any(cells_of(lines[first], separator)[widest:]):
        raise too_wide(first + 1, width, titles)
    if names and (missing := _missing(header)):
        raise InputError(f"columns should name time or frame, id, x and y; there is no {missing}")
    if header and (needed := max(number for number, _ in header.values()) + 1) > width:
        raise InputError(f"line {first + 1}: has {width} columns, and its names need {needed}")
    if header.get("time", (0, None))[1] == "frames":
        header["frame"] = header.pop("time")
    units = {header[axis][1] for axis in "xy" if axis in header} - {None}
    if len(units) > 1 or not units <= METRES.keys():
        raise InputError(f"x and y should have one unit of {', '.join(METRES)}, not {units}")
    time_unit = header.get("time", (0, None))[1]
    if time_unit not in (None, *SECONDS):
        raise InputError(f"time should be in {', '.join(SECONDS)} or frames, not '{time_unit}'")
    noted_unit, rate = _noted(above)
    return Layout(
        first,
        separator,
        width,
        {meaning: number for meaning, (number, _) in header.items()},
        next(iter(units), noted_unit),
        time_unit,
        rate,
    )


def _noted(above: Sequence[str]) -> tuple[str | None, float | None]:
    """The unit of x and y, and the frame rate, where the lines above the data give just one."""
    notes = [line.lower() for line in above if not _names_columns(line)]
    units = {
        _unit(word) for note in notes for word in _UNIT_OF_PLACES.findall(note)
    } & METRES.keys()
    rates = {as_number(a or b) for line in above for a, b in _FRAME_RATE.findall(line)}
    return units.pop() if len(units) == 1 else None, rates.pop() if len(rates) == 1 else None


def _first_row(lines: Sequence[str]) -> tuple[int, str | None, int]:
    """The first line with a time and a place in it, its separator and its width.

    Under a header that names the columns, it is the next line that is not empty.
    """
    named = False
    for number, line in enumerate(lines):
        for separator in _SEPARATORS:
            cells = cells_of(line, separator)
            numbers = sum(as_number(cell) is not None for cell in cells)
            enough = 1 if named else max(_LEAST_COLUMNS - 1, len(cells) // 2)
            if len(cells) >= _LEAST_COLUMNS and numbers >= enough:
                below = cells_of(lines[min(number + 1, len(lines) - 1)], separator)
                is_marked_row = MARKED_ID.fullmatch(cells[0]) and len(below) == len(cells)
                if not is_comment(line) or (is_marked_row and numbers >= 2):  # x and y
                    return number, separator, len(cells)
        named = named or _names_columns(line)
    raise InputError("has no row of time, id, x and y near its top")


def _names_columns(line: str) -> bool:
    return any(not _missing(_meanings(_titles(line, parted_by))) for parted_by in _SEPARATORS)


def _titles(line: str, separator: str | None) -> list[str]:
    text = line.lstrip(" " + "".join(COMMENTS))
    if separator is None:  # a unit in brackets belongs to the word before it
        text = re.sub(r"\s+(?=[\[(])", "", text)
    return cells_of(text, separator)


def _header(above: Sequence[str], separator: str | None) -> tuple[Header, int]:
    """Of the last line that names the columns, and its width. Naming only some is a mistake."""
    partial = None
    for number, line in reversed(list(enumerate(above, 1))):
        for parted_by in (separator, *_SEPARATORS):
            header = _meanings(titles := _titles(line, parted_by))
            if not (missing := _missing(header)):
                return header, len(titles)
            is_header = parted_by == separator and len(titles) >= _LEAST_COLUMNS
            if is_header and not line.startswith(COMMENTS) and (header or number == len(above)):
                partial = partial or f"line {number}: has no column for {missing}"
    if partial:
        raise InputError(f"{partial}; rename one, or give `columns`, as in [time, id, x, y]")
    return {}, 0


def _missing(header: Header) -> str | None:
    have = header.keys() | ({"time"} if "frame" in header else set())
    return next((meaning for meaning in ("time", "id", "x", "y") if meaning not in have), None)


def _meanings(titles: Sequence[str]) -> Header:
    """The place and the unit of each column whose title we know: `X [cm]`, `x/cm`, `pos_x`."""
    found: Header = {}
    for number, title in enumerate(titles):
        text = title.lower().strip()
        readings: list[tuple[str, str | None]] = [(text, None)]
        if marked := re.fullmatch(r"(.+?)\s*[\[(/]\s*(?:in )?(\w+)\s*[\])]?", text):
            readings.append((marked[1], _unit(marked[2]) or marked[2]))
        elif (suffix := re.fullmatch(r"(.+?)(?: in)?[ _.-]+(\w+?)", text)) and _unit(suffix[2]):
            readings.append((suffix[1], _unit(suffix[2])))
        for name, unit in readings:
            for meaning, pattern in _NAMES.items():
                if re.fullmatch(pattern, re.sub(r"[\W_]", "", name)):
                    found.setdefault(meaning, (number, unit))
    return found


def _unit(word: str) -> str | None:
    return next((unit for unit, words in _UNIT_WORDS.items() if re.fullmatch(words, word)), None)
