"""What there is to sense at one tick, and where and when a sensor on the body does so."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from throng_sim.core.arrays import Vectors
from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.structs import Struct, array_of
from throng_sim.models.robot.drive import Motion
from throng_sim.models.robot.interface import Scan
from throng_sim.models.shared.others import other_states, outlines_of, records_of
from throng_sim.models.stage import Snapshot, State

Pose = tuple[float, float, float]


class Outlines(Struct):
    """Of the agents that are no discs."""

    ids: NDArray[np.int64] = array_of(np.int64)  # (m,)
    corners: Vectors = array_of(np.complex128, 2)  # (m, n) in the map frame; the last may repeat


NO_OUTLINES = Outlines()


def _outlines_in(states: Mapping[str, State]) -> Outlines:
    if not (found := outlines_of(states)):
        return NO_OUTLINES
    corners = np.empty((len(found), max(map(len, found.values()))), np.complex128)
    for row, outline in zip(corners, found.values(), strict=True):
        row[: len(outline)], row[len(outline) :] = outline, outline[-1]
    return Outlines(np.array(list(found), np.int64), corners)


@inlined_leaf
def outline_row(ids: NDArray[np.int64], agent_id: int) -> int:
    """An agent's row in `Outlines`, or -1 for a disc."""
    for row in range(len(ids)):
        if ids[row] == agent_id:
            return row
    return -1


class View:
    """The world round a robot at one tick. It never changes, so it may be sensed later."""

    def __init__(self, now: Snapshot, motion: Motion, robot: str) -> None:
        self.now, self.motion = now, motion
        self.states = states = other_states(now, (robot,))
        """Of the actors that it can meet."""
        self.others = records_of(states)
        self.scans: dict[object, Scan] = {}
        """By scanner, those that have been read."""
        self.outlines, self.signalled = NO_OUTLINES, False
        """Those that `states` have, and whether any of them signals anything."""
        for state in states.values():
            if state.signal:
                self.outlines, self.signalled = _outlines_in(states), True
                break

    def pose_of(self, mount: Pose) -> Pose:
        """In the map frame, of a sensor at `mount` on the body."""
        return composed(self.motion[:3], mount)


def composed(frame: Pose, pose: Pose) -> Pose:
    """A pose that is given in `frame`, as seen from where `frame` is given."""
    (x, y, yaw), (ahead, left, turned) = frame, pose
    cos, sin = math.cos(yaw), math.sin(yaw)
    return x + cos * ahead - sin * left, y + sin * ahead + cos * left, yaw + turned


def inverse(pose: Pose) -> Pose:
    x, y, yaw = pose
    return composed((0.0, 0.0, -yaw), (-x, -y, 0.0))


class Schedule:
    """The ticks at which a sensor takes a reading."""

    def __init__(self, rate: float | None, dt: float, control_every: int) -> None:
        self.period = max(1 / rate, dt) if rate else control_every * dt
        """Seconds between readings, on average."""
        self._per_tick = dt / self.period

    def due(self, tick: int) -> bool:
        per_tick = self._per_tick
        return (
            per_tick >= 1
            or tick == 0
            or (math.floor(tick * per_tick + 1e-6) > math.floor((tick - 1) * per_tick + 1e-6))
        )
