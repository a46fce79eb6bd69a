"""Flow through doors and exits, and a lone walker's speed, against the design figures."""

import math
from typing import Any, NamedTuple

import numpy as np

from throng_sim.sim.simulation import Simulation
from throng_sim.studies.scenes import floor, simulate
from throng_sim.studies.validation.case import Chart, Evidence, Finding, Series
from throng_sim.world.grid import OCCUPIED, Grid

WIDTHS = (0.8, 1.0, 1.2, 1.4, 1.6, 2.0, 2.4)
DESIGN_FLOW, LEAST_FLOW, MOST_FLOW = 1.3, 1.1, 1.4
"""Persons per metre per second."""

_SIDE = 20.0  # metres, of the square floor


class Door(NamedTuple):
    """A gap in a wall that cuts a square floor in two."""

    width: float
    offset: tuple[float, float] = (0.0, 0.0)
    """Of its middle from the floor's, which is a corner of the lattice."""
    thickness: float = 0.2
    angle: float = 0.0
    """Radians from the lattice's rows to the way through."""
    yaw: float = 0.0
    """Of the whole map."""

    def grid(self, resolution: float = 0.05) -> Grid:
        empty = floor(_SIDE, _SIDE, resolution=resolution, origin=(0.0, 0.0, self.yaw))
        centres = (np.arange(empty.width) + 0.5) * resolution - _SIDE / 2
        x, y = centres - self.offset[0], centres[:, None] - self.offset[1]
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        # Every cell that the wall overlaps is wall, but for those that the gap's edge runs through.
        reach = self.thickness / 2 + resolution * (abs(cos) + abs(sin) - 1) / 2
        through, aside = cos * x + sin * y + 1e-6, cos * y - sin * x + 1e-6
        wall = (np.abs(through) < reach) & (np.abs(aside) > self.width / 2)
        return empty.with_data(wall * OCCUPIED)

    def region(self, near: float, far: float, breadth: float) -> dict[str, Any]:
        """A rectangle on the way through, from `near` to `far` metres past the wall's middle."""
        corners = np.array([near, far, far, near]) + 0.5j * breadth * np.array([-1, -1, 1, 1])
        local = corners * np.exp(1j * self.angle) + complex(*self.offset) + _SIDE / 2 * (1 + 1j)
        return {"polygon": [[p.real, p.imag] for p in (local * np.exp(1j * self.yaw)).tolist()]}

    def scene(
        self, count: int, *, is_exit: bool, seed: int = 1, dt: float = 0.3, **keys: Any
    ) -> Simulation:
        """People before the door. The exit is the gap itself, or a wide strip well beyond it."""
        half = self.thickness / 2
        exit = self.region(-half, half, self.width) if is_exit else self.region(6, 7, 10)
        people = {"type": "evacuation", "count": count, "start": self.region(-7.5, -half - 0.3, 9)}
        actor = people | {"exits": {"out": exit}} | keys
        return simulate({"people": actor}, self.grid(), dt=dt, seed=seed, duration=900)


def steady_flow(simulation: Simulation) -> float:
    """Persons a second who vanish from the records, from the first fifth of them to the last."""
    everyone = len(simulation.agents)
    times, gone = np.array([(s.time, everyone - len(s.agents())) for s in simulation.snapshots()]).T
    if gone[-1] < everyone:
        return 0.0
    first, last = np.searchsorted(gone, (0.2 * everyone, 0.8 * everyone))
    return float((gone[last] - gone[first]) / (times[last] - times[first]))


def specific_flow(door: Door, *, is_exit: bool, **keys: Any) -> float:
    return steady_flow(door.scene(round(80 * door.width), is_exit=is_exit, **keys)) / door.width


def door_flows() -> Evidence:
    kinds = {
        "exit": (Door(0, (0.1, 0.1)), True),
        "inner door": (Door(0, (0.1, 0.2)), False),
        "door in a 1 m wall": (Door(0, (0.0, 0.3), thickness=1.0), False),
        "door at 45°": (Door(0, (0.1, 0.0), angle=math.pi / 4), False),
    }
    findings, series = [], [Series("design figure", WIDTHS, [DESIGN_FLOW] * len(WIDTHS), "dashed")]
    for colour, (kind, (door, is_exit)) in enumerate(kinds.items(), 1):
        flows = [specific_flow(door._replace(width=width), is_exit=is_exit) for width in WIDTHS]
        series.append(Series(kind, WIDTHS, flows, "line", colour))
        findings += [
            Finding(f"{kind}, {width} m (/m/s)", DESIGN_FLOW, flow, LEAST_FLOW, MOST_FLOW)
            for width, flow in zip(WIDTHS, flows, strict=True)
        ]
    return Evidence(findings, Chart("width (m)", "flow (persons/m/s)", series))


def lone_walker() -> Evidence:
    walker = {"type": "evacuation", "start": [1.0, 1.0], "exits": {"end": {"rect": [41, 0, 42, 2]}}}
    times = [
        simulate({"walker": walker}, floor(42, 2), seed=seed).run()["walker"]["evacuation_time"]
        for seed in range(10)
    ]
    return Evidence(
        [
            Finding(f"{which} of 10 walks of 40 m (s)", "26 to 34", time, 26, 34)
            for which, time in (("quickest", min(times)), ("slowest", max(times)))
        ]
    )
