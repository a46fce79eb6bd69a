"""Finds the maps and scenarios that ship with the package, however it was installed."""

import os
from functools import cache
from pathlib import Path
from urllib.parse import unquote

from throng_sim.core.errors import InputError, Problem, suggestion


def share_folder() -> Path:
    """The folder that holds `maps/`, `config/` and `launch/`: the checkout, or `share/`."""
    return _found_once()


@cache
def _found_once() -> Path:
    for parent in Path(__file__).resolve().parents:
        for folder in (parent, parent / "share" / "throng_sim"):
            if (folder / "package.xml").is_file() and (folder / "maps").is_dir():
                return folder
    raise InputError("this install of throng_sim has lost its share/throng_sim folder; reinstall")


def bundled(folder: str) -> dict[str, Path]:
    """The YAML files under `maps` or `config`, by name."""
    return {path.stem: path for path in sorted((share_folder() / folder).glob("*.yaml"))}


def locate(name: str | os.PathLike[str], folder: str, base: Path = Path()) -> Path:
    """The file that a user means: a path relative to `base`, a URL, or else a bundled name."""
    text = os.fspath(name)
    try:
        return existing_file(text, base)
    except InputError:
        stem, is_name = text.removesuffix(".yaml"), Path(text).name == text
        if is_name and os.path.isfile(ours := share_folder() / folder / f"{stem}.yaml"):
            return ours
        if not is_name or os.path.isdir(base / os.path.expanduser(text)):
            raise
    known = bundled(folder)
    raise InputError(f"'{text}' is neither a file nor a bundled name; {suggestion(stem, known)}")


def existing_file(text: str, base: Path) -> Path:
    """A path relative to `base`, also one written on Windows; or `file://` or `package://`."""
    spellings = (text, unquote(text) if "://" in text else text.replace("\\", "/"))
    candidates = [path for spelling in spellings for path in _paths_meant(spelling, base)]
    for candidate in candidates:
        if os.path.isfile(candidate):
            return candidate
    if text.startswith("package://"):
        looked = "in the packages on AMENT_PREFIX_PATH; source your workspace"
        raise InputError(Problem(f"there is no file '{text}' (looked {looked})"))
    path = candidates[0]
    if os.path.isdir(path):
        raise InputError(Problem(f"'{text}' is a folder, not a file"))
    raise InputError(Problem(f"there is no file '{text}' (looked for {os.path.abspath(path)})"))


def _paths_meant(text: str, base: Path) -> list[Path]:
    if not text.startswith("package://"):
        path = text.removeprefix("file://localhost").removeprefix("file://")
        return [base / os.path.expanduser(path)]
    package, _, rest = text.removeprefix("package://").partition("/")
    prefixes = filter(None, os.getenv("AMENT_PREFIX_PATH", "").split(os.pathsep))
    shares = [Path(prefix, "share", package) for prefix in prefixes]
    shares += [share_folder()] if package == "throng_sim" else []
    return [share / rest.lstrip("/") for share in shares]
