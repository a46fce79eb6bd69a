"""Whether a suite passed, in words and as JUnit."""

import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from throng_sim.report.junit import ENDS, Case, junit
from throng_sim.report.verdict import STATUSES
from throng_sim.studies.suite.baseline import FEWEST_SEEDS, Comparison
from throng_sim.studies.suite.measures import GROUPS, PASSED, SCORES, percent
from throng_sim.studies.suite.scorecard import ALL, Line, Scorecard, ScoredRun

_GAP = "  "
_FAILURES_SHOWN = 3


@dataclass(frozen=True)
class Verdict:
    card: Scorecard
    comparison: Comparison | None
    command: Callable[[ScoredRun], Sequence[str]]
    """The words that repeat a run."""

    @property
    def passed(self) -> bool:
        """Against a baseline, runs may fail as they did before."""
        return self.comparison.passed if self.comparison else not self.failures

    @property
    def failures(self) -> list[ScoredRun]:
        """The runs that did not pass. The encounters take turns, each with its worst first."""
        new = {run.label for run in self.comparison.newly_failing} if self.comparison else set()

        def rank(run: ScoredRun) -> tuple[bool, ...]:
            collided = bool(run.scores.get("collided"))
            return run.label in new, run.status == "error", collided, run.status == "failed"

        queues = (
            sorted((run for run in line.runs if run.status != "passed"), key=rank, reverse=True)
            for line in self.card.lines
        )
        turns = (filter(None, turn) for turn in zip_longest(*queues))
        return [run for turn in turns for run in sorted(turn, key=rank, reverse=True)]

    @property
    def tally(self) -> str:
        counts = self.card.total.counts
        words = {"failed": "failed", "void": "void", "error": "ended in an error"}
        rest = "".join(f"; {counts[s]} {words[s]}" for s in STATUSES[1:] if counts[s])
        return f"{counts['passed']} of {len(self.card.runs)} runs passed{rest}."

    def against_baseline(self) -> Iterator[str]:
        if not (comparison := self.comparison):
            return
        yield (
            f"Against the baseline ({comparison.baseline.title}), in {len(comparison.pairs)} pairs "
            f"of runs, {len(comparison.newly_failing)} stopped passing and "
            f"{len(comparison.newly_passing)} began to."
        )
        yield from (f"Better: {change}." for change in comparison.better)
        for change in comparison.worse:
            gated = change in comparison.regressions
            yield f"WORSE: {change}." if gated else f"Worse, which --gate allows: {change}."
        yield from (f"TOO FEW RUNS: {_too_few(name)}." for name in comparison.undecided)
        if runs := comparison.unexcused:
            yield (
                f"FAILED: runs with a new error, or that did not pass and have no partner in the "
                f"baseline: {len(runs)}, such as {runs[0].label}."
            )
        if comparison.passed:
            yield f"Nothing {'else ' * bool(comparison.worse)}got worse beyond chance."

    def cells(self, line: Line) -> dict[str, str]:
        """A line of the scorecard as it is shown, by heading."""
        _, rate, low, high, _ = line.estimate(PASSED)
        cells = {"passed": percent(rate), "95% interval": f"{percent(low)} to {percent(high)}"}
        if self.comparison:
            earlier = self.comparison.earlier.get(line.name)
            cells["baseline"] = PASSED.shown(earlier.mean(PASSED) if earlier else None)
        cells |= {status: str(line.counts[status]) for status in STATUSES[2:]}
        return cells | {measure.heading: measure.shown(line.mean(measure)) for measure in SCORES}

    def __str__(self) -> str:
        card, failures = self.card, self.failures
        rows = [{"encounter": line.name, **self.cells(line)} for line in (*card.lines, card.total)]
        lines = [card.title, "", *_table(rows), "", self.tally]
        for run in failures[:_FAILURES_SHOWN]:
            lines.append(f"{run.status.upper():<7} {run.label}")
            details = [*run.why.splitlines(), shlex.join(self.command(run))]
            lines += [f"        {detail}" for detail in details]
        if len(failures) > _FAILURES_SHOWN:
            lines.append(f"        and {len(failures) - _FAILURES_SHOWN} more, in failures.sh")
        return "\n".join([*lines, *[""] * bool(self.comparison), *self.against_baseline()])

    def script(self) -> str:
        """`failures.sh`."""
        return "".join(
            f"# {run.label}: {run.status}\n{shlex.join(self.command(run))}\n"
            for run in self.failures
        )

    def junit(self) -> bytes:
        """It is red exactly when the suite has not `passed`."""
        comparison = self.comparison
        held_against = {
            run.label for run in (comparison.unexcused if comparison else self.failures)
        }

        def case(run: ScoredRun) -> Case:
            name = f"seed {run.seed}"
            if run.status == "passed":
                return Case(name)
            text = f"{run.why}\n{shlex.join(self.command(run))}"
            if run.label not in held_against:
                return Case(name, "skipped", run.reason, text, run.status)
            is_error = run.status == "error"
            return Case(name, "error" if is_error else "failure", run.reason, text, run.status)

        suites = {"suite": [Case(ENDS)]}
        suites |= {line.name: [*map(case, line.runs)] for line in self.card.lines}
        if comparison:
            names = [*dict.fromkeys(pair.after.encounter for pair in comparison.pairs), ALL]
            suites["baseline"] = [_compared(name, comparison) for name in names]
        return junit(suites, self.card.title)


def _compared(encounter: str, comparison: Comparison) -> Case:
    name = f"{encounter} is no worse beyond chance"
    faults = [str(change) for change in comparison.regressions if change.encounter == encounter]
    faults += [_too_few(encounter)] * (encounter in comparison.undecided)
    return Case(name, "failure", faults[0], "\n".join(faults)) if faults else Case(name)


def _too_few(encounter: str) -> str:
    return (
        f"{encounter}: a run got worse, and it takes {FEWEST_SEEDS} seeds in both suites to tell "
        "that from chance"
    )


def _table(rows: Sequence[dict[str, str]]) -> list[str]:
    widths = {key: max(len(key), *(len(row[key]) for row in rows)) for key in rows[0]}
    lines = [
        _GAP.join(
            text.ljust(widths[key]) if key == "encounter" else text.rjust(widths[key])
            for key, text in row.items()
        )
        for row in ({key: key for key in widths}, *rows)
    ]
    groups = _GAP.join(
        f" {name} ".center(sum(widths[m.heading] + len(_GAP) for m in group) - len(_GAP), "-")
        for name, group in GROUPS.items()
    )
    return [groups.rjust(len(lines[0])), *lines]
