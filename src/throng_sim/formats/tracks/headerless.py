"""The columns of a file that does not name them: ETH/UCY's or Jülich's, or else it asks."""

import re
from dataclasses import replace

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.errors import InputError
from throng_sim.formats.tracks.layout import Layout
from throng_sim.formats.tracks.table import Table
from throng_sim.world.tracks import TrackFile

_SAMPLE = 2**20  # characters that are looked at
_OBSMAT = {"frame": 0, "id": 1, "x": 2, "y": 4}  # of eight; z and its velocity are 0
_ETH_UCY_ROW = re.compile(r"\d+(\.0)?\s+\d+\.0\s")  # their four-column files write an id as 1.0
_ETH_UCY_STEP = 0.4  # seconds between the marks of the ETH and UCY recordings
_ETH_UCY_FRAMES = (6, 10)  # frames between those marks: of ETH's 15 a second, and of 25
_HEAD_HEIGHTS = (80, 250)  # centimetres, from a small child's to above anyone's: Jülich's z


def known_layout(text: str, layout: Layout, about: TrackFile) -> Layout:
    """ETH/UCY has `frame id x y`, or ETH's own eight columns; Jülich has `id frame x y z`."""
    unknown = InputError(
        f"has {layout.width} columns and no header; give `columns`, as in [time, id, x, y]"
    )
    if layout.width not in (4, 5, 8):
        raise unknown
    sample = text[: text.rfind("\n", 0, _SAMPLE)] if len(text) > _SAMPLE else text
    names = {f"column {n + 1}": n for n in range(layout.width)}
    values = list(Table(sample, layout, names, set()).columns.values())
    if layout.width == 8:
        if values[3].any() or values[6].any() or np.any(values[0] % 1):
            raise unknown
        columns = dict(_OBSMAT)
    elif _jumpiness(*values[:4]) < _jumpiness(values[1], values[0], *values[2:4]):
        columns = {"id": 0, "frame": 1, "x": 2, "y": 3}
    else:
        columns = {"frame": 0, "id": 1, "x": 2, "y": 3}
    ids, clock = values[columns["id"]], values[columns["frame"]]
    if not len(ids) or np.any(ids % 1):
        raise unknown
    layout = replace(layout, columns=columns)
    if np.any(clock % 1):
        columns["time"] = columns.pop("frame")
    elif columns["id"] == 0:
        low, high = _HEAD_HEIGHTS
        has_heights = layout.width == 5 and low <= np.median(values[4]) <= high
        if has_heights and not (about.unit or layout.unit):
            return replace(layout, unit="cm", assumed="centimetres, as in Jülich's files")
    elif not (about.frame_rate or about.time_unit or layout.frame_rate):
        first_row = sample.split("\n", layout.first_line + 1)[layout.first_line]
        is_theirs = layout.width == 8 or (layout.width == 4 and _ETH_UCY_ROW.match(first_row))
        if is_theirs and (step := _usual_step(ids, clock, clock)) in _ETH_UCY_FRAMES:
            rate = step / _ETH_UCY_STEP
            assumed = f"{rate:g} frames a second (of ETH and UCY, `eth` has 15 and the others 25)"
            return replace(layout, frame_rate=rate, assumed=assumed)
    return layout


def _jumpiness(ids: Floats, clock: Floats, x: Floats, y: Floats) -> float:
    """The usual length of a step if these were the ids; the true ids give the short steps."""
    return np.inf if np.any(ids % 1) else _usual_step(ids, clock, x + 1j * y)


def _usual_step(ids: Floats, clock: Floats, values: Floats) -> float:
    """By how much `values` change from a person's row to their next."""
    order = np.lexsort((clock, ids))
    steps = np.abs(np.diff(values[order]))[np.diff(ids[order]) == 0]
    return float(np.median(steps)) if len(steps) else np.inf
