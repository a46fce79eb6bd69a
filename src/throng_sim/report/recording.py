"""Everything that a run leaves in its `--out` folder, headless and in the recorder node alike."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from throng_sim.core.errors import Abort
from throng_sim.core.nested import flattened
from throng_sim.models.stage import Snapshot
from throng_sim.report.attempts import INCOMPLETE, report_unfinished, withdraw_verdict
from throng_sim.report.bag import BAG, BAG_FILES
from throng_sim.report.captures import Capture
from throng_sim.report.history.history import History
from throng_sim.report.junit import EARLIER_JUNIT, ENDS, JUNIT, Case, junit
from throng_sim.report.ownership import Output, set_aside
from throng_sim.report.page import REPORT
from throng_sim.report.page.run_page import run_page
from throng_sim.report.resolved import RESOLVED, resolved_files, save_resolved
from throng_sim.report.staging import Staging, claim, optional, staged, writing_to
from throng_sim.report.trajectories import TrajectoryWriter
from throng_sim.report.verdict import RunResult, judge
from throng_sim.report.wording import shown
from throng_sim.sim.role import Outcome
from throng_sim.sim.scenario import Scenario

FORMAT_VERSION = 1
_SUMMARY, _TRAJECTORIES = "summary.json", "trajectories.csv"
_OVERVIEW, _ANIMATION = "overview.png", "animation.gif"


def run_output(scenario: Scenario, folder: Path, *, animate: bool, bag: bool) -> Output:
    names = [_SUMMARY, _TRAJECTORIES, JUNIT, REPORT, _OVERVIEW, *resolved_files(scenario)]
    return Output(folder, [*names, *[_ANIMATION] * animate, *BAG_FILES * bag], RESOLVED)


@dataclass(frozen=True)
class SavedRun:
    result: RunResult
    outcomes: Mapping[str, Outcome]
    seed: int
    folder: Path | None

    def __str__(self) -> str:
        lines = [f"{self.result.time:g} s simulated, seed {self.seed}"]
        for name, outcome in self.outcomes.items():
            lines.append(name)
            lines += [
                f"  {k:<28} {shown(value)}" for k, value in flattened(outcome.summary).items()
            ]
        lines += map(str, [*(c for c in self.result.checks if c.passed), *self.result.missed])
        if self.folder:
            hints = {_OVERVIEW: "the picture is", REPORT: "the replay is"}
            drawn = [f"{hint} {n}" for n, hint in hints.items() if (self.folder / n).is_file()]
            lines.append("; ".join([f"Files are in {self.folder}", *drawn]))
        return "\n".join(lines)


class Recording:
    """Without a folder it writes nothing, and still gives the verdict."""

    def __init__(
        self,
        scenario: Scenario,
        folder: Path | None,
        *,
        every: int = 1,
        animate: bool = False,
        command: Sequence[str] = (),
        bag: bool = False,
    ) -> None:
        """`command` is what the page gives to repeat the run."""
        self._history, self._command = History(scenario), command
        self._bag = None
        self._scenario, self._every, self._animate = scenario, every, animate
        self._time = 0.0
        self.discarded = False
        if folder:
            withdraw_verdict(folder)
            claim(run_output(scenario, folder, animate=animate, bag=bag))
        self._staging = Staging(folder) if folder else None
        if self._staging:
            try:
                with writing_to(self._staging.folder):
                    save_resolved(scenario, self._staging.path)
                    self._writer = TrajectoryWriter(self._staging.path / _TRAJECTORIES, every)
                    if bag:
                        from throng_sim.report.bag.writer import BagWriter

                        self._bag = BagWriter(scenario, self._staging.path / BAG, every)
            except BaseException:
                self._staging.discard()
                raise

    def add(
        self, now: Snapshot, captures: Mapping[str, Capture] | None = None, *, last: bool = False
    ) -> None:
        """Without `captures` there are no scans, and only the routes that the run ends with."""
        self._time = now.time
        if self._staging:
            self._history.add(now, captures)
            try:
                self._writer.add(now)
                if self._bag:
                    seen = (captures or {}).values()
                    self._bag.add(now, (m for capture in seen for m in capture.messages), last)
            except OSError:
                self.discard()
                with writing_to(self._staging.folder):
                    raise

    def save(self, outcomes: Mapping[str, Outcome], abort: Abort | None = None) -> SavedRun:
        """Judge the run and put its data in place. `abort` says why it ended early."""
        scenario = self._scenario
        outcomes = {name: outcomes[name] for name in scenario.cast if name in outcomes}
        result, seed = judge(scenario, outcomes, self._time, abort), scenario.settings.seed
        if not self._staging:
            return SavedRun(result, outcomes, seed, None)
        folder, path = self._staging.folder, self._staging.path
        try:
            with writing_to(folder):
                self._close()
                summary = json.dumps(self._summary(result, outcomes), indent=2, default=float)
                (path / _SUMMARY).write_text(summary + "\n")
                (path / JUNIT).write_bytes(junit({scenario.name: _cases(result)}))
                if abort and (folder / _TRAJECTORIES).exists():
                    report_unfinished(folder, f"{abort}; its files are in {INCOMPLETE}/")
                    folder /= INCOMPLETE
                set_aside(folder, run_output(scenario, folder, animate=True, bag=True).unlisted())
            outdated = [REPORT, _OVERVIEW, _ANIMATION, EARLIER_JUNIT, *BAG_FILES]
            self._staging.publish(folder, outdated, last=JUNIT)
        finally:
            self.discard()
        return SavedRun(result, outcomes, seed, folder)

    def _summary(self, result: RunResult, outcomes: Mapping[str, Outcome]) -> dict[str, Any]:
        settings = self._scenario.settings
        summary: dict[str, Any] = {
            "version": FORMAT_VERSION,
            "seed": settings.seed,
            "time": result.time,
            "frame_rate": round(1 / (settings.dt * self._every), 9),
            "cut_short": result.abort and result.abort.message,
            "actors": {name: outcome.summary for name, outcome in outcomes.items()},
            "expect": result.expect,
        }
        if result.status == "void":
            summary["void"] = True
        if result.missed:
            summary["incidents"] = {
                check.key: [incident._asdict() for incident in check.incidents]
                for check in result.missed
            }
        return summary

    def draw(self, run: SavedRun, *, hurry: bool = False) -> None:
        """Add the page and pictures to a saved run. One that fails is only a warning.

        In a `hurry`, as after Ctrl-C, there is no animation.
        """
        if not run.folder:
            return
        with optional(REPORT), staged(run.folder) as aside:
            page = run_page(self._history, run.result, run.outcomes, command=self._command)
            (aside / REPORT).write_text(page, encoding="utf-8")
        if not (samples := self._history.frames.for_pictures()):
            return
        with optional(_OVERVIEW), staged(run.folder) as aside:
            from throng_sim.report.overview import draw_overview

            draw_overview(self._scenario, samples, run.outcomes, aside / _OVERVIEW)
        if self._animate and not (hurry or run.result.abort):
            with optional(_ANIMATION), staged(run.folder) as aside:
                from throng_sim.report.animation import write_animation

                write_animation(self._scenario, samples, run.outcomes, aside / _ANIMATION)

    def discard(self) -> None:
        """Drop whatever has not been saved."""
        self.discarded = True
        if self._staging:
            with suppress(OSError):
                self._close()
            self._staging.discard()

    def _close(self) -> None:
        bag, self._bag = self._bag, None
        try:
            self._writer.close()
        finally:
            if bag:
                bag.close()


def _cases(result: RunResult) -> list[Case]:
    """One for the run reaching its end, and one for each expectation."""
    cases = [Case(ENDS, "error", result.why) if result.abort else Case(ENDS)]
    cases += [Case(check.key) for check in result.checks if check.passed]
    for check in result.missed:
        message = f"VOID {check.finding}" if check.void else check.finding
        cases.append(Case(check.key, "failure", message, str(check), "void" * check.void))
    return cases
