"""Runs a scene's actors alone and together, and watches every tick for walls and overlaps."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from throng_sim.core.compiled import kernel
from throng_sim.models.stage import Snapshot
from throng_sim.sim.loading import scenario_from
from throng_sim.sim.simulation import Simulation
from throng_sim.world.agents import IDS_PER_ACTOR, Agents
from throng_sim.world.grid import Grid
from throng_sim.world.walls import Walls, nearest_wall

SLOWDOWN, GRACE = 5.0, 60.0
"""Together they have this many times the slowest one's time alone, and so many seconds more."""
SQUEEZE = 0.92
"""Share of the sum of two radii, within which nobody may move toward another; the crowd's own."""

_LONGEST_ALONE = 300.0  # seconds; several times the longest trip and the longest shut door
_ROUNDING = 1e-4  # metres; records are float32


@dataclass
class Trial:
    time: float = 0.0
    unfinished: list[str] = field(default_factory=list)
    standstills: list[str] = field(default_factory=list)
    """What was warned of."""
    faults: list[str] = field(default_factory=list)
    """The first entry into a wall and the first overlap, by the actors concerned."""


def time_allowed(scene: Mapping[str, Any], grid: Grid) -> tuple[float, list[str]]:
    """Seconds for all together, and the entries that do not finish even alone."""
    alone = [
        run({**scene, "actors": {name: entry}}, grid, _LONGEST_ALONE)
        for name, entry in scene["actors"].items()
        if entry["type"] != "crowd"
    ]
    slowest = max((trial.time for trial in alone if not trial.unfinished), default=0.0)
    return SLOWDOWN * slowest + GRACE, [name for trial in alone for name in trial.unfinished]


def run(scene: Mapping[str, Any], grid: Grid, seconds: float) -> Trial:
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        simulation = Simulation(scenario_from(dict(scene), grid=grid))
        faults: dict[tuple[str, str], str] = {}
        while not simulation.done and simulation.time < seconds:
            before = simulation.now
            simulation.step()
            _watch(before, simulation.now, faults)
    unfinished = [name for name, found in simulation.summary().items() if not _is_done(found)]
    named = [text for warning in warned if (text := str(warning.message)).startswith("standstill")]
    return Trial(simulation.time, unfinished, named, list(faults.values()))


def _is_done(summary: Mapping[str, Any]) -> bool:
    if "evacuated" in summary:
        return not summary["remaining"]
    return "stuck" in summary or bool(summary.get("reached_goal", summary.get("arrived")))


def _watch(before: Snapshot, after: Snapshot, faults: dict[tuple[str, str], str]) -> None:
    if before.grid is not after.grid:
        return  # whoever a door has landed on is put elsewhere
    earlier, agents = before.agents(), after.agents().copy()
    earlier = earlier[np.searchsorted(earlier["id"], agents["id"]).clip(0, len(earlier) - 1)]
    mover, met, depth = first_fault(before.walls, earlier, agents)
    if mover >= 0:
        names = list(after.states)
        who = names[agents["id"][mover] // IDS_PER_ACTOR]
        what = names[agents["id"][met] // IDS_PER_ACTOR] if met >= 0 else "a wall"
        where = f"({agents['x'][mover]:.2f}, {agents['y'][mover]:.2f})"
        note = f"{who} went {depth:.3f} m too far into {what} at {where}, {after.time:g} s"
        faults.setdefault((who, what), note)


@kernel
def first_fault(walls: Walls, before: Agents, after: Agents) -> tuple[int, int, float]:
    """Who has gone into whom (-1 for a wall), and how deep; -1 first if nobody has."""
    for one in range(len(after)):
        was, now = before[one], after[one]
        dx, dy = now.x - was.x, now.y - was.y
        if was.id != now.id or (dx == 0 and dy == 0):
            continue
        depth = now.radius - nearest_wall(walls, now.x, now.y, np.float64(now.radius))[0]
        free_before = nearest_wall(walls, was.x, was.y, np.float64(now.radius))[0]
        if depth > _ROUNDING and free_before > now.radius - _ROUNDING:
            return one, -1, depth
        for other in range(len(after)):
            to_x, to_y = after[other].x - now.x, after[other].y - now.y
            depth = SQUEEZE * (now.radius + after[other].radius) - math.hypot(to_x, to_y)
            if other != one and depth > _ROUNDING:
                apart = math.hypot(before[other].x - was.x, before[other].y - was.y)
                if dx * to_x + dy * to_y > 0 and math.hypot(to_x, to_y) < apart - _ROUNDING:
                    return one, other, depth
    return -1, -1, 0.0
