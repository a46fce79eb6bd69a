"""Where others may go, besides straight on."""

import numpy as np

from throng_sim.core.compiled import inlined_leaf, kernel
from throng_sim.core.vectors import cross, dot, length, scaled, unit
from throng_sim.models.robot.builtin.memory import TRACK, Tracks
from throng_sim.models.robot.builtin.path import Path
from throng_sim.world.walls import Walls, way_clear

_RANGE = 4.0  # metres of the path ahead on which a walker's turn could catch the robot out
_TURNING_TIME = 2.5  # seconds; whoever would meet a wall sooner is about to turn
_WALKING = 0.3  # m/s
_TURN_DOUBT = 0.2  # metres by which the turn may be wider or tighter than expected
_SHUFFLING = 0.7  # m/s, half a walking pace; those who wait at the edge of a lane jostle slower
_BESIDE = 1.2  # metres from the path within which a walker shares its corridor


@kernel
def with_turns(walls: Walls, tracks: Tracks, path: Path, at: int) -> Tracks:
    """Twice each walker who comes down the path toward a bend: going straight on, and taking it."""
    here, found, count = path[at], np.empty(2 * len(tracks), TRACK), len(tracks)
    for row in range(len(tracks)):
        found[row] = tracks[row]
        place, velocity, speed = tracks[row]["place"], tracks[row]["velocity"], tracks[row]["speed"]
        if length(place - here["place"]) >= _RANGE or speed <= _WALKING:
            continue
        if way_clear(walls, place, place + scaled(velocity, _TURNING_TIME), 0.0):
            continue
        level = path[_level_with(path, at, place)]
        course, offset = level["heading"] * level["gear"], place - level["place"]
        if length(offset) < _BESIDE and dot(course, velocity) < 0:
            left = 1j * here["heading"] * here["gear"]
            beside = here["place"] + scaled(left, cross(course, offset))
            found[count] = tracks[row]
            found[count]["velocity"] = scaled(unit(beside - place), speed)
            found[count]["radius"] += _TURN_DOUBT
            count += 1
    return found[:count]


@inlined_leaf
def halt_shufflers(tracks: Tracks) -> None:
    """Take those who only shuffle as standing: carried on, their steps would bar every way."""
    for track in tracks:
        if track["speed"] < _SHUFFLING:
            track["velocity"], track["speed"] = 0j, 0.0


@inlined_leaf
def _level_with(path: Path, at: int, place: complex) -> int:
    """The nearest row of those within `_RANGE` ahead."""
    nearest = at
    for row in range(at, len(path)):
        if path[row]["along"] >= path[at]["along"] + _RANGE:
            break
        if length(path[row]["place"] - place) < length(path[nearest]["place"] - place):
            nearest = row
    return nearest
