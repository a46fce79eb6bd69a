"""The page of a run of which only the files are left, from any release."""

import json
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from pydantic import BaseModel, Field

from throng_sim.core.errors import Abort, InputError, Problem, RunError
from throng_sim.core.nested import flattened
from throng_sim.formats.schema_errors import validated
from throng_sim.models.actor import Actor, Incident
from throng_sim.models.robot.config import BUILTIN, CMD_VEL, RobotConfig
from throng_sim.models.stage import Snapshot, State
from throng_sim.report.history.history import History
from throng_sim.report.junit import EARLIER_JUNIT, JUNIT
from throng_sim.report.page.run_page import run_page
from throng_sim.report.resolved import RESOLVED
from throng_sim.report.trajectory_reader import read_frames
from throng_sim.report.verdict import judge, outcomes_from
from throng_sim.sim.loading import load_scenario
from throng_sim.sim.role import Outcome
from throng_sim.sim.scenario import Scenario
from throng_sim.sim.simulation import Simulation
from throng_sim.sim.timeline import Timeline
from throng_sim.world.agents import AGENT, Agents

_NOTE = (
    "Made afterwards from the folder's files, which hold no scans, no later routes and no sizes: "
    "bodies and routes are those that the scenario starts with, and contacts are estimated."
)
_RADIUS = 0.2  # metres; for an actor that starts with nobody
_TOUCH, _RELEASE = 0.01, 0.05  # metres of gap at which an estimated contact begins, and ends
_INCIDENT = re.compile(
    r"^ +t = (-?\d+\.\d+) s at \((-?\d+\.\d+), (-?\d+\.\d+)\): (.*)$", re.MULTILINE
)


class _Summary(BaseModel):
    seed: int
    time: float = Field(ge=0, allow_inf_nan=False)
    frame_rate: float = Field(gt=0, allow_inf_nan=False)
    cut_short: str | None
    actors: dict[str, dict[str, Any]]
    incidents: dict[str, list[Incident]] | None = None


def page_of(folder: Path) -> str:
    """It runs no tick, and none of the user's functions."""
    needed = ("summary.json", "trajectories.csv", RESOLVED)
    if missing := [name for name in needed if not (folder / name).is_file()]:
        why = f"has no {', '.join(missing)}" if folder.is_dir() else "is no folder"
        if (folder / "runs.jsonl").exists():
            why = "is a study's folder, whose command writes index.html when it is given --resume"
        raise InputError(Problem(f"{why}; give the --out folder of a run", file=str(folder)))
    summary = _summary(folder / "summary.json")
    scenario = load_scenario(folder / RESOLVED)
    actors = _actors_at_start(scenario)
    every = max(1, round(1 / (summary.frame_rate * scenario.settings.dt)))
    history = History(scenario, every * scenario.settings.dt)
    for now in _snapshots(folder / "trajectories.csv", scenario, every, actors):
        history.add(now)
    for name, actor in actors.items():
        history.sketches.add(name, 0.0, replace(actor.sketch(), sensed=np.zeros((0, 2))))
    verdict = _verdict_in(folder)
    incidents = summary.incidents or _incidents_as_text(verdict)
    outcomes = outcomes_from(flattened(summary.actors), incidents)
    _estimate_contacts(history, outcomes)
    abort = Abort(summary.cut_short) if summary.cut_short else None
    result = judge(scenario, outcomes, summary.time, abort)
    title = verdict.get("name") or folder.resolve().name
    return run_page(history, result, outcomes, notes=[_NOTE], name=title)


def _summary(path: Path) -> _Summary:
    try:
        return validated(_Summary, json.loads(path.read_bytes()))
    except InputError as error:
        raise InputError(*(p.under(file=str(path)) for p in error.problems)) from None
    except ValueError as error:
        raise InputError(Problem(f"is no JSON: {error}", file=str(path))) from None


def _actors_at_start(scenario: Scenario) -> dict[str, Actor]:
    """None, should this release refuse to place what an earlier one ran."""
    harmless = {
        entry: config.model_copy(update={"controller": CMD_VEL})  # its code may be gone by now
        for entry, config in scenario.actors.items()
        if isinstance(config, RobotConfig) and config.controller != BUILTIN
    }
    with suppress(InputError, RunError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return Simulation(replace(scenario, actors={**scenario.actors, **harmless})).actors
    return {}


def _snapshots(
    path: Path, scenario: Scenario, every: int, actors: Mapping[str, Actor]
) -> Iterator[Snapshot]:
    """Their ticks count the recorded frames."""
    timeline = Timeline(scenario, scenario.grid)
    starts = {name: actor.agents for name, actor in actors.items() if len(actor.agents)}
    for frame, records in read_frames(path, list(scenario.cast)):
        states = {name: State(_embodied(a, starts.get(name))) for name, a in records.items()}
        yield Snapshot(frame, scenario.time_at(frame * every), timeline.at(frame * every), states)


def _embodied(agents: Agents, start: Agents | None) -> Agents:
    """With the size, kind and height that each began with. Latecomers take after the last."""
    if start is None:
        start = np.zeros(1, AGENT)
        start["radius"] = _RADIUS
    rows = start["id"].searchsorted(agents["id"]).clip(max=len(start) - 1)
    for key in ("radius", "kind", "z"):
        agents[key] = start[key][rows]
    return agents


def _verdict_in(folder: Path) -> ElementTree.Element:
    """The run's test suite, or an empty one."""
    path = folder / EARLIER_JUNIT if (folder / EARLIER_JUNIT).exists() else folder / JUNIT
    with suppress(OSError, ValueError, StopIteration, ElementTree.ParseError):
        return next(ElementTree.parse(path).iter("testsuite"))
    return ElementTree.Element("testsuite")


def _incidents_as_text(verdict: ElementTree.Element) -> dict[str, list[Incident]]:
    """Releases up to 0.2.0 stored incidents only as the lines of a failure in `junit.xml`."""
    return {
        case.get("name", ""): [Incident(float(t), float(x), float(y), n) for t, x, y, n in lines]
        for case in verdict.iter("testcase")
        if (lines := _INCIDENT.findall(case.findtext("failure") or ""))
    }


def _estimate_contacts(history: History, outcomes: Mapping[str, Outcome]) -> None:
    """For a robot whose collisions the summary counts, and the verdict does not list."""
    for track in history.robot_tracks():
        outcome, touching, found = outcomes.get(track.name), False, []
        if outcome and outcome.summary.get("collisions"):
            for tick, own, gap in zip(*track.own, track.gaps, strict=True):
                if gap <= _TOUCH and not touching:
                    moment = tick * history.period, float(own["x"]), float(own["y"])
                    found.append(Incident(*moment, "the robot touched someone"))
                touching = gap <= (_RELEASE if touching else _TOUCH)
            outcome.incidents.setdefault("collisions", found)
