"""Reference cases of the crowd, all with its default parameters."""

from itertools import pairwise

import numpy as np

from throng_sim.studies.scenes import floor
from throng_sim.studies.validation import crowd_trials as trials
from throng_sim.studies.validation.case import Case, Chart, Evidence, Finding, Series
from throng_sim.world.walls import nearest_wall

MEASURED = (
    (5.0, 0.301, 1.422),
    (1.8, 0.495, 1.336),
    (1.8, 1.140, 1.211),
    (1.8, 1.683, 0.965),
    (1.8, 2.045, 0.666),
    (1.8, 3.060, 0.342),
)
"""Corridor width (m), density (1/m²) and speed (m/s): steady-state Voronoi means, by PedPy, of the
runs UNI_CORR_500_01 and uo-050-180-180 to uo-180-180-070 in the Pedestrian Dynamics Data Archive
of Forschungszentrum Jülich (CC BY 4.0)."""

CONGESTED = (1.8, 2.444, 0.441)
"""The same of the run uo-180-180-095, over its frames 400 to 1,350."""
NARROW_PASSAGE = (0.5, 1.1, 2.3)
"""Width (m), length (m) and flow (1/m/s), of the run 040_c_56_h- in the same archive."""

TOLERANCE = 0.15  # metres a second
USUAL_FLOW, FLOW_TOLERANCE = 1.9, 0.4  # people a metre and second
SEEDS = (1, 2, 3)
WIDTHS = (0.8, 1.2, 1.6, 2.0, 2.4)

_JUELICH = "Pedestrian Dynamics Data Archive, Forschungszentrum Jülich (CC BY 4.0), by way of PedPy"
_RIMEA = "RiMEA guideline for microscopic evacuation analysis"
_DENSITIES, _SPEEDS = [row[1] for row in MEASURED], [row[2] for row in MEASURED]


def speed_and_density() -> Evidence:
    findings, ours = [], []
    for width, density, speed in sorted((*MEASURED, CONGESTED), key=lambda row: row[1]):
        ours.append(np.mean([trials.corridor_stream(width, density, s) for s in SEEDS], axis=0))
        quantity = f"speed at {density:.2f} /m², {width:g} m wide (m/s)"
        findings.append(_near(quantity, speed, float(ours[-1][1])))
    crush = trials.corridor_stream(5.0, 4.0, SEEDS[0])
    findings.append(
        _near("speed at 4 /m², by Weidmann (m/s)", trials.weidmann_speed(4), crush.speed)
    )
    return Evidence(findings, _diagram([*map(tuple, ours), crush]))


def narrowed_exit() -> Evidence:
    findings, streams = [], []
    for exit_width in (1.8, 1.2, 0.9):
        streams.append(trials.fed_stream(exit_width, SEEDS[0]))
        density, speed = streams[-1]
        quantity = f"speed at {density:.2f} /m², behind an exit of {exit_width:g} m (m/s)"
        findings.append(_near(quantity, float(np.interp(density, _DENSITIES, _SPEEDS)), speed))
    return Evidence(findings, _diagram(list(streams)))


def _near(quantity: str, reference: float, ours: float, within: float = TOLERANCE) -> Finding:
    return Finding(quantity, round(reference, 3), ours, reference - within, reference + within)


def _diagram(ours: list[tuple[float, ...]]) -> Chart:
    densities = np.linspace(0.2, 5.4, 53).tolist()
    series = [
        Series("measured", _DENSITIES, _SPEEDS, "rings"),
        Series("ours", [point[0] for point in ours], [point[1] for point in ours], "points", 1),
        Series("Weidmann", densities, [*map(trials.weidmann_speed, densities)], "dashed", 2),
    ]
    return Chart("density (1/m²)", "speed (m/s)", series)


def bottlenecks() -> Evidence:
    findings = []
    series = [Series("1.9 a metre", WIDTHS, [USUAL_FLOW * width for width in WIDTHS], "dashed")]
    for colour, depth in enumerate((0.2, 4.0), 1):
        flows = []
        for width in WIDTHS:
            flow = float(np.mean([trials.bottleneck_flow(width, depth, s) for s in SEEDS[:2]]))
            quantity = f"flow, {width:g} m wide and {depth:g} m long (1/m/s)"
            findings.append(_near(quantity, USUAL_FLOW, flow, FLOW_TOLERANCE))
            flows.append(flow * width)
        rise = min(wider - narrower for narrower, wider in pairwise(flows))
        findings.append(Finding(f"least rise with width, {depth:g} m long (1/s)", "> 0", rise, 0.0))
        series.append(Series(f"{depth:g} m long", WIDTHS, flows, "points", colour))
    width, depth, measured = NARROW_PASSAGE
    flow = float(np.mean([trials.bottleneck_flow(width, depth, seed) for seed in SEEDS]))
    quantity = f"flow, {width:g} m wide and {depth:g} m long (1/m/s)"
    findings.append(_near(quantity, measured, flow, FLOW_TOLERANCE))
    return Evidence(findings, Chart("width (m)", "flow (1/s)", series))


def lanes() -> Evidence:
    runs = [trials.counterflow(seed) for seed in SEEDS]
    findings = [
        Finding("speed, slowest run (m/s)", "keeps moving", min(run.speed for run in runs), 0.7),
        Finding("lane order, lowest run", "0.1 when mixed", min(run.order for run in runs), 0.6),
    ]
    series = [
        Series(label, places[:, 0].tolist(), places[:, 1].tolist(), "points", colour)
        for colour, (label, places) in enumerate(zip(("east", "west"), runs[0].places, strict=True))
    ]
    return Evidence(findings, Chart("x (m)", "y (m)", series, equal_axes=True))


def free_walk() -> Evidence:
    walker = {"start": [1, 1], "goals": [{"rect": [41, 0, 42, 2]}], "speed": 1.33}
    time = trials.crowd(floor(42, 2), walker, duration=60).run()["people"]["travel_time"]["max"]
    return Evidence([Finding("time for 40 m (s)", round(40 / 1.33, 1), time or np.inf, 26, 34)])


def corner() -> Evidence:
    grid = floor(12, 12, (0, 2, 10, 12))
    group = {"count": 20, "start": {"rect": [0, 0, 6, 2]}, "goals": [{"rect": [10, 11.5, 12, 12]}]}
    simulation = trials.crowd(grid, group, duration=60)
    tracks = trials.tracks(simulation)
    gap = min(nearest_wall(grid.walls, x, y, 1.0)[0] for track in tracks for x, y in track) - 0.2
    findings = [
        Finding("people round the corner", 20, simulation.summary()["people"]["arrived"], 20, 20),
        Finding("least gap from a body to a wall (m)", "none inside", gap, 0.0),
    ]
    series = [Series("", t[::4, 0].tolist(), t[::4, 1].tolist(), "faint", 1) for t in tracks]
    series += [Series("", [0, 10, 10], [2, 2, 12]), Series("", [0, 12, 12], [0, 0, 12])]
    return Evidence(findings, Chart("x (m)", "y (m)", series, equal_axes=True))


CASES: tuple[Case, ...] = (
    Case(
        "Speed against density",
        "A 90 m corridor is filled to each measured density. Speed along it is averaged over the "
        "middle 30 m from 5 to 15 s, and over three seeds. The model is calibrated on these rows.",
        f"{_JUELICH}; Weidmann 1993",
        speed_and_density,
    ),
    Case(
        "Corridor with a narrowed exit",
        "220 people go from a waiting area through a 1.8 m corridor, whose exit sets the density. "
        "Their speed is set against the measured rows, interpolated at that density.",
        _JUELICH,
        narrowed_exit,
    ),
    Case(
        "Flow through bottlenecks",
        "65 to 160 people leave a room through a door or a passage. The middle three fifths are "
        "timed, over two seeds, or three for the narrowest. The model is fitted to these rows.",
        "About 1.9 persons a metre and second in laboratory experiments; for the narrowest, the "
        f"run 040_c_56_h- of the {_JUELICH}",
        bottlenecks,
    ),
    Case(
        "Lanes in counterflow",
        "Two streams start mixed at 1 /m² in a 4 m corridor, and are measured from 20 to 30 s. "
        "Order is the squared mean direction (±1) of those in line with each person.",
        "Lanes form in laboratory counterflow; the bounds are ours",
        lanes,
    ),
    Case("RiMEA test 1", "One person at 1.33 m/s walks 40 m of a 2 m corridor.", _RIMEA, free_walk),
    Case("RiMEA test 6", "20 people round a right-angle corner in a 2 m corridor.", _RIMEA, corner),
)
