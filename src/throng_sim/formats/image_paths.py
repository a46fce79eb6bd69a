"""Finds the image that a map's YAML names, however the path was written."""

import os
import unicodedata
import warnings
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from throng_sim.core.errors import InputError, InputWarning, likely_word


def find_image(written: str, yaml_path: Path) -> Path:
    """The file at that path; failing that, with a warning, one of that name beside the YAML."""
    # A YAML that is a link (as colcon's --symlink-install makes) may have its image at either end.
    folders = dict.fromkeys((yaml_path.parent, Path(os.path.realpath(yaml_path)).parent))
    spellings = list(dict.fromkeys(_spellings(written)))
    meant = [path for text in spellings for folder in folders for path in _paths(text, folder)]
    for path in meant:
        if os.path.isfile(path):
            return path
    beside = _files_in(yaml_path.parent)
    names = [text.rpartition("/")[2] for text in spellings]
    found = [name for name in names if name in beside] or [
        file for file in beside if _folded(file) in map(_folded, names)
    ]
    if found:
        message = (
            f"{yaml_path}: image: there is no '{written}'; using '{found[0]}' beside this file"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
        return yaml_path.parent / found[0]
    if written.startswith("package://"):
        looked = "in the packages on AMENT_PREFIX_PATH; source your workspace"
    elif "://" in written and not written.startswith("file://"):
        looked = "on this computer only; put the image beside this file"
    else:
        looked = f"for {os.path.abspath(meant[0])}"
    close = likely_word(names[0], (name for name in beside if name != yaml_path.name))
    hint = f"; did you mean '{close}'?" if close else ""
    if not written.isascii():
        hint += "; if the name looks garbled, save this file as UTF-8"
    raise InputError(f"there is no file '{written}' (looked {looked}){hint}")


def _spellings(written: str) -> Iterator[str]:
    slashed = written.strip().replace("\\", "/")
    yield written
    yield slashed
    if "://" in slashed:
        yield unquote(slashed)
    if not slashed.isascii():
        yield unicodedata.normalize("NFC", slashed)
        yield unicodedata.normalize("NFD", slashed)  # as macOS writes accents


def _paths(text: str, folder: Path) -> list[Path]:
    if text.startswith("package://"):
        prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
        return [Path(prefix, "share", text.removeprefix("package://")) for prefix in prefixes]
    if text.startswith("file://"):
        text = text.removeprefix("file://localhost").removeprefix("file://")
    return [folder / os.path.expanduser(text)]


def _files_in(folder: Path) -> list[str]:
    try:
        return sorted(entry.name for entry in os.scandir(folder) if entry.is_file())
    except OSError:
        return []


def _folded(name: str) -> str:
    """Windows and macOS take a name in any letter case."""
    return unicodedata.normalize("NFC", name).casefold()
