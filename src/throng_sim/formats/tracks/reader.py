"""From a file of recorded tracks to `Tracks` in seconds and metres.

It takes what the file or the scenario states. What they leave open is asked for, or is taken to be
metres and seconds if people then walk.
"""

import gzip
import io
import warnings
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from throng_sim.core import limits
from throng_sim.core.arrays import Ints
from throng_sim.core.errors import InputError, InputWarning, Problem, suggestion
from throng_sim.formats.text_files import decoded, read_bytes
from throng_sim.formats.tracks.headerless import known_layout
from throng_sim.formats.tracks.layout import MARKED_ID, METRES, SECONDS, Layout, layout_of
from throng_sim.formats.tracks.speeds import Reading, check_speeds
from throng_sim.formats.tracks.table import Table
from throng_sim.world.tracks import TrackFile, Tracks

_HEAD = 2**16  # characters in which the header and the first row must lie
_MANY = 10  # people; so many with one row each mean that the ids number the rows
_OUR_COLUMNS = {"frame": 0, "time": 1, "id": 2, "actor": 3, "x": 4, "y": 5}  # of trajectories.csv


def read_tracks(path: Path, about: TrackFile) -> Tracks:
    try:
        text = _text(path)
        layout = layout_of(text[:_HEAD].split("\n"), about.columns)
        if not layout.columns:
            layout = known_layout(text, layout, about)
        tracks = _tracks(text, layout, about, path.name)
    except InputError as error:
        raise InputError(*(Problem(f"{about.file}: {p.message}") for p in error.problems)) from None
    return tracks


def _text(path: Path) -> str:
    content = read_bytes(path, limits.TRACK_FILE_BYTES)
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.TRACK_FILE_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"cannot be unpacked: {error}") from None
        if len(content) > limits.TRACK_FILE_BYTES:
            raise InputError(f"unpacks to more than {limits.TRACK_FILE_BYTES / 2**20:g} MiB")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("is a spreadsheet or an archive; save the table as CSV")
    return decoded(content)


def _tracks(text: str, layout: Layout, about: TrackFile, name: str) -> Tracks:
    clock = "time" if "time" in layout.columns else "frame"
    wanted = {key: layout.columns[key] for key in (clock, "id", "x", "y")}
    if "actor" in layout.columns:
        wanted["actor"] = layout.columns["actor"]
    table = Table(text, layout, wanted, {"id", "actor"})
    if not len(table.columns["x"]):
        raise InputError("has no row with a place in it")
    reading = _reading(layout, about)
    time = table.columns[clock]
    time = time / reading.frame_rate if reading.frame_rate else time * reading.seconds
    rows = _rows_of_actor(table, about.actor, name)
    labels, person = _people(table, rows)
    x, y = (table.columns[axis][rows] * reading.metres for axis in "xy")
    tracks = _sorted(Tracks(person, time[rows], x, y, labels, float(time.min())))
    if len(labels) == len(tracks.person) >= _MANY and not about.columns:
        raise InputError("has each id in one row only; name the person's column `id`, in `columns`")
    if not (reading.stated or layout.columns.items() >= _OUR_COLUMNS.items()):
        check_speeds(tracks, reading)
    return tracks


def _reading(layout: Layout, about: TrackFile) -> Reading:
    """The scenario's word comes before the file's. A `frame_rate` makes a `time` count frames."""
    unit, time_unit = about.unit or layout.unit, about.time_unit or layout.time_unit
    has_time, has_frames = (name in layout.columns for name in ("time", "frame"))
    in_frames = not (about.time_unit or (has_time and (has_frames or not about.frame_rate)))
    rate = (about.frame_rate or layout.frame_rate) if in_frames else None
    if in_frames and not rate:
        raise InputError(
            "counts frames, and does not say how many a second; set `frame_rate`, "
            "or `time_unit` if they are times"
        )
    told = about.unit, about.time_unit or (in_frames and about.frame_rate)
    stated = all(told if any(told) else (unit, rate or time_unit, not layout.assumed))
    seconds = 1 / rate if rate else SECONDS[time_unit or "s"]
    return Reading(METRES[unit or "m"], seconds, rate, stated, layout.assumed)


def _rows_of_actor(table: Table, actor: str | None, name: str) -> NDArray[Any] | slice:
    known = table.labels.get("actor", {})
    if actor is None:
        if len(known) > 1:
            message = f"{name}: playing all of {', '.join(known)} as people; `actor` picks one"
            warnings.warn(message, InputWarning, stacklevel=2)
        return slice(None)
    numbers = [n for whole, n in known.items() if actor in (whole, whole.partition("/")[0])]
    if not numbers:
        raise InputError(f"has no actor '{actor}'; {suggestion(actor, known)}")
    return np.isin(table.columns["actor"], numbers)


def _people(table: Table, rows: NDArray[Any] | slice) -> tuple[NDArray[Any], Ints]:
    """The sorted ids, and each row's place among them."""
    ids, person = np.unique(table.columns["id"][rows], return_inverse=True)
    if len(ids) > limits.AGENTS:
        raise InputError(f"has {len(ids):,} people, more than the limit of {limits.AGENTS:,}")
    if "id" in table.labels:
        for label in (known := table.labels["id"]):
            if (marked := MARKED_ID.fullmatch(label)) and marked[1] in known:
                raise InputError(
                    f"has the ids '{label}' and '{marked[1]}'; if the rows of the first are "
                    "comments, put a blank after their mark, or else rename it"
                )
        texts = np.array(list(known))[ids.astype(np.int64)]
        ids, ranks = np.unique(texts, return_inverse=True)
        person = ranks[person]
    return ids, person.astype(np.int32)


def _sorted(tracks: Tracks) -> Tracks:
    """By person and time, without rows that only repeat another."""
    order = np.argsort(tracks.person, kind="stable")
    same_person = np.diff(tracks.person[order]) == 0
    if np.any(same_person & (np.diff(tracks.time[order]) < 0)):
        order = np.lexsort((tracks.time, tracks.person))
    person = tracks.person[order]
    time, x, y = (column[order] for column in (tracks.time, tracks.x, tracks.y))
    again = np.flatnonzero(same_person & (np.diff(time) == 0)) + 1
    if len(moved := again[(x[again] != x[again - 1]) | (y[again] != y[again - 1])]):
        label = tracks.labels[person[moved[0]]].item()
        who = label if isinstance(label, str) else f"{label:.12g}"
        raise InputError(f"person {who} is in two places at {time[moved[0]]:.12g} s")
    if len(again):
        person = np.delete(person, again)
        time, x, y = (np.delete(column, again) for column in (time, x, y))
    return replace(tracks, person=person, time=time, x=x, y=y)
