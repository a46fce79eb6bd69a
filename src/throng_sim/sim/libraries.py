"""Tells a library, which is imported once, from a user's code, which each run imports afresh."""

import site
import sys
import sysconfig
from contextlib import suppress
from functools import cache
from importlib.machinery import ModuleSpec
from pathlib import Path

_SYSTEM = ("/usr/lib/", "/usr/lib64/", "/opt/ros/")  # where apt and dnf install
_SYSTEM_SCRIPTS = ("/etc/", "/lib/", "/run/", "/usr/share/")


def is_built_in(name: str) -> bool:
    """Whether this top-level name is Python's own, or ours."""
    return name in sys.stdlib_module_names or name == "throng_sim"


def is_library(spec: ModuleSpec) -> bool:
    """Whether a top-level module came from a package index or the system, or has compiled parts.

    Pure Python that was installed from a folder, a file or a repository, as with colcon, is not.
    """
    place = _place(spec)
    return is_built_in(spec.name) or place is None or _is_library(place)


def locally_built(spec: ModuleSpec) -> dict[str, Path]:
    """The code files of a library that can change under one version, as a user's C++ does."""
    place = _place(spec)
    if place is None or _is_published(place):
        return {}
    files = [place] if place.is_file() else [*place.rglob("*.py"), *place.rglob("*.so")]
    return {file.relative_to(place.parent).as_posix(): file for file in files}


def is_system_file(path: Path) -> bool:
    """Whether a module's file is the system's, Python's, or a published library's."""
    for root in map(Path, (*site.getsitepackages(), site.getusersitepackages())):
        if root in path.parents:
            return _is_published(root / path.relative_to(root).parts[0])
    return str(path).startswith((*_SYSTEM, *_SYSTEM_SCRIPTS, sysconfig.get_path("stdlib")))


def distribution(spec: ModuleSpec) -> Path | None:
    """The metadata folder of what installed a top-level module."""
    place = _place(spec)
    return place and _distribution(place)


def _place(spec: ModuleSpec) -> Path | None:
    """A package's folder, or a module's file."""
    if folders := list(spec.submodule_search_locations or ()):
        return Path(folders[0])
    return Path(spec.origin) if spec.origin and spec.has_location else None


@cache
def _is_library(place: Path) -> bool:
    return _is_published(place) or place.suffix == ".so" or any(place.rglob("*.cpython-*.so"))


def _is_published(place: Path) -> bool:
    if str(place).startswith(_SYSTEM):
        return True
    if not (metadata := _distribution(place)):
        return False
    with suppress(OSError):  # conda's packages name the folder that they were built in
        if (metadata / "INSTALLER").read_bytes().strip() == b"conda":
            return True
    return not (metadata / "direct_url.json").exists()


@cache
def _distribution(place: Path) -> Path | None:
    """Reads the lists of files itself, as `packages_distributions` takes most of a second."""
    name, root = place.name.partition(".")[0], place.parent
    candidates = list(root.glob("*.dist-info"))
    if str(root) in (*site.getsitepackages(), site.getusersitepackages()):
        candidates += root.glob("*.egg-info")  # elsewhere, these are of checkouts and colcon
    candidates.sort(key=lambda folder: not folder.name.lower().startswith(f"{name.lower()}-"))
    for folder in candidates:
        for listing in ("RECORD", "top_level.txt"):
            with suppress(OSError):
                lines = "\n" + (folder / listing).read_text(errors="replace") + "\n"
                if any(f"\n{name}{end}" in lines for end in "/.\n"):
                    return folder
    return None
