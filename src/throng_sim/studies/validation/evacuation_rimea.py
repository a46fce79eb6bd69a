"""Tests 5 and 9 to 12 of the RiMEA guideline, for the evacuation."""

from typing import Any

import numpy as np

from throng_sim.models.evacuation.actor import Evacuation
from throng_sim.models.evacuation.units import STEP
from throng_sim.studies.scenes import floor, simulate
from throng_sim.studies.validation.case import Chart, Evidence, Finding, Series


def _people(exits: dict[str, tuple[float, ...]], **keys: Any) -> dict[str, Any]:
    regions = {name: {"rect": rect} for name, rect in exits.items()}
    return {"people": {"type": "evacuation", "exits": regions, **keys}}


def own_delays() -> Evidence:
    keys = {"count": 10, "start": {"rect": [0, 0, 7, 5]}, "delay": {"min": 10, "max": 100}}
    simulation = simulate(_people({"door": (7.6, 2, 8, 3)}, **keys), floor(8, 5), dt=0.1)
    actor = simulation.actors["people"]
    assert isinstance(actor, Evacuation)
    moved_at = np.full(10, np.inf)
    for now in simulation.snapshots():
        agents = now.agents()
        moving = agents["id"][np.hypot(agents["vx"], agents["vy"]) > 0]
        moved_at[moving] = np.minimum(moved_at[moving], now.time - 0.1)
    late, order = moved_at - actor.start_times, np.argsort(actor.start_times)
    delays = actor.start_times[order].tolist()
    series = [
        Series("", delays, delays, "dashed"),
        Series("", delays, moved_at[order].tolist(), "points"),
    ]
    findings = [
        Finding("earliest start, less the person's delay (s)", 0, round(late.min(), 6), low=0),
        Finding(
            "latest start, less the person's delay (s)", 0, round(late.max(), 6), high=3 * STEP
        ),
        Finding(
            "from the first to start to the last (s)", "up to 90", float(np.ptp(moved_at)), 45, 90
        ),
    ]
    return Evidence(findings, Chart("delay (s)", "first move (s)", series))


def closed_exits() -> Evidence:
    exits: dict[str, tuple[float, ...]] = {
        f"{side}_{x}": (x, y, x + 1, y + 0.4)
        for side, y in (("south", 0), ("north", 19.6))
        for x in (7, 22)
    }
    people = _people(exits, count=1000, start={"rect": [2, 2, 28, 18]})
    closing = [{"at": 0, "block": {"rect": exits[name]}} for name in ("north_7", "north_22")]
    times, series = [], []
    for colour, (label, events) in enumerate((("four exits", []), ("two exits", closing))):
        simulation = simulate(people, floor(30, 20), dt=3, events=events)
        curve = [(now.time, len(now.agents())) for now in simulation.snapshots()]
        series.append(Series(label, [t for t, _ in curve], [n for _, n in curve], "line", colour))
        times.append(simulation.summary()["people"]["evacuation_time"])
    finding = Finding("time with two exits over that with four", 2, times[1] / times[0], 1.7, 2.3)
    return Evidence([finding], Chart("t (s)", "people inside", series))


def assigned_exits() -> Evidence:
    """Twelve rooms along a corridor. The eight to the west use the main exit, nearer or not."""
    walls = [(x - 0.05, y, x + 0.05, y + 5) for x in range(3, 18, 3) for y in (0.0, 7.0)]
    walls += [(x - 1.05, y, x + 1.05, y + 0.1) for x in range(0, 19, 3) for y in (4.9, 7)]
    rooms = [(x, y) for x in range(0, 18, 3) for y in (0, 7)]
    groups = [
        {
            "count": 1 if (x, y) == (6, 7) else 2,
            "start": {"rect": [x + 0.3, y + 0.3, x + 2.7, y + 4.7]},
            "exit": "main" if x < 12 else "secondary",
        }
        for x, y in rooms
    ]
    exits: dict[str, tuple[float, ...]] = {"main": (0, 5, 0.4, 7), "secondary": (17.6, 5, 18, 7)}
    simulation = simulate(
        _people(exits, groups=groups), floor(18, 12, *walls, resolution=0.05), dt=STEP
    )
    tracks: dict[int, list[tuple[float, float]]] = {}
    to_main = np.array([groups[group]["exit"] == "main" for group in simulation.agents["group"]])
    for now in simulation.snapshots():
        for number, x, y in now.agents()[["id", "x", "y"]].tolist():
            tracks.setdefault(number, []).append((x, y))
    right = sum(
        (track[-1][0] < 1) if to_main[n] else (track[-1][0] > 17) for n, track in tracks.items()
    )
    series = [
        Series("", [x for x, _ in track], [y for _, y in track], "faint", int(to_main[number]))
        for number, track in tracks.items()
    ]
    finding = Finding("people who left by their assigned exit", 23, right, 23, 23)
    return Evidence([finding], Chart("x (m)", "y (m)", series, equal_axes=True))


def choice_of_exit() -> Evidence:
    exits: dict[str, tuple[float, ...]] = {"near": (22, 19.6, 23, 20), "far": (27, 19.6, 28, 20)}
    people = _people(exits, count=1000, start={"rect": [0, 0, 15, 20]}, exit_choice="queue")
    used = simulate(people, floor(30, 20), dt=3).run()["people"]["exits"]
    near, far = used["near"]["count"], used["far"]["count"]
    return Evidence(
        [
            Finding("people by the nearer exit", "most", near, 501, 900),
            Finding("people by the further exit", "some", far, 100, 499),
        ]
    )


def bottlenecks_in_a_row() -> Evidence:
    """Two rooms of 10 × 10 m joined by a passage 1 m wide, and an exit of 1 m from the second."""
    grid = floor(
        25.4, 10, *((x0, y, x1, y + 4.5) for x0, x1 in ((10, 15), (25, 25.4)) for y in (0, 5.5))
    )
    people = _people({"door": (25, 4.5, 25.4, 5.5)}, count=150, start={"rect": [0, 0, 5, 10]})
    times, queues = [], []
    for now in simulate(people, grid, dt=STEP).snapshots():
        x, y = now.agents()["x"], now.agents()["y"]
        times.append(now.time)
        queues.append([np.sum((x < door) & (np.hypot(x - door, y - 5) < 3)) for door in (10, 25)])
    first, second = np.array(queues).T
    findings = [
        Finding("most people within 3 m before the first", "a jam", first.max(), low=40),
        Finding("most people within 3 m before the second", "no jam", second.max(), high=12),
    ]
    series = [
        Series("first", times, first.tolist()),
        Series("second", times, second.tolist(), colour=1),
    ]
    return Evidence(findings, Chart("t (s)", "people within 3 m before it", series))
