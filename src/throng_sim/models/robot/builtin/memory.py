"""What the controller knows beyond the map: the agents and the obstacles that it has seen."""

import numpy as np
from numpy.typing import NDArray

from throng_sim.core.arrays import Mask, Vectors
from throng_sim.core.compiled import direct, inlined_leaf, kernel
from throng_sim.core.records import record_dtype
from throng_sim.core.structs import Struct, array_of
from throng_sim.core.vectors import as_vectors, length, scaled
from throng_sim.world.agents import Agents, Kind
from throng_sim.world.grid import FREE, OCCUPIED, Grid
from throng_sim.world.walls import Walls, way_clear

Tracks = NDArray[np.void]
TRACK = record_dtype(
    [
        *(("id", "i8"), ("place", "c16"), ("velocity", "c16"), ("speed", "f8"), ("radius", "f8")),
        *(("seen", "f8"), ("stood_at", "c16"), ("stood_since", "f8")),
    ]
)
"""An agent as the controller believes it to be, and when it was last seen."""

_REMEMBERED = 1.0  # seconds for which one who is lost from sight is taken to walk on
_SWAY = 0.2  # metres that an agent may move and still count as standing in one place
_PERSON = int(Kind.PERSON)


class Memory(Struct):
    period: float  # seconds between two looks
    delay: float  # seconds by which people's records are old
    blur: float  # metres by which they are unsure
    store: Tracks = array_of(TRACK)
    count: int  # of the rows in use
    first_stood: float  # the least `stood_since` among those

    def take_in(self, seen: Agents, time: float) -> None:
        if (most := 2 * self.count + len(seen)) > len(self.store):
            self.store = np.resize(self.store, 2 * most)
        _take_in(self, seen, time)


@inlined_leaf
def tracks_in(memory: Memory) -> Tracks:
    return memory.store[: memory.count]


@direct
def _take_in(memory: Memory, seen: Agents, time: float) -> None:
    """The new tracks are made behind the old ones, and then take their place."""
    before, tracks, count = tracks_in(memory), memory.store[memory.count :], len(seen)
    rising, first = True, 0  # where the ids rise, as is usual, a search goes on from the last
    for row in range(count):
        agent, track = seen[row], tracks[row]
        person, velocity = agent["kind"] == _PERSON, complex(agent["vx"], agent["vy"])
        track["place"] = complex(agent["x"], agent["y"]) + scaled(velocity, person * memory.delay)
        track["id"], track["velocity"], track["seen"] = agent["id"], velocity, time
        track["radius"] = agent["radius"] + person * memory.blur
        track["speed"] = length(track["velocity"])
        track["stood_at"], track["stood_since"] = track["place"], time
        rising = rising and (row == 0 or seen[row - 1]["id"] <= agent["id"])
    for old in before:
        lost = True
        first = first if rising and first > 0 and seen[first - 1]["id"] < old["id"] else 0
        for row in range(first, len(seen)):
            track = tracks[row]
            if rising and track["id"] > old["id"]:
                break
            first += track["id"] < old["id"]
            if track["id"] == old["id"]:
                lost = False
                stayed = length(track["place"] - old["stood_at"]) < _SWAY + memory.blur
                if stayed and old["stood_since"] < track["stood_since"]:
                    track["stood_at"], track["stood_since"] = old["stood_at"], old["stood_since"]
        if lost and time - old["seen"] < _REMEMBERED:
            tracks[count] = old
            tracks[count]["place"] += scaled(old["velocity"], memory.period)
            count += 1
    memory.count, memory.first_stood = count, np.inf
    for row in range(count):
        memory.store[row] = tracks[row]
        memory.first_stood = min(memory.first_stood, memory.store[row]["stood_since"])


class KnownMap:
    """The map, with those cells of the obstacles that have been in sight."""

    def __init__(self) -> None:
        self.grid: Grid | None = None
        self._world: Grid | None = None
        self._known = self._doubtful = np.zeros(0, np.int64)  # cells, counted row by row

    def look(self, world: Grid | None, eye: complex, reach: float) -> None:
        """Take in a changed map, and the obstacles that have come or gone within sight."""
        mapped = world.mapped if world else None
        if world is None or world is mapped:
            self.grid = self._world = world
            return
        before = self._world
        if world is not before:
            if before is None or not _same_cells(before, world):
                self._known = self._known[:0]
            self._world, self._doubtful = world, self._differences(world, mapped)
        centres = as_vectors(world.centres(*np.divmod(self._doubtful, world.width)))
        seen = _in_sight(world.walls, eye, centres, reach)
        self._known = np.setxor1d(self._known, self._doubtful[seen]) if seen.any() else self._known
        self._doubtful = self._doubtful[~seen]
        if not len(self._known):
            self.grid = mapped
        elif seen.any() or before is None or before.mapped is not mapped:
            data = mapped.data.copy() if mapped else np.full_like(world.data, FREE)
            data.flat[self._known] = OCCUPIED
            self.grid = Grid(data, world.resolution, world.origin, world.allow_unknown)

    def _differences(self, world: Grid, mapped: Grid | None) -> NDArray[np.int64]:
        """The cells on obstacles' rims that are not known, and the known ones that have gone."""
        free = np.pad(world.walkable, 1)
        rim = ~world.walkable & (
            free[2:, 1:-1] | free[:-2, 1:-1] | free[1:-1, 2:] | free[1:-1, :-2]
        )
        unknown = np.setdiff1d(
            np.flatnonzero(rim & mapped.walkable if mapped else rim), self._known
        )
        return np.union1d(unknown, self._known[world.walkable.flat[self._known]])


def _same_cells(first: Grid, second: Grid) -> bool:
    return first.data.shape == second.data.shape and np.array_equal(
        first.corners(), second.corners()
    )


@kernel
def _in_sight(walls: Walls, eye: complex, centres: Vectors, reach: float) -> Mask:
    """A cell is, if the place just before one of its sides is."""
    seen = np.zeros(len(centres), np.bool_)
    across = scaled(complex(walls.cos, walls.sin), walls.resolution)
    for cell, centre in enumerate(centres):
        if length(centre - eye) <= reach:
            for side in (across, 1j * across, -across, -1j * across):
                seen[cell] = seen[cell] or way_clear(walls, eye, centre + side, 0.0)
    return seen
