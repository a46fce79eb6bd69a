"""The one reader for all YAML: maps, scenarios and `--set` values.

PyYAML parses, after what editors add has been undone; `yaml_values` says what the result means.
"""

import math
import os
import re
from typing import Any

import yaml

from throng_sim.core import limits
from throng_sim.core.errors import InputError
from throng_sim.core.remembering import remembered
from throng_sim.formats.text_files import decoded, read_bytes
from throng_sim.formats.yaml_values import value_of

_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TABBED_INDENT = re.compile(r"^(?=[ -]*\t)[ \t]*(?:-[ \t]+){0,32}", re.MULTILINE)
_TAB_WIDTHS = (2, 4, 8)  # spaces, as editors set them
_WINDOWS_PATH = re.compile(r'(?<=[ \t])"([^"\n]{1,500}\.[A-Za-z]{3,4})"')
_REAL_ESCAPE = re.compile(r"\\(\\|x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})")
_PASTED_SPACE = re.compile("(?<![^\\s:,-])[\xa0\u202f\u3000]+|[\xa0\u202f\u3000]$", re.MULTILINE)
_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f]")
_GARBLED = re.compile("[\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")  # by a wrong code page
_WRAPPER = re.compile(r"^(?=%YAML:|```\w*$)", re.MULTILINE)  # OpenCV's header; a Markdown fence
_HINTS = {
    "mapping values are not allowed": "check the indentation, and that a space follows each colon",
    "expected ':'": "a key needs a colon and a space after it",
    "expected key": "check the indentation",
    "expected <block end>": "check the indentation",
    "expected ',' or": "a bracket is not closed, or a comma is missing",
    "escape": "write / for \\ in a path, or use single quotes",
    "end of stream": "a quote or a bracket is not closed",
    "cannot start any token": "put the value in quotes",
    "exceeded max": f"it is nested deeper than the limit of {limits.YAML_DEPTH}",
}


def read_yaml(path: str | os.PathLike[str]) -> Any:
    """The content of a YAML file, as dicts, lists, text, numbers, booleans and None."""
    return parse_yaml(decoded(read_bytes(path, limits.YAML_BYTES)), os.fspath(path))


@remembered
def parse_yaml(text: str, file: str = "") -> Any:
    """The same for text; `file` is the name that messages give it."""
    try:
        if len(text) > limits.YAML_BYTES:
            raise InputError(f"is larger than the limit of {limits.YAML_BYTES / 2**20:g} MiB")
        text = _tidied(text)
        tab = _TABBED_INDENT.search(text)
        return _parsed(text) if tab is None else _parsed_with_tabs(text, _line(text, tab.start()))
    except InputError as error:
        raise InputError(*(problem.under(file=file) for problem in error.problems)) from None


def _line(text: str, index: int) -> int:
    return text.count("\n", 0, index) + 1


def _tidied(text: str) -> str:
    """Undo what editors, web pages and other tools add, keeping every line's number."""
    if control := _CONTROL.search(text):
        raise InputError(
            f"line {_line(text, control.start())}: holds the control character "
            f"{control[0]!r}; is this a YAML text file?"
        )
    text = _WRAPPER.sub("#", _GARBLED.sub("\ufffd", text.removeprefix("\ufeff")))
    text = _PASTED_SPACE.sub(lambda match: " " * len(match[0]), text)
    return _WINDOWS_PATH.sub(_with_literal_backslashes, text) if "\\" in text else text


def _with_literal_backslashes(path: re.Match[str]) -> str:
    """Nobody who writes "maps\\new.pgm" means a line feed."""
    return path[0] if _REAL_ESCAPE.search(path[0]) else path[0].replace("\\", "\\\\")


def _parsed_with_tabs(text: str, first_line: int) -> Any:
    """Parse with each usual tab width. All widths that parse must give the same result."""
    readings, failures = [], []
    for width in _TAB_WIDTHS:
        try:
            readings.append(_parsed(_untabbed(text, width)))
        except InputError as error:
            failures.append(error)
    if not readings:
        raise max(failures, key=lambda failure: getattr(failure, "line", math.inf))  # got furthest
    if any(not _same(reading, readings[0]) for reading in readings[1:]):
        raise InputError(
            f"line {first_line}: what this file means depends on how wide a tab is; "
            "indent with spaces only"
        )
    return readings[0]


def _untabbed(text: str, width: int) -> str:
    return _TABBED_INDENT.sub(lambda match: match[0].expandtabs(width), text)


def _same(one: Any, other: Any) -> bool:
    """Equality under which `.nan` equals itself."""
    if isinstance(one, dict) and isinstance(other, dict):
        return _same(list(one.items()), list(other.items()))
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    return bool(one == other or (one != one and other != other))


class _SyntaxError(InputError):
    line = 0


def _parsed(text: str) -> Any:
    try:
        return value_of(yaml.parse(text, _PARSER))
    except yaml.MarkedYAMLError as error:
        raise _worded(error, text) from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"is not valid YAML: {str(error).splitlines()[0]}") from None


def _worded(error: yaml.MarkedYAMLError, text: str) -> _SyntaxError:
    cause = error.problem or "cannot be parsed"
    # What was left open is noticed lines later; the mistake is where it began.
    left_open = any(word in (error.context or "") for word in ("flow seq", "flow map", "scanning"))
    mark = (left_open and error.context_mark) or error.problem_mark
    lines = text.rstrip().split("\n")
    line = min(mark.line + 1 if mark else 1, len(lines))
    hint = next((f"; {hint}" for words, hint in _HINTS.items() if words in cause), "")
    worded = _SyntaxError(
        f"line {line}: '{lines[line - 1].strip()[:60]}' is not valid YAML ({cause}){hint}"
    )
    worded.line = line
    return worded
