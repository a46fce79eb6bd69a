"""Takes each tick of a run, and keeps what the page and the pictures need."""

from collections.abc import Mapping

import numpy as np

from throng_sim.models.stage import Snapshot
from throng_sim.report.captures import Capture, is_robot
from throng_sim.report.history.map_patches import MapPatches
from throng_sim.report.history.robot_track import RobotTrack, Rows
from throng_sim.report.history.samples import Samples
from throng_sim.report.history.sketches import Sketches
from throng_sim.report.scene import outlines_of
from throng_sim.sim.scenario import Scenario
from throng_sim.world.agents import Agents, joined

FRAME_PERIOD = 0.1
"""Simulated seconds. Between frames so close, a straight line is right to a few millimetres."""
MOST_ROBOTS = 8
"""Only so many robots get a track, and so plots on the page."""

_BATCH = 30_000  # records; enough to spread numpy's overhead, and few enough to fit the cache


class History:
    def __init__(self, scenario: Scenario, period: float | None = None) -> None:
        """`period` is the seconds from one snapshot to the next, if that is not `dt`."""
        self.scenario, self.period = scenario, period or scenario.settings.dt
        self.outlines = outlines_of(scenario.cast)
        self.frames = Samples(stride=max(1, int(FRAME_PERIOD / self.period + 1e-6)))
        self.maps, self.sketches = MapPatches(), Sketches()
        self.robots: list[str] = []
        self._tracks: list[RobotTrack] = []
        self._begun = False
        self._waiting: list[tuple[int, dict[str, Agents]]] = []
        self._rows = 0

    def add(self, now: Snapshot, captures: Mapping[str, Capture] | None = None) -> None:
        if not self._begun:
            self.robots = [name for name, state in now.states.items() if is_robot(state.agents)]
            self._tracks = [RobotTrack(name, self.outlines) for name in self.robots[:MOST_ROBOTS]]
            self._begun = True
        self.frames.add(now)
        self.maps.add(now.time, now.grid)
        for name, capture in (captures or {}).items():
            if capture.sketch:
                self.sketches.add(name, now.time, capture.sketch)
        if self._tracks:
            agents = {name: state.agents for name, state in now.states.items()}
            self._waiting.append((now.tick, agents))
            self._rows += sum(map(len, agents.values()))
            if self._rows >= _BATCH:
                self.robot_tracks()

    def robot_tracks(self) -> list[RobotTrack]:
        """Ticks are added to the tracks in batches. This adds those that are still waiting."""
        waiting, self._waiting, self._rows = self._waiting, [], 0
        if waiting:
            ticks, batch = np.array([tick for tick, _ in waiting]), {}
            for name in waiting[0][1]:
                parts = [agents[name] for _, agents in waiting]
                batch[name] = Rows(ticks.repeat(list(map(len, parts))), joined(parts))
            for track in self._tracks:
                track.add(batch)
        return self._tracks
