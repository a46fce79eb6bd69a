"""A hunt's run: besides the verdict, how near it came to failing, and who was there if it did."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from throng_sim.models.robot.config import RobotConfig
from throng_sim.models.robot.metrics import STANDING_SPEED
from throng_sim.models.stage import Snapshot
from throng_sim.report.trajectory_reader import read_frames
from throng_sim.sim.scenario import Scenario
from throng_sim.studies.sweep.variant import Variant, run_one
from throng_sim.world.agents import IDS_PER_ACTOR, Agents, joined, motion_of
from throng_sim.world.shapes import facing, gap_to_point, shape_of, wall_gap

LONGEST_TIME_GAP = 60.0
"""Seconds: the time gap of a robot that drives toward nobody."""

_FEW = 32  # agents, who are all kept; of more, only those in `_REACH`
_REACH = 10.0  # metres round a robot; a jogger crosses that in over three seconds
_BODY = 0.2  # metres, the radius of someone whose record has none
_WALL_REACH, _WALL_EVERY = 2.0, 4  # metres to look for a wall, and ticks between looks
_BYSTANDERS = 3  # of whom a failure keeps the tracks
_TRACK_STEP, _TRACK_BEFORE, _TRACK_AFTER = 0.25, 20.0, 2.0  # seconds


def watched_run(variant: Variant, seed: int) -> dict[str, Any]:
    """As `run_one`, with `time_gaps` for each robot, and `bystanders` for each failure."""
    scenario, launcher = variant.scenario, variant.launcher
    watch = Watch(scenario)
    result = run_one(variant, seed, watch.see)
    if launcher:
        path = launcher.study_folder / launcher.run_folder(variant, seed) / "trajectories.csv"
        for tick, agents in read_frames(path, list(scenario.cast)):
            watch.add(scenario.time_at(tick), agents)
    trails = watch.trails
    result["time_gaps"] = {name: trail.time_gaps() for name, trail in trails.items()}
    result["bystanders"] = {
        key: list(trails[actor].bystanders(moment[0]))
        for key, moment in result.get("moments", {}).items()
        if (actor := key.partition(".")[0]) in trails
    }
    return result


class Watch:
    def __init__(self, scenario: Scenario) -> None:
        robots = {n: c for n, c in scenario.cast.items() if isinstance(c, RobotConfig)}
        self.trails = {name: _Trail(scenario, config) for name, config in robots.items()}

    def see(self, now: Snapshot) -> None:
        self.add(now.time, {name: state.agents for name, state in now.states.items()})

    def add(self, time: float, agents: Mapping[str, Agents]) -> None:
        for name, trail in self.trails.items():
            others = [records for actor, records in agents.items() if actor != name]
            trail.add(time, agents[name], joined(others or [agents[name][:0]]))


class _Trail:
    """Where one robot was, and those round it."""

    def __init__(self, scenario: Scenario, config: RobotConfig) -> None:
        self._grid, self._actors = scenario.grid, list(scenario.cast)
        self._shape = shape_of(config.outline(), config.radius)
        self._times: list[float] = []
        self._own: list[Agents] = []
        self._others: list[Agents] = []

    def add(self, time: float, own: Agents, others: Agents) -> None:
        if len(others) > _FEW and self._times:
            others = others[np.hypot(others["x"] - own["x"], others["y"] - own["y"]) < _REACH]
        self._times.append(time)
        self._own.append(own)
        self._others.append(others)

    def time_gaps(self) -> dict[str, float]:
        """The least seconds in which its own speed would have closed the gap to agents and walls.

        Distance alone misleads: someone who brushes past a robot at rest is no near miss.
        """
        own, others = joined(self._own), joined(self._others)
        ticks = np.repeat(np.arange(len(own)), [len(each) for each in self._others])
        places, velocities = motion_of(own)
        offsets = motion_of(others)[0] - places[ticks]
        toward = (velocities[ticks] * offsets.conj()).real / np.maximum(np.abs(offsets), 1e-9)
        gaps, closing = np.abs(offsets) - self._shape.reach, toward > STANDING_SPEED
        if not self._shape.round:
            for row in np.flatnonzero(closing & (gaps < self._shape.reach + _WALL_REACH)):
                heading = facing(float(own["yaw"][ticks[row]]))
                gaps[row] = gap_to_point(self._shape, complex(offsets[row]), heading)
        gaps = np.maximum(gaps - np.where(others["radius"], others["radius"], _BODY), 0.0)
        to_agents = (gaps[closing] / toward[closing]).min(initial=LONGEST_TIME_GAP)
        poses = list(zip(places.tolist(), own["yaw"].tolist(), np.abs(velocities), strict=True))
        to_walls = [
            max(wall_gap(self._grid.walls, self._shape, place, yaw, _WALL_REACH), 0.0) / speed
            for place, yaw, speed in poses[::_WALL_EVERY]
            if self._grid and speed > STANDING_SPEED
        ]
        return {"agents": float(to_agents), "walls": float(min([LONGEST_TIME_GAP, *to_walls]))}

    def bystanders(self, time: float) -> Iterator[dict[str, Any]]:
        """The nearest at that time, each with its `track` of time, x and y."""
        tick = min(int(np.searchsorted(self._times, time)), len(self._times) - 1)
        own, near = self._own[tick], self._others[tick]
        offsets = (motion_of(near)[0] - motion_of(own)[0]) / facing(float(own["yaw"][0]))
        others = joined(self._others)
        times = np.repeat(self._times, [len(each) for each in self._others])
        for row in np.argsort(np.abs(offsets), kind="stable")[:_BYSTANDERS]:
            seen = others["id"] == near["id"][row]
            at, places = times[seen], motion_of(others[seen])[0]
            steps = np.arange(-_TRACK_BEFORE, _TRACK_AFTER + _TRACK_STEP, _TRACK_STEP) + time
            steps = steps[(at[0] <= steps) & (steps <= at[-1])]
            track = np.interp(steps, at, places)
            yield {
                "actor": self._actors[int(near["id"][row]) // IDS_PER_ACTOR],
                "group": int(near["group"][row]),
                "start": np.round([places[0].real, places[0].imag], 3).tolist(),
                "distance": round(float(abs(offsets[row])), 2),
                "bearing": round(math.atan2(offsets[row].imag, offsets[row].real), 2),
                "track": np.column_stack((steps, track.real, track.imag)).round(3).tolist(),
            }
