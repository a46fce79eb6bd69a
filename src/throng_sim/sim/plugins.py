"""Loads a user's `module:function`. This runs the user's code.

Each load has its own copy of the user's modules, so that what they remember cannot leak from one
run or robot to the next. Libraries are shared, as is what the calling program imported itself.
"""

import importlib
import sys
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, lru_cache, partial
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from throng_sim.core.errors import InputError, suggestion
from throng_sim.sim.libraries import is_built_in, is_library
from throng_sim.sim.sources import Inventory, Search, Source, names_in


def import_callable(reference: str, folder: Path) -> Callable[..., Any]:
    """The function, from fresh copies of its module and of the user's modules that it imports."""
    module_name, name = _parts(reference)
    code = _UserCode(Search(module_name, folder), _IMPORTS.pinned.get(module_name, Inventory()))
    try:
        module = _IMPORTS.call(code, code.load)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(
            f"'{reference}': importing it raised {type(error).__name__}: {error}"
        ) from error
    if module is None:
        raise _no_module(reference)
    found = getattr(module, name, None)
    if not callable(found):
        raise _no_function(
            reference, [key for key, value in vars(module).items() if callable(value)]
        )
    return found if isinstance(found, type) else _Function(found, code)


def find_callable(reference: str, folder: Path) -> Callable[..., Any]:
    """As `import_callable`, but the module is only read. It runs once the function is called."""
    module_name, name = _parts(reference)
    search = Search(module_name, folder)
    if not (source := search.find(search.name)) and not is_built_in(search.name.partition(".")[0]):
        raise _no_module(reference)
    try:
        names = names_in(source) if source else None
    except (OSError, SyntaxError, ValueError) as error:
        raise InputError(f"'{reference}': {type(error).__name__}: {error}") from error
    if names is not None and name not in names:
        raise _no_function(reference, names)
    load = cache(partial(import_callable, reference, folder))
    return lambda *args, **keys: load()(*args, **keys)


def _parts(reference: str) -> tuple[str, str]:
    module_name, _, name = reference.rpartition(":")
    if not (module_name and name):
        raise InputError(f"'{reference}' should be module:function")
    importlib.invalidate_caches()
    return module_name, name


def _no_module(reference: str) -> InputError:
    return InputError(
        f"'{reference}': no module '{reference.rpartition(':')[0]}' lies beside the scenario or in "
        "the working folder, or is installed"
    )


def _no_function(reference: str, offered: Iterable[str]) -> InputError:
    name = reference.rpartition(":")[2]
    return InputError(f"'{reference}': there is no function '{name}'; {suggestion(name, offered)}")


def inventory(module: str, folder: Path) -> Inventory:
    """The code that `import_callable` would run for this module, read now and not run."""
    importlib.invalidate_caches()
    search = Search(module, folder)
    return _IMPORTS.call(_UserCode(search, Inventory()), search.inventory)  # type: ignore[no-any-return]


def pin(inventories: Mapping[str, Inventory]) -> None:
    """In this process, these modules have the given code, whatever this machine's files hold."""
    _IMPORTS.pinned = inventories


def libraries_among(modules: Iterable[str]) -> list[str]:
    """Those of these loaded modules that are no user's code."""

    def is_of_a_library(name: str) -> bool:
        top = name.partition(".")[0]
        spec = getattr(sys.modules.get(top), "__spec__", None)
        return top not in _IMPORTS.users and spec is not None and is_library(spec)

    return list(filter(is_of_a_library, modules))


class _UserCode:
    """One copy of a user's modules."""

    def __init__(self, search: Search, pins: Inventory) -> None:
        self._search, self._pins = search, pins.modules
        self._names: set[str] = set()
        self._hidden: dict[str, ModuleType] = {}
        self._added_to_path: list[str] = []

    def load(self) -> ModuleType | None:
        """The named module runs again even if the calling program has imported it."""
        name = self._search.name
        if package := name.rpartition(".")[0]:
            try:
                importlib.import_module(package)
            except ModuleNotFoundError as error:
                if not f"{package}.".startswith(f"{error.name}."):
                    raise
                return None
        if name in self._names and name in sys.modules:  # its package has just imported it
            return sys.modules[name]
        is_new = name not in sys.modules
        spec = self.spec(name, None, claim=is_new) or _library_spec(name)
        if spec is None:
            return None
        module = module_from_spec(spec)
        if is_new:  # dataclasses and pickle look their module up by name
            _register(name, module)
        if spec.loader:
            spec.loader.exec_module(module)
        return module

    def spec(
        self, name: str, folders: Sequence[str] | None, claim: bool = True
    ) -> ModuleSpec | None:
        """None leaves the module to Python."""
        here, pin = self._search.find(name, folders), self._pins.get(name)
        # A pinned module keeps this machine's path, as its data files may lie beside it.
        source = here if here and (not pin or bool(here.file) == bool(pin.file)) else pin
        if source is None:
            return None
        if claim:
            self._names.add(name)
            _IMPORTS.users.add(name.partition(".")[0])
        return _spec(name, source, pin.content if pin else None)

    def show(self) -> None:
        self._added_to_path = [place for place in self._search.places if place not in sys.path]
        sys.path += self._added_to_path  # for the threads and processes that it starts
        for name in sorted(self._hidden.keys() - sys.modules.keys()):
            _register(name, self._hidden.pop(name))
            self._names.add(name)

    def hide(self) -> None:
        sys.path[:] = [place for place in sys.path if place not in self._added_to_path]
        for name in sorted(self._names & sys.modules.keys()):
            if str(getattr(sys.modules[name], "__file__", "")).endswith(".so"):
                continue  # a compiled module cannot be loaded twice
            module = self._hidden[name] = sys.modules.pop(name)
            package, _, leaf = name.rpartition(".")
            if getattr(sys.modules.get(package), leaf, None) is module:
                delattr(sys.modules[package], leaf)
        self._names.clear()


def _register(name: str, module: ModuleType) -> None:
    sys.modules[name] = module
    package, _, leaf = name.rpartition(".")
    if package in sys.modules:
        vars(sys.modules[package]).setdefault(leaf, module)


def _library_spec(name: str) -> ModuleSpec | None:
    try:
        return importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return None


def _spec(name: str, source: Source, content: bytes | None) -> ModuleSpec | None:
    file = source.file
    if file is None:
        spec = ModuleSpec(name, None, is_package=True)
        spec.submodule_search_locations = source.folders
        return spec
    if content is None and not file.is_file():  # as in a zip file
        return None
    loader = None
    if file.suffix == ".py":
        loader = _Loader(name, str(file), file.read_bytes() if content is None else content)
    return spec_from_file_location(
        name, file, loader=loader, submodule_search_locations=source.folders
    )


class _Loader(SourceFileLoader):
    """Uses no `.pyc`, which misses an edit that keeps the file's size and its second."""

    def __init__(self, name: str, path: str, content: bytes) -> None:
        super().__init__(name, path)
        self._content = content

    def get_data(self, path: str) -> bytes:
        return self._content if path == self.path else super().get_data(path)

    def get_code(self, fullname: str | None) -> CodeType:
        return _compiled(self._content, self.path)


@lru_cache(maxsize=1024)
def _compiled(content: bytes, path: str) -> CodeType:
    return compile(content, path, "exec", dont_inherit=True)


class _Imports:
    """A process has one `sys.modules`, so the copies take turns in it.

    The one that ran last stays there, which makes the calls of a lone controller cost nothing.
    """

    finds_user_code = True

    def __init__(self) -> None:
        self.pinned: Mapping[str, Inventory] = {}
        self.users: set[str] = set()
        """The top-level names that have been loaded as a user's."""
        self._turn = threading.RLock()
        self._shown: _UserCode | None = None
        self.caller: int | None = None

    def call(
        self, code: _UserCode, function: Callable[..., Any], /, *args: Any, **keys: Any
    ) -> Any:
        with self._turn:
            outer = self._shown if self.caller else None  # a controller may run a simulation
            self._show(code)
            self.caller = threading.get_ident()
            try:
                return function(*args, **keys)
            finally:
                if outer:
                    self._show(outer)
                else:
                    self.caller = None

    def _show(self, code: _UserCode) -> None:
        if code is not self._shown:
            if self._shown:
                self._shown.hide()
            if self not in sys.meta_path:
                sys.meta_path.insert(0, self)
            code.show()
            self._shown = code

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        """Python asks this first, for every import."""
        if self._shown and self.caller == threading.get_ident():
            return self._shown.spec(name, path)
        return None


_IMPORTS = _Imports()


class _Function:
    """A user's function, which imports from its own copy of the modules also when it is called."""

    def __init__(self, function: Callable[..., Any], code: _UserCode) -> None:
        self.__wrapped__, self._user_code = function, code

    def __call__(self, *args: Any, **keys: Any) -> Any:
        return _IMPORTS.call(self._user_code, self.__wrapped__, *args, **keys)

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "__wrapped__"), name)

    def __deepcopy__(self, memo: object) -> "_Function":
        """As with any function, a copy of a simulation shares it."""
        return self
