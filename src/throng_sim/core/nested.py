"""Dicts and lists within each other, as YAML and JSON hold them. None is changed in place."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

KeyPath = tuple[str | int, ...]
"""The keys and list indices that lead to a part."""


def walk(node: Any, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """Every part with its path. A dict or a list comes before what it holds."""
    if isinstance(node, Mapping | list):
        for step, inner in node.items() if isinstance(node, Mapping) else enumerate(node):
            yield (*path, step), inner
            yield from walk(inner, (*path, step))


def dotted(path: KeyPath) -> str:
    return ".".join(map(str, path))


def flattened(node: Any) -> dict[str, Any]:
    """Every value that is neither a dict nor a list, by its dotted key."""
    return {dotted(p): value for p, value in walk(node) if not isinstance(value, Mapping | list)}


def replaced(node: Any, path: Sequence[str | int], value: Any) -> Any:
    """A copy with `value` at `path`. Dicts that are missing on the way are made.

    Only what lies along the path is copied, so a part that a YAML alias shares stays as it was.
    """
    if not path:
        return value
    step, rest = path[0], path[1:]
    if not isinstance(node, list):
        mapping = node if isinstance(node, dict) else {}
        return {**mapping, step: replaced(mapping.get(step), rest, value)}
    if not (str(step).isdecimal() and (index := int(step)) < len(node)):
        raise IndexError(f"'{step}' is no place in a list of {len(node)}, which counts from 0")
    return [*node[:index], replaced(node[index], rest, value), *node[index + 1 :]]


def without(node: Any, path: KeyPath) -> Any:
    """A copy that lacks the part at `path`."""
    step, copy = path[0], node.copy()
    if path[1:]:
        copy[step] = without(node[step], path[1:])
    else:
        del copy[step]
    return copy
