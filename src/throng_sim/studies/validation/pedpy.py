"""A run's `trajectories.csv`, read and measured by PedPy: none of our measuring code is in it."""

import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from throng_sim.report.trajectories import TrajectoryWriter
from throng_sim.studies.scenes import floor, simulate
from throng_sim.studies.validation.case import Case, Chart, Evidence, Finding, NotRun, Series
from throng_sim.studies.validation.crowd import MEASURED, TOLERANCE

_WIDTH, _DENSITY, _SPEED = MEASURED[2]  # the run uo-100-180-180
_FLOW = _WIDTH * _DENSITY * _SPEED
_SECONDS, _SETTLED, _FRAME_RATE = 70, 25, 5


def _recorded() -> Any:
    """People arrive in a hall at the measured rate, and leave it by a corridor."""
    import pandas as pd

    grid = floor(24, 8, (8, 0, 18, 3), (8, 3 + _WIDTH, 18, 8))
    group = {"rate": _FLOW, "start": {"rect": [0, 1, 3, 7]}, "goals": [{"rect": [22, 0, 24, 8]}]}
    simulation = simulate({"people": {"type": "crowd", "groups": [group]}}, grid, duration=_SECONDS)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trajectories.csv")
        writer = TrajectoryWriter(
            path, every=round(1 / (_FRAME_RATE * simulation.scenario.settings.dt))
        )
        for now in simulation.snapshots():
            writer.add(now)
        writer.close()
        return pd.read_csv(path)


def corridor() -> Evidence | NotRun:
    if find_spec("pedpy") is None:
        return NotRun("PedPy is not installed (pip install pedpy)")
    import pedpy

    def box(left: float, right: float) -> list[tuple[float, float]]:
        return [(left, 3), (right, 3), (right, 3 + _WIDTH), (left, 3 + _WIDTH)]

    table = _recorded().query(f"t >= {_SETTLED} and 8.5 < x < 17.5")
    trajectories = pedpy.TrajectoryData(data=table, frame_rate=_FRAME_RATE)
    area = pedpy.MeasurementArea(box(12, 14))
    cells = pedpy.compute_individual_voronoi_polygons(
        traj_data=trajectories, walkable_area=pedpy.WalkableArea(box(8, 18))
    )
    density, shares = pedpy.compute_voronoi_density(
        individual_voronoi_data=cells, measurement_area=area
    )
    speeds = pedpy.compute_individual_speed(
        traj_data=trajectories,
        frame_step=2,
        speed_calculation=pedpy.SpeedCalculation.BORDER_SINGLE_SIDED,
    )
    shares = shares.merge(speeds[["id", "frame"]])  # someone seen for one frame has no speed
    speed = pedpy.compute_voronoi_speed(
        traj_data=trajectories,
        individual_speed=speeds,
        individual_voronoi_intersection=shares,
        measurement_area=area,
    )
    crossed, _ = pedpy.compute_n_t(
        traj_data=trajectories, measurement_line=pedpy.MeasurementLine([(13, 3), (13, 3 + _WIDTH)])
    )
    flow = float(np.polyfit(crossed["time"], crossed["cumulative_pedestrians"], 1)[0])
    findings = [
        Finding("flow (1/s)", _FLOW, flow, 0.9 * _FLOW, 1.1 * _FLOW),
        Finding(
            "density (1/m²)",
            _DENSITY,
            float(density["density"].mean()),
            0.8 * _DENSITY,
            1.2 * _DENSITY,
        ),
        Finding(
            "speed (m/s)",
            _SPEED,
            float(speed["speed"].mean()),
            _SPEED - TOLERANCE,
            _SPEED + TOLERANCE,
        ),
    ]
    series = [
        Series(
            "ours, each frame", density["density"].tolist(), speed["speed"].tolist(), "points", 5
        ),
        Series("measured", [row[1] for row in MEASURED], [row[2] for row in MEASURED], "rings", 1),
    ]
    return Evidence(findings, Chart("Voronoi density (1/m²)", "Voronoi speed (m/s)", series))


CASES = (
    Case(
        "Density and flow from trajectories.csv",
        "People are fed to a 1.8 m corridor at the flow of a laboratory run. PedPy reads our file, "
        "and measures the Voronoi density and speed in the middle 2 m and the flow across it.",
        "run uo-100-180-180 of the Pedestrian Dynamics Data Archive, Forschungszentrum Jülich "
        "(CC BY 4.0)",
        corridor,
    ),
)
