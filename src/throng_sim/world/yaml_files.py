"""The one reader for all YAML: maps, scenarios and `--set` values.

PyYAML parses; the values are built here from its events. So no tag can make an object, limits hold
while the file is being read, and scalars mean what they do in YAML 1.2: `5e-2` is a number, `010`
is ten, and `no`, `1:30` and `2024-05-01` are text. Keys are always text.
"""

import os
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

from throng_sim.world import limits
from throng_sim.world.errors import InputError, Problem
from throng_sim.world.text_files import decoded, read_bytes

_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TAG = "tag:yaml.org,2002:"
_SAFE_TAGS = {None, "!", *(_TAG + name for name in ("str", "int", "float", "bool", "null", "seq"))}
_SAFE_TAGS.add(_TAG + "map")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,100}|[-+]?[0-9]{1,3}(_[0-9]{3}){1,30}")
_FLOAT = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|nan)")
_FRACTION = re.compile(r"[0-9]+([eE][-+]?[0-9]+)?")
_INDENT = re.compile(r"^[ \t]*(?:-[ \t]+){0,32}", re.MULTILINE)
_WINDOWS_PATH = re.compile(r'(?<=[ \t])"([^"\n]{1,500}\.[A-Za-z]{3,4})"')
_REAL_ESCAPE = re.compile(r"\\(\\|x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})")
_PASTED_SPACE = re.compile("(?<![^\\s:,-])[\xa0\u202f\u3000]+|[\xa0\u202f\u3000]$", re.MULTILINE)
_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_HINTS = {
    "mapping values are not allowed": "check the indentation, and that a space follows each colon",
    "expected ':'": "a key needs a colon and a space after it",
    "expected key": "check the indentation",
    "expected <block end>": "check the indentation",
    "expected ',' or": "a bracket is not closed, or a comma is missing",
    "escape": "write / for \\ in a path, or use single quotes",
    "end of stream": "a quote or a bracket is not closed",
    "cannot start any token": "put the value in quotes",
}


def read_yaml(path: str | os.PathLike[str]) -> Any:
    """The content of a YAML file, as dicts, lists, text, numbers, booleans and None."""
    return parse_yaml(decoded(read_bytes(path, limits.YAML_BYTES)), os.fspath(path))


def parse_yaml(text: str, file: str = "") -> Any:
    """The same for text; `file` is the name that messages give it."""
    try:
        if len(text) > limits.YAML_BYTES:
            raise InputError(f"is larger than the limit of {limits.YAML_BYTES / 2**20:g} MiB")
        text = _tidied(text)
        tab = next((match for match in _INDENT.finditer(text) if "\t" in match[0]), None)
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
    text = text.removeprefix("\ufeff")
    if text.startswith("%YAML:"):  # OpenCV's own header
        text = "#" + text
    text = _PASTED_SPACE.sub(lambda match: " " * len(match[0]), text)
    return _WINDOWS_PATH.sub(_with_literal_backslashes, text) if "\\" in text else text


def _with_literal_backslashes(path: re.Match[str]) -> str:
    """Nobody who writes "maps\\new.pgm" means a line feed."""
    return path[0] if _REAL_ESCAPE.search(path[0]) else path[0].replace("\\", "\\\\")


def _parsed_with_tabs(text: str, first_line: int) -> Any:
    """The meaning on which all usual tab widths agree, leaving out those that make no sense."""
    readings, failures = [], []
    for width in (2, 4, 8):
        spaced = "\n".join(_untabbed(line, width) for line in text.split("\n"))
        try:
            readings.append(_parsed(spaced))
        except _SyntaxError as error:
            failures.append(error)
    if not readings:
        raise max(failures, key=lambda failure: failure.line)
    if any(not _same(reading, readings[0]) for reading in readings[1:]):
        raise InputError(
            f"line {first_line}: what this file means depends on how wide a tab is; "
            "indent with spaces only"
        )
    return readings[0]


def _untabbed(line: str, width: int) -> str:
    return _INDENT.sub(lambda match: match[0].expandtabs(width), line) if "\t" in line else line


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
    builder = _Builder(yaml.parse(text, _PARSER))
    try:
        value = builder.document()
    except yaml.MarkedYAMLError as error:
        raise _worded(error, text) from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"is not valid YAML: {str(error).splitlines()[0]}") from None
    if builder.problems:
        raise InputError(*builder.problems)
    return value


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


class _Value(NamedTuple):
    content: Any
    size: int  # values within, with every alias expanded
    depth: int


class _Builder:
    """Makes values of a stream of events. An alias shares its anchor's value."""

    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.anchors: dict[str, _Value] = {}
        self.count = 0
        self.problems: list[Problem] = []

    def document(self) -> Any:
        content = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                found = self.value(event, ()).content
                if found is not None and content is not None:
                    raise self.fatal(event, "a second document begins; remove the '---' above it")
                content = content if found is None else found
        return content

    def report(self, event: Any, path: tuple[str, ...], message: str) -> None:
        if len(self.problems) < limits.MISTAKES_SHOWN:
            self.problems.append(
                Problem(f"line {event.start_mark.line + 1}: {message}", ".".join(path))
            )

    def fatal(self, event: Any, message: str) -> InputError:
        return InputError(*self.problems, f"line {event.start_mark.line + 1}: {message}")

    def value(self, event: Any, path: tuple[str, ...]) -> _Value:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                name = event.anchor
                raise self.fatal(
                    event, f"the alias *{name} needs an anchor &{name} that ends before it"
                )
            value = self.anchors[str(event.anchor)]
            self.admit(event, value.size, len(path) + value.depth)
            return value
        if event.tag not in _SAFE_TAGS:
            tag = event.tag.replace(_TAG, "!!")
            raise self.fatal(event, f"the tag {tag} is not allowed; write a plain value")
        before = self.count
        self.anchors.pop(event.anchor, None)
        if isinstance(event, yaml.ScalarEvent):
            self.admit(event, 1, len(path))
            content, depth = _scalar(event), 0
        else:
            self.admit(event, 1, len(path) + 1)
            read = self.sequence if isinstance(event, yaml.SequenceStartEvent) else self.mapping
            content, depth = read(event, path)
        value = _Value(content, self.count - before, depth)
        if event.anchor:
            self.anchors[event.anchor] = value
        return value

    def admit(self, event: Any, size: int, depth: int) -> None:
        self.count += size
        if depth > limits.YAML_DEPTH:
            raise self.fatal(event, f"is nested deeper than the limit of {limits.YAML_DEPTH}")
        if self.count > limits.YAML_VALUES:
            message = f"more values than the limit of {limits.YAML_VALUES:,}, aliases expanded"
            raise self.fatal(event, message)

    def sequence(self, start: Any, path: tuple[str, ...]) -> tuple[list[Any], int]:
        items: list[Any] = []
        depth, previous, suspect, spaced = 0, None, None, False
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            item = self.value(event, (*path, str(len(items))))
            items.append(item.content)
            depth = max(depth, item.depth)
            if start.flow_style and previous is not None:
                if _split_number(previous, event):
                    suspect = suspect or (previous, event)
                    spaced |= bool(re.match("0[0-9]", event.value))  # nobody lists 1,05
                else:
                    spaced |= _gap(previous, event) > 1
            previous = event
        if suspect and spaced:
            self.report_comma(*suspect, path)
        return items, depth + 1

    def mapping(self, start: Any, path: tuple[str, ...]) -> tuple[dict[str, Any], int]:
        entries: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        lines: dict[str, int] = {}
        depth, previous = 0, None
        while not isinstance(key := next(self.events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self.fatal(key, "a key should be a name, not a list, a mapping or an alias")
            name, event = key.value, next(self.events)
            item = self.value(event, (*path, name))
            depth = max(depth, item.depth)
            if start.flow_style and item.content is None and _split_number(previous, key):
                self.report_comma(previous, key, (*path, *list(entries)[-1:]))
            elif name == "<<" and not key.style:
                for source in item.content if isinstance(item.content, list) else [item.content]:
                    if not isinstance(source, dict):
                        raise self.fatal(key, "'<<' merges mappings only, as in '<<: *defaults'")
                    merged.update({k: v for k, v in source.items() if k not in merged})
            elif name in entries:
                self.report(key, (*path, name), f"is given twice, first on line {lines[name]}")
            else:
                entries[name], lines[name] = item.content, key.start_mark.line + 1
            previous = event
        return merged | entries, depth + 1

    def report_comma(self, whole: Any, fraction: Any, path: tuple[str, ...]) -> None:
        left, right = whole.value, fraction.value
        message = (
            f"'{left},{right}' looks like a decimal comma; write {left}.{right} for one number"
        )
        self.report(whole, path, f"{message}, or '{left}, {right}' for two")


def _gap(before: Any, after: Any) -> int:
    """Characters between two scalars on one line, else 0."""
    if not isinstance(before, yaml.ScalarEvent) or not isinstance(after, yaml.ScalarEvent):
        return 0
    end: Any = before.end_mark
    start: Any = after.start_mark
    return int(start.column - end.column) if end.line == start.line else 0


def _split_number(before: Any, after: Any) -> bool:
    """Whether two scalars, with the comma between them, could be one number."""
    return bool(
        _gap(before, after) == 1
        and not (before.style or after.style)
        and _INTEGER.fullmatch(before.value.replace("−", "-"))
        and _FRACTION.fullmatch(after.value)
    )


def _scalar(event: yaml.ScalarEvent) -> Any:
    if event.tag in ("!", _TAG + "str") or (event.style and event.tag is None):
        return event.value
    word = event.value.lower().replace("−", "-")
    if word in _WORDS:
        return _WORDS[word]
    if _INTEGER.fullmatch(word):
        return int(word)
    if _FLOAT.fullmatch(word):
        return float(word)
    if _NOT_FINITE.fullmatch(word):
        return float(word.replace(".", ""))
    return event.value
