"""Runs a grid over the range, then halves the step at which the pass rate first gives way."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path

from throng_sim.core.errors import InputError, Problem
from throng_sim.report.staging import staged, writing_to
from throng_sim.studies.engine.ranges import Range
from throng_sim.studies.engine.source import Source
from throng_sim.studies.engine.study import Study, passed
from throng_sim.studies.engine.tables import write_csv
from throng_sim.studies.margin.curve import Curve
from throng_sim.studies.margin.picture import draw_margin
from throng_sim.studies.sweep.sweep import optional, warn_of

_STEPS, _HALVINGS = 8, 6  # so the margin is found to a 512th of the range
MOST_VALUES = _STEPS + 1 + _HALVINGS


def find_margin(
    source: Source,
    span: Range,
    study: Study,
    *,
    seeds: int,
    rate: float = 1.0,
    progress: Callable[[int], None] = lambda finished: None,
) -> Curve:
    """Seeds count up from the scenario's."""
    curve, first = Curve(span, rate), source.scenario.settings.seed
    source.require_expectations()

    def run(values: Iterable[float]) -> None:
        new = [value for value in dict.fromkeys(values) if value not in curve.results]
        variants = [source.variant(span.put(source.data, v), {span.key: repr(v)}) for v in new]
        runs, before = [(v, first + n) for v in variants for n in range(seeds)], len(curve.results)
        results = study.run(runs, lambda finished: progress(before * seeds + finished))
        for number, value in enumerate(new):
            curve.results[value] = own = results[number * seeds : (number + 1) * seeds]
            if all(result.get("bad_input") for result in own):
                raise InputError(
                    Problem(f"at {value:g} no run starts: {own[0]['error']}", span.key)
                )

    run(span.at(step / _STEPS) for step in range(_STEPS + 1))
    for _ in range(_HALVINGS):
        holds, fails = curve.bracket
        if holds is None or fails is None:
            break
        run([span.rounded((holds + fails) / 2)])
    warn_of(study, (result for results in curve.results.values() for result in results))
    return curve


def write_margin(curve: Curve, source: Source, folder: Path) -> None:
    key, first = curve.range.key, source.scenario.settings.seed
    rows = [
        {key: value, "seed": first + n, "passed": passed(r), "why": r.get("error") or r.get("why")}
        for value in curve.values
        for n, r in enumerate(curve.results[value])
    ]
    summary = {
        "version": 1,
        "key": key,
        "rate": curve.rate,
        "margin": curve.bracket[0],
        "fails_at": curve.bracket[1],
        "interval": curve.interval,
        "steady": curve.rise is None,
    }
    with staged(folder) as aside, writing_to(folder):
        write_csv(aside / "margin.csv", rows)
        (aside / "margin.json").write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
        (folder / "margin.png").unlink(missing_ok=True)
    with optional("margin.png"), staged(folder) as aside:
        draw_margin(curve, source.scenario.name, aside / "margin.png")
