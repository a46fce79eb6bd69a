"""The recording as an actor. It reads nobody's records: its people cannot react."""

from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats, Ints, Vectors
from throng_sim.core.compiled import kernel
from throng_sim.core.vectors import as_points
from throng_sim.models.actor import Actor, Incident
from throng_sim.models.replay.config import ReplayConfig
from throng_sim.models.replay.placement import script_of
from throng_sim.models.shared.placement import on_cells
from throng_sim.models.stage import Snapshot, Stage
from throng_sim.world.agents import Kind, new_agents, with_motion

_STANDING = 0.1  # m/s; below this a track's direction is the tracker's noise, so the yaw holds
_ROUNDING = 1e-6  # seconds by which a sample may miss the tick that it belongs to


class Replay(Actor):
    def __init__(self, config: ReplayConfig, stage: Stage) -> None:
        assert stage.read_tracks
        self._script = script = script_of(config, stage, stage.read_tracks())
        self._first_id, self._radius, self._dt = stage.first_id, config.radius, stage.dt
        self._ends = float(script.leaves.max())
        self._yaws = np.zeros(len(script.person))
        self._seen = np.zeros(script.person[-1] + 1, np.bool_)
        self._grid = stage.opening.grid
        self._speeds, self._samples = 0.0, 0
        self._show(0.0)

    def step(self, now: Snapshot) -> None:
        self._show((now.tick + 1) * self._dt)

    def _show(self, time: float) -> None:
        script = self._script
        here = (script.enters <= time + _ROUNDING) & (time - _ROUNDING <= script.leaves)
        stretches = np.flatnonzero(here)
        places, velocities = interpolated(script.time, script.place, script.first, stretches, time)
        speeds = np.abs(velocities)
        walking = speeds > _STANDING
        self._yaws[stretches[walking]] = np.angle(velocities[walking])
        agents = new_agents(len(stretches), Kind.PERSON)
        agents["id"], agents["radius"] = self._first_id + script.person[stretches], self._radius
        self.agents = with_motion(agents, places, velocities, self._yaws[stretches])
        people, grid = script.person[stretches], self._grid
        if not self._seen[people].all():  # someone beside the map, or in a wall, is yet to appear
            self._seen[people] |= on_cells(grid, grid.walkable)(as_points(places)) if grid else True
        self._speeds, self._samples = self._speeds + speeds.sum(), self._samples + len(speeds)
        self.finished = time >= self._ends - _ROUNDING

    def summary(self) -> dict[str, Any]:
        return {
            "people": int(self._seen.sum()),
            "present": len(self.agents),
            "mean_speed": self._speeds / self._samples if self._samples else None,
        }

    def incidents(self) -> dict[str, list[Incident]]:
        if self._seen.any():
            return {}
        script, earliest = self._script, int(self._script.enters.argmin())
        at, note = script.place[script.first[earliest]], "the first person is due"
        advice = "check its `delay` and `window`, its `offset`, and the run's `duration`"
        time = float(script.enters[earliest])
        return {
            "people": [Incident(time, at.real, at.imag, f"{note}, but nobody appears; {advice}")]
        }


@kernel
def interpolated(
    times: Floats, samples: Vectors, first: Ints, stretches: Ints, time: float
) -> tuple[Vectors, Vectors]:
    """Places and velocities at `time`, on the straight line between the samples around it."""
    places = np.empty(len(stretches), np.complex128)
    velocities = np.zeros(len(stretches), np.complex128)
    for row, stretch in enumerate(stretches):
        before, after = first[stretch], first[stretch + 1] - 1
        while after - before > 1:
            middle = (before + after) // 2
            before, after = (middle, after) if times[middle] <= time else (before, middle)
        if after > before:
            velocities[row] = (samples[after] - samples[before]) / (times[after] - times[before])
        places[row] = samples[before] + velocities[row] * (time - times[before])
    return places, velocities
