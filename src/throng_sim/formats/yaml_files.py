"""The one reader for all YAML: maps, scenarios and `--set` values.

PyYAML parses, after what editors add has been undone; `yaml_values` says what the result means.
"""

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
_IDLE_TABS = re.compile(r"^ *\t[ \t]*(?=#|$)", re.MULTILINE)  # valid YAML, but not to PyYAML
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
    file = os.fspath(path)
    return parse_yaml(decoded(read_bytes(path, limits.YAML_BYTES), file), file)


@remembered
def parse_yaml(text: str, file: str = "") -> Any:
    """The same for text; `file` is the name that messages give it."""
    try:
        if len(text) > limits.YAML_BYTES:
            raise InputError(f"is larger than the limit of {limits.YAML_BYTES / 2**20:g} MiB")
        return _parsed(_tidied(text))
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
    text = _PASTED_SPACE.sub(_as_spaces, text)
    text = _IDLE_TABS.sub(_as_spaces, text) if "\t" in text else text
    return _WINDOWS_PATH.sub(_with_literal_backslashes, text) if "\\" in text else text


def _as_spaces(blanks: re.Match[str]) -> str:
    return " " * len(blanks[0])


def _with_literal_backslashes(path: re.Match[str]) -> str:
    """Nobody who writes "maps\\new.pgm" means a line feed."""
    return path[0] if _REAL_ESCAPE.search(path[0]) else path[0].replace("\\", "\\\\")


def _parsed(text: str) -> Any:
    try:
        return value_of(yaml.parse(text, _PARSER))
    except yaml.MarkedYAMLError as error:
        raise _worded(error, text) from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"is not valid YAML: {str(error).splitlines()[0]}") from None


def _worded(error: yaml.MarkedYAMLError, text: str) -> InputError:
    at = error.problem_mark
    if at and text.startswith("\t", at.index):
        return InputError(f"line {at.line + 1}: holds a tab, which YAML forbids here; use spaces")
    cause = error.problem or "cannot be parsed"
    # What was left open is noticed lines later; the mistake is where it began.
    left_open = any(word in (error.context or "") for word in ("flow seq", "flow map", "scanning"))
    mark = (left_open and error.context_mark) or error.problem_mark
    lines = text.rstrip().split("\n")
    line = min(mark.line + 1 if mark else 1, len(lines))
    hint = next((f"; {hint}" for words, hint in _HINTS.items() if words in cause), "")
    return InputError(
        f"line {line}: '{lines[line - 1].strip()[:60]}' is not valid YAML ({cause}){hint}"
    )
