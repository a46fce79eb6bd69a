"""ROS map files, read and written by the rules of Nav2's map server from Jazzy on."""

import os
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import yaml
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from throng_sim.core import limits
from throng_sim.core.errors import InputError, InputWarning, Problem, Problems, likely_word
from throng_sim.formats.bundled import locate
from throng_sim.formats.image_paths import find_image
from throng_sim.formats.map_images import MapImage, read_image
from throng_sim.formats.moving_ai import read_moving_ai
from throng_sim.formats.schema_errors import shown, validated
from throng_sim.formats.yaml_files import read_yaml
from throng_sim.world.grid import FREE, OCCUPIED, UNKNOWN, Grid
from throng_sim.world.schema import ANY_CASE, Number, Positive, Section, Share

UNKNOWN_GREY = 205
"""What map savers paint unexplored space."""

_GREY_NOISE = 8  # grey levels by which JPEG or an image editor may have moved it
_IMAGE_SUFFIXES = (".pgm", ".png", ".bmp", ".jpg", ".jpeg")
_FINEST = 1e-6  # metres a cell
_LONGEST_PATH = 4096  # characters: Linux's PATH_MAX
_OCCUPIED_THRESH, _FREE_THRESH = 0.65, 0.196  # as ROS's map_saver writes; grey 205 is unknown


def _flag(value: Any) -> Any:
    with suppress(ValueError):
        return float(value) if isinstance(value, str) else value
    return value.strip()


class MapFile(Section):
    """The keys of a map's YAML."""

    image: str
    resolution: Positive
    origin: tuple[Number, Number, Number]
    mode: Annotated[Literal["trinary", "scale", "raw"], ANY_CASE] = "trinary"
    negate: Annotated[bool, BeforeValidator(_flag)] = False
    occupied_thresh: Share = _OCCUPIED_THRESH
    free_thresh: Share = Field(_FREE_THRESH, validate_default=True)

    @field_validator("image")
    @classmethod
    def _a_name(cls, image: str) -> str:
        if not image.strip() or "\0" in image or len(image) > _LONGEST_PATH:
            raise ValueError("should be the path of an image")
        return image

    @field_validator("resolution")
    @classmethod
    def _not_too_fine(cls, resolution: float) -> float:
        if resolution < _FINEST:
            raise ValueError(f"should be at least {_FINEST:f} metres a cell")
        return resolution

    @field_validator("free_thresh")
    @classmethod
    def _below_occupied(cls, free: float, info: ValidationInfo) -> float:
        occupied = info.data.get("occupied_thresh", 1.0)
        if free > occupied and info.data.get("mode") != "raw":
            raise ValueError(f"should be at most occupied_thresh ({occupied:g})")
        return free

    def cell_values(self) -> NDArray[np.int8]:
        """(256,) the cell that each grey stands for."""
        grey = np.arange(256)
        if self.mode == "raw":
            return np.where(grey <= OCCUPIED, grey, UNKNOWN).astype(np.int8)
        occupancy = (grey if self.negate else 255 - grey) / 255
        free, occupied = self.free_thresh, self.occupied_thresh
        values = np.where(occupancy >= occupied, OCCUPIED, FREE)
        between = (free < occupancy) & (occupancy < occupied)
        share = (occupancy[between] - free) / (occupied - free)
        scaled = np.floor(100 * share + 0.5 + 1e-9)  # halves go up, whatever the rounding error
        values[between] = scaled if self.mode == "scale" else UNKNOWN
        return values.astype(np.int8)


def load_map(path_or_bundled_name: str | os.PathLike[str], *, allow_unknown: bool = False) -> Grid:
    """Read a ROS map's YAML, a Moving AI `.map` or a bundled map.

    With `allow_unknown`, cells of unknown occupancy are walkable.
    """
    path = locate(path_or_bundled_name, "maps")
    try:
        if path.suffix.lower() in _IMAGE_SUFFIXES:
            raise InputError(
                "is an image; give the YAML file that names it and holds its resolution and "
                f"origin, such as {path.with_suffix('.yaml').name}"
            )
        if path.suffix.lower() == ".map":
            return Grid(read_moving_ai(path), allow_unknown=allow_unknown)
        description, image = _read_parts(path)
    except InputError as error:
        raise InputError(*(p.under(file=str(path)) for p in error.problems)) from None
    cells = _cells(description, image, path)
    del image  # frees its memory before the grid copies the cells
    return Grid(cells[::-1], description.resolution, description.origin, allow_unknown)


def load_explored(path_or_bundled_name: str | os.PathLike[str]) -> Grid:
    """As `load_map`, but the grey of unexplored space is unknown whatever the thresholds say.

    A map whose floor is all of that grey is left as it is.
    """
    grid, path = load_map(path_or_bundled_name), locate(path_or_bundled_name, "maps")
    if path.suffix.lower() == ".map":
        return grid
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # they have just been given
        grey = _read_parts(path)[1].grey[::-1]
    unexplored = (grey >= UNKNOWN_GREY - _GREY_NOISE) & (grey <= UNKNOWN_GREY + _GREY_NOISE)
    if (grid.walkable & ~unexplored).any():
        return grid.with_data(np.where(grid.walkable & unexplored, UNKNOWN, grid.data))
    return grid


def _warn(path: Path, key: str, message: str) -> None:
    warnings.warn(str(Problem(message, key, str(path))), InputWarning, stacklevel=2)


def _read_parts(path: Path) -> tuple[MapFile, MapImage]:
    """The image is looked at even if other keys are wrong, so that all is reported at once."""
    keys = read_yaml(path)
    if not isinstance(keys, dict):
        held = "is empty" if keys is None else f"holds {shown(keys)}"
        raise InputError(f"{held}; a map has the keys image, resolution and origin")
    if "actors" in keys and "image" not in keys:
        raise InputError("is a scenario, not a map; give the file that its 'map' key names")
    problems = Problems()
    with problems.under():
        description = validated(MapFile, _with_usable_yaw(_own_keys(keys, path), path))
    if isinstance(keys.get("image"), str) and all(p.key != "image" for p in problems.found):
        with problems.under("image"):
            image_path = find_image(keys["image"], path)
            try:
                image = read_image(image_path)
            except InputError as error:
                raise InputError(f"'{keys['image']}' {error.problems[0].message}") from None
    problems.raise_any()
    for key in ("occupied_thresh", "free_thresh"):
        if key not in keys and description.mode != "raw":
            _warn(path, key, f"is missing, which Nav2 refuses; using {getattr(description, key)}")
    return description, image


def _own_keys(keys: dict[str, Any], path: Path) -> dict[str, Any]:
    """Drop the keys that other tools add. A misspelling of a missing key is kept, to be refused."""
    absent = [key for key in MapFile.model_fields if key not in keys]
    kept = {}
    for index, (key, value) in enumerate(keys.items()):
        if index >= limits.MISTAKES_SHOWN and key not in MapFile.model_fields:
            continue
        if key in MapFile.model_fields or (meant := likely_word(key, absent)) not in (None, "mode"):
            kept[key] = value
        else:
            hint = f"; did you mean '{meant}'?" if meant else ""
            _warn(path, key[:60], f"unknown key, ignored{hint}")
    return kept


def _with_usable_yaw(keys: dict[str, Any], path: Path) -> dict[str, Any]:
    """Map savers write `-nan` for the yaw of a quaternion that is all zeros."""
    origin = keys.get("origin")
    if not isinstance(origin, list) or len(origin) != 3 or not isinstance(origin[2], str | float):
        return keys
    if str(origin[2]).lower().lstrip("+-.") not in ("nan", "nan(ind)"):
        return keys
    _warn(path, "origin", f"the yaw is {origin[2]}; using 0")
    return keys | {"origin": [*origin[:2], 0.0]}


def _cells(description: MapFile, image: MapImage, path: Path) -> NDArray[np.int8]:
    """(height, width), top row first."""
    values = description.cell_values()
    cells = values[image.grey]
    if description.mode == "raw":
        return cells
    if image.transparent is not None:
        cells[image.transparent] = UNKNOWN
    if values[UNKNOWN_GREY] == FREE and np.any(cells[image.grey == UNKNOWN_GREY] == FREE):
        message = f"{description.free_thresh:g} reads the unknown grey {UNKNOWN_GREY} as free"
        _warn(path, "free_thresh", f"{message}, as Nav2 does; {_FREE_THRESH} keeps it unknown")
    if image.lossy and np.any(image.grey == UNKNOWN_GREY):
        _warn(path, "image", "JPEG blurs greys, so unknown cells may read as free; prefer PNG")
    return cells


def save_map(grid: Grid, yaml_path: str | os.PathLike[str]) -> None:
    """Write a YAML file, and a PNG of the same name beside it, that load back as `grid`."""
    from PIL import Image

    if grid.data.min() < UNKNOWN or grid.data.max() > OCCUPIED:
        raise InputError("a map with cells outside -1 to 100 cannot be saved")
    path = Path(yaml_path)
    image_path = path.with_suffix(".png")
    grey = grid.data.view(np.uint8)[::-1]  # as raw mode has it: unknown is 255
    graded = np.any((grid.data > FREE) & (grid.data < OCCUPIED))
    if not graded:
        shades = np.full(256, UNKNOWN_GREY, np.uint8)
        shades[[FREE, OCCUPIED]] = 254, 0
        grey = shades[grey]
    Image.fromarray(grey).save(image_path, compress_level=1)
    keys = {
        "image": image_path.name,
        "mode": "raw" if graded else "trinary",
        "resolution": grid.resolution,
        "origin": list(grid.origin),
        "negate": 0,
        "occupied_thresh": _OCCUPIED_THRESH,
        "free_thresh": _FREE_THRESH,
    }
    text = yaml.safe_dump(keys, sort_keys=False, default_flow_style=None, allow_unicode=True)
    path.write_text(text, encoding="utf-8")
