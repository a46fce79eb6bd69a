"""Finds the files of a user's `module:function`, and what they import, without running them."""

import ast
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import decode_source, resolve_name
from pathlib import Path
from symtable import symtable

from throng_sim.core.fingerprints import fingerprint
from throng_sim.sim.libraries import distribution, is_built_in, is_library, locally_built


@dataclass(frozen=True)
class Source:
    """One module of a user's."""

    file: Path | None
    """None for a namespace package."""
    folders: list[str] | None = None
    """Where its submodules lie, if it is a package."""
    content: bytes | None = None
    """Once it has been read."""


@dataclass
class Inventory:
    """The code that a module needs, as it was at one moment."""

    modules: dict[str, Source] = field(default_factory=dict)
    fingerprints: dict[str, str] = field(default_factory=dict)
    """Of their files, and of libraries built here; by names that are the same on every machine."""


class Search:
    """For one module: beside the scenario, in the working folder, or installed.

    `module` is a dotted name, or a path ending in `.py`.
    """

    def __init__(self, module: str, folder: Path) -> None:
        places = [folder.absolute(), Path.cwd()]
        self._script, self._script_as_given = None, Path(module)
        self.name = module
        if module.endswith(".py"):
            paths = [place / module for place in places]
            self._script = next(filter(Path.is_file, paths), paths[0])
            self.name = self._script.stem.replace(".", "_")
            places.insert(0, self._script.parent)
        self.places = list(dict.fromkeys(map(str, places)))
        self._top = self.name.partition(".")[0]
        self._found: dict[str, Source | None] = {}

    def find(self, name: str, folders: Sequence[str] | None = None) -> Source | None:
        """None for a library's module, or a missing one. `folders` are those of its package."""
        package, _, leaf = name.rpartition(".")
        if not package:
            if not self._found.get(name):
                self._found[name] = self._top_level(name)
            return self._found[name]
        parent = self.find(package if folders is None else name.partition(".")[0])
        folders = parent.folders if parent and folders is None else folders
        if not (parent and folders):
            return None
        return _source(PathFinder.find_spec(leaf, list(folders)) or _installed(name, folders))

    def _top_level(self, name: str) -> Source | None:
        if self._script and name == self.name:
            return Source(self._script) if self._script.is_file() else None
        beside = PathFinder.find_spec(name, self.places)
        if is_built_in(name):
            shadows = name == self._top != "throng_sim" and beside and beside.origin
            return _source(beside) if shadows else None
        installed = _installed(name)
        is_beside = bool(beside and installed) and _source(beside) == _source(installed)
        if installed and name != self._top and not is_beside and self._is_foreign(installed):
            return None
        if installed and installed.origin and not (beside and beside.origin):
            return _source(installed)
        # Only the folders of a namespace package add up; else the first that has it counts.
        return _source(PathFinder.find_spec(name, [*self.places, *sys.path]) or installed)

    def _is_foreign(self, spec: ModuleSpec) -> bool:
        """A library that was not installed together with the user's module."""
        own = self._own_distribution
        return is_library(spec) and (own is None or distribution(spec) != own)

    @cached_property
    def _own_distribution(self) -> Path | None:
        spec = _installed(self._top)
        return distribution(spec) if spec and _source(spec) == self.find(self._top) else None

    def inventory(self) -> Inventory:
        """Follows every `import` statement, those in functions too."""
        found, waiting, seen = Inventory(), [self.name], set()
        while waiting:
            if (name := waiting.pop()) in seen or not name:
                continue
            seen.add(name)
            waiting.append(name.rpartition(".")[0])
            if source := self.find(name):
                with suppress(OSError):  # each run will say so
                    content = source.file.read_bytes() if source.file else None
                    source = replace(source, content=content)
                found.modules[name] = source
                if source.file and source.content is not None:
                    label = self._label(name, source.file, bool(source.folders))
                    found.fingerprints[label] = fingerprint(source.content)
                    waiting += _imports(name, source)
            elif "." not in name and not is_built_in(name) and (spec := _installed(name)):
                for label, file in locally_built(spec).items():
                    with suppress(OSError):
                        found.fingerprints[label] = fingerprint(file.read_bytes())
        return found

    def _label(self, name: str, file: Path, is_package: bool) -> str:
        packages = name.split(".")[: None if is_package else -1]
        label = Path(*packages, file.name)
        if self._script and self._script.parent / label == file:
            label = self._script_as_given.parent / label
            for place in self.places[1:]:
                label = label.relative_to(place) if label.is_relative_to(place) else label
        return label.as_posix()


def names_in(source: Source) -> set[str] | None:
    """What a module defines. None where only running it could tell, as with `import *`."""
    if not (source.file and source.file.suffix == ".py"):
        return None
    text = source.file.read_bytes()
    tree = ast.parse(text, source.file)
    named = (getattr(node, "name", None) or getattr(node, "id", None) for node in ast.walk(tree))
    if {"*", "__getattr__", "globals", "vars", "exec", "setattr"}.intersection(named):
        return None
    symbols = symtable(decode_source(text), str(source.file), "exec").get_symbols()
    return {s.get_name() for s in symbols if s.is_local() or s.is_declared_global()}


def _installed(name: str, folders: Sequence[str] | None = None) -> ModuleSpec | None:
    """What Python would import, whether or not it has imported something of that name."""
    for finder in sys.meta_path:
        if not getattr(finder, "finds_user_code", False):
            with suppress(AttributeError, ImportError, KeyError, ValueError):
                if spec := finder.find_spec(name, folders):
                    return spec
    return None


def _source(spec: ModuleSpec | None) -> Source | None:
    if spec is None:
        return None
    folders = spec.submodule_search_locations
    return Source(
        Path(spec.origin).absolute() if spec.origin else None,
        None if folders is None else list(dict.fromkeys(folders)),
    )


def _imports(name: str, source: Source) -> Iterator[str]:
    """Every name that may be a module which this one imports."""
    package = name if source.folders else name.rpartition(".")[0]
    with suppress(SyntaxError, ValueError):  # a compiled module, or one that each run will report
        for node in ast.walk(ast.parse(source.content or b"")):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                with suppress(ImportError):
                    base = resolve_name("." * node.level + (node.module or ""), package)
                    yield from (f"{base}.{alias.name}" for alias in node.names)
