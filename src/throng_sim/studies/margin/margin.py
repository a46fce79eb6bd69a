"""Runs a grid over the range, then halves the step at which the pass rate first gives way."""

import json
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path

from throng_sim.core.errors import AbortKind, InputError, Problem
from throng_sim.report.staging import optional, staged
from throng_sim.studies.engine.ranges import Range
from throng_sim.studies.engine.source import Source
from throng_sim.studies.engine.study import Study, StudyOptions
from throng_sim.studies.engine.tables import write_csv
from throng_sim.studies.margin.curve import Curve
from throng_sim.studies.margin.picture import draw_margin

_STEPS, _HALVINGS = 8, 6  # so the margin is found to a 512th of the range
MOST_VALUES = _STEPS + 1 + _HALVINGS
_TABLE, _SUMMARY, _PICTURE = "margin.csv", "margin.json", "margin.png"


def find_margin(
    source: Source,
    span: Range,
    options: StudyOptions,
    *,
    seeds: int,
    rate: float = 1.0,
    progress: Callable[[int], None] = lambda finished: None,
) -> Curve:
    """Seeds count up from the scenario's."""
    source.require_expectations()
    curve = Curve(span, rate)
    with closing(Study(options, (_TABLE, _SUMMARY, _PICTURE))) as study:
        _search(curve, source, study, seeds, progress)
        study.conclude(result for results in curve.results.values() for result in results)
        _write(curve, source, options.folder)
    return curve


def _search(
    curve: Curve, source: Source, study: Study, seeds: int, progress: Callable[[int], None]
) -> None:
    span, first = curve.range, source.scenario.settings.seed

    def run(values: Iterable[float]) -> None:
        new = [value for value in dict.fromkeys(values) if value not in curve.results]
        variants = [source.variant(span.put(source.data, v), {span.key: repr(v)}) for v in new]
        runs, before = [(v, first + n) for v in variants for n in range(seeds)], len(curve.results)
        results = study.run(runs, lambda finished: progress(before * seeds + finished))
        for number, value in enumerate(new):
            curve.results[value] = own = results[number * seeds : (number + 1) * seeds]
            if all(result.aborted_by(AbortKind.BAD_INPUT) for result in own):
                raise InputError(Problem(f"at {value:g} no run starts: {own[0].why}", span.key))

    run(span.at(step / _STEPS) for step in range(_STEPS + 1))
    for _ in range(_HALVINGS):
        holds, fails = curve.bracket
        if holds is None or fails is None:
            break
        run([span.rounded((holds + fails) / 2)])


def _write(curve: Curve, source: Source, folder: Path) -> None:
    key, first = curve.range.key, source.scenario.settings.seed
    rows = [
        {key: value, "seed": first + n, "passed": r.passed, "why": r.why}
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
        "assured_rate": None if curve.bracket[0] is None else curve.assured_rate,
        "steady": curve.rise is None,
    }
    with staged(folder, outdated=[_PICTURE]) as aside:
        write_csv(aside / _TABLE, rows)
        (aside / _SUMMARY).write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
    with optional(_PICTURE, "margin"), staged(folder) as aside:
        draw_margin(curve, source.scenario.name, aside / _PICTURE)
