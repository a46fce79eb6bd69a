"""What a hunt has to say: in words, in `hunt.json`, and in `hunt.csv`."""

import json
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from throng_sim.report.staging import staged
from throng_sim.studies.engine.source import Source
from throng_sim.studies.engine.statistics import estimate
from throng_sim.studies.engine.tables import write_csv
from throng_sim.studies.hunt.keep import NEAREST_MISS
from throng_sim.studies.hunt.search import ERROR, FAILED, PASSED, Run, Search
from throng_sim.studies.hunt.shrink import people_in
from throng_sim.studies.hunt.soundness import Weaknesses
from throng_sim.studies.hunt.steering import ranked_aims
from throng_sim.studies.hunt.trials import Trial

SUMMARIES = _TABLE, _SUMMARY = "hunt.csv", "hunt.json"
FORMAT_VERSION = 1

_MOST_RANGES = 16  # that are printed


@dataclass(frozen=True)
class Find:
    first: Run
    kept: Trial
    story: str
    path: Path
    command: list[str]
    rate: tuple[int, int] | None
    """How many reruns failed, and of how many; None if it repeats exactly."""
    weaknesses: Weaknesses

    def __str__(self) -> str:
        scenario = self.kept.scenario
        people = people_in(scenario)
        size = f"{people} {'person' if people == 1 else 'people'}"
        lines = [self.story, f"Found in run {self.first.number}; kept with {size}."]
        if weak := str(self.weaknesses):
            lines.append(weak)
        if self.rate:
            failed, count = self.rate
            _, _, low, high, _ = estimate([True] * failed + [False] * (count - failed))
            interval = f" (95% interval {low:.0%} to {high:.0%})" * bool(count)
            lines.append(f"Runs do not repeat: it failed in {failed} of {count} reruns{interval}.")
        if (page := self.path.with_suffix(".html")).is_file():
            lines.append(f"The replay is {page}")
        return "FAILED  " + "\n        ".join([*lines, shlex.join(self.command)])


def nearest_miss(runs: Sequence[Run]) -> tuple[Run, str] | None:
    passes = [run for run in runs if run.margins]
    if not passes:
        return None
    aim = (ranked_aims([run.margins for run in passes]) or list(passes[0].margins))[0]
    run = min((run for run in passes if aim in run.margins), key=lambda r: r.margins[aim].room)
    return run, run.margins[aim].words


@dataclass
class Outcome:
    source: Source
    search: Search
    folder: Path
    finds: list[Find] = field(default_factory=list)

    @property
    def tested(self) -> bool:
        """Whether any run gave a verdict on the controller."""
        return bool(self.search.tally[PASSED] or self.search.tally[FAILED])

    @property
    def passed(self) -> bool:
        """A run in which the stack broke down is no find, but it is no pass either."""
        return self.tested and not (self.finds or self.search.tally[ERROR])

    def __str__(self) -> str:
        search = self.search
        runs, ranges = search.runs, [str(parameter.range) for parameter in search.parameters]
        tally = ", ".join(f"{count} {status}" for status, count in search.tally.items())
        lines = [f"Varied the seed{', and:' if ranges else ' alone.'}"]
        lines += [f"  {each}" for each in ranges[:_MOST_RANGES]]
        if more := ranges[_MOST_RANGES:]:
            lines.append(f"  and {len(more)} more, in hunt.json")
        lines.append(f"{len(runs)} runs: {tally}.")
        for status in (status for status in search.tally if status not in (PASSED, FAILED)):
            run = next(run for run in runs if run.status == status)
            lines.append(f"  {status}, as run {run.number}: {run.note.splitlines()[0]}")
        lines += map(str, self.finds)
        if not self.tested:
            lines.append("No run gave a verdict on the controller, so nothing has been shown.")
        elif not search.finds:
            lines.append("No failure was found. That is no proof that there is none.")
            if miss := nearest_miss(runs):
                lines.append(f"The nearest miss was run {miss[0].number}: {miss[1]}.")
                lines.append(f"It is kept as {self.folder / NEAREST_MISS}, with its replay.")
        return "\n".join(lines)

    def write(self) -> None:
        search, seed = self.search, self.source.scenario.settings.seed
        summary: dict[str, Any] = {
            "version": FORMAT_VERSION,
            "scenario": self.source.scenario.name,
            "ranges": {d.range.key: [d.range.low, d.range.high] for d in search.parameters},
            "runs": dict(search.tally),
            "failures": [
                {"file": f.path.name, "run": f.first.number, "what": f.story, "reruns": f.rate}
                for f in self.finds
            ],
        }
        rows = [
            {"run": run.number, "seed": run.trial.data.get("seed", seed)}
            | {"status": run.status, "note": run.note, **run.values}
            for run in search.runs
        ]
        with staged(self.folder) as aside:
            write_csv(aside / _TABLE, rows)
            (aside / _SUMMARY).write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
