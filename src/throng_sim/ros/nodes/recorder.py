"""The `recorder` node: the files of `--out`, and the verdict on `expect`."""

import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

from throng_sim.core.errors import Abort, InputError, Problem
from throng_sim.models.stage import Snapshot
from throng_sim.report.attempts import withdraw_verdict
from throng_sim.report.bag import check_bag
from throng_sim.report.captures import Capture, Capturer
from throng_sim.report.page.run_page import repeat_command
from throng_sim.report.recording import Recording, SavedRun, run_output
from throng_sim.report.staging import claim
from throng_sim.ros.nodes.base import FILES_TIMEOUT, quoted
from throng_sim.ros.nodes.capture_feed import FOR_BAG, FOR_PAGE, CaptureInbox
from throng_sim.ros.nodes.map_feed import MapFeed
from throng_sim.ros.nodes.member import MemberNode
from throng_sim.ros.sync.addressed import addressed_sender, receive_addressed
from throng_sim.ros.sync.packets import Ending, Frame, OutcomeReport, Report
from throng_sim.ros.sync.transport import subscribe_to_packets
from throng_sim.sim.role import Outcome
from throng_sim.sim.scenario import Scenario

# Wall seconds to wait for the actors' outcomes when a run is cut short; chosen so that the files
# are still written within 2 s of Ctrl-C.
_OUTCOME_TIMEOUT = 0.3
_VERDICT_TIMEOUT = 3.0  # the same where the status rests on them; a slow tick has to end first


class RecorderNode(MemberNode):
    """The clock waits for it to acknowledge every tick, so that none is lost at any speed."""

    shutdown_timeout = FILES_TIMEOUT
    gives_verdict = True

    def __init__(self, scenario: Scenario | None = None, **options: Any) -> None:
        super().__init__("recorder", scenario, **options)
        self._every = self.read_parameter("every", 1, "Record each Nth tick")
        self._animate = self.read_parameter("animate", False, "Also write animation.gif")
        self._bag = self.read_parameter("bag", False, "Also write an MCAP bag")
        if self._bag:
            check_bag(self._folder, "bag")
        if self._every < 1:
            raise InputError(Problem(f"{self._every} should be 1 or more", "every", "recorder"))
        if self._folder:
            claim(run_output(self.scenario, self._folder, animate=self._animate, bag=self._bag))
            threading.Thread(target=_preload_matplotlib, daemon=True).start()
            self.wanted_captures = FOR_BAG if self._bag else FOR_PAGE
        self._capturer, self._inbox = Capturer(self.scenario, bag=self._bag), CaptureInbox(self)
        self.result: SavedRun | None = None
        self._recording: Recording | None = None
        self._verdict: Ending | None = None
        self._run = self._latest_run = 0
        self._reports: dict[str, OutcomeReport] = {}
        self._maps = MapFeed(self)
        self._acknowledge = addressed_sender(self, Report)
        receive_addressed(self, self.uid, Frame, self._on_frame)
        subscribe_to_packets(self, OutcomeReport, self._on_outcome)

    def before_loading(self) -> None:
        out = self.read_parameter(
            "out", "", "The folder for the run's files; none are written without"
        )
        self._folder = Path(out) if out else None
        if self._folder:
            withdraw_verdict(self._folder)

    def _on_frame(self, frame: Frame) -> None:
        if not self.admitted_by(frame.clock):
            return
        if frame.run != self._latest_run:
            self._latest_run = frame.run
            self.notify()
        if not (frame.placing or frame.holding or self.ending):
            self.worker.post(self._record, frame)

    def _on_outcome(self, report: OutcomeReport) -> None:
        if self.admitted_by(report.clock):
            self._reports = self._reports | {report.actor: report}
            self.notify()

    def _outcomes(self) -> dict[str, Outcome]:
        return {n: report.outcome() for n, report in self._reports.items() if self._has_reported(n)}

    def _has_reported(self, actor: str) -> bool:
        return actor in self._reports and self._reports[actor].run == self._run

    def _all_reported(self) -> bool:
        return all(map(self._has_reported, self.scenario.cast))

    def _record(self, frame: Frame) -> None:
        timeline = self._maps.timeline(frame.map)
        recording, self._recording = self._recording, None  # one that fails is not finished later
        if frame.tick == 0 or not recording:
            if recording:
                recording.discard()
            self._run = frame.run
            recording = self._new_recording(replace(self.scenario, grid=timeline.base), frame)
        time = self.scenario.time_at(frame.tick)
        receipt = Report(frame.clock, frame.sequence, self.member_name, self.uid)
        self._acknowledge(receipt, [frame.clock])
        now = Snapshot(frame.tick, time, timeline.at(frame.tick), frame.states)
        recording.add(now, self._captures_of(frame), last=frame.last)
        self._recording = recording
        if frame.last:
            self.wait_for(self._all_reported)
            self._verdict = self._conclude(None, hurry=False)
            self.stop(self._verdict)

    def _new_recording(self, scenario: Scenario, frame: Frame) -> Recording:
        command = repeat_command(scenario, self.source, self.assignments) if self.source else []
        if frame.lockstep and command[1:2] == ["up"]:
            command.append("--lockstep")
        return Recording(
            scenario,
            self._folder,
            every=self._every,
            animate=self._animate,
            command=command,
            bag=self._bag,
        )

    def _captures_of(self, frame: Frame) -> dict[str, Capture]:
        """It waits for all of them, unless the run ends or is reset meanwhile."""
        if not (frame.captures and self._capturer.due(frame.tick)):
            return {}
        return self._inbox.take(frame, lambda: self.ending or self._latest_run != frame.run)

    def on_shutdown(self, ending: Ending) -> None:
        """A run without a duration can only end by being stopped, so it is judged then. One that
        is stopped before its time has failed if an expectation is broken, or might be."""
        if self._recording:
            settings = self.scenario.settings
            decides = ending.interrupted and bool(settings.expect)
            with self.changed:
                timeout = _VERDICT_TIMEOUT if decides else _OUTCOME_TIMEOUT
                all_reported = self.changed.wait_for(self._all_reported, timeout)
            complete = ending.interrupted and not settings.duration and all_reported
            verdict = self._conclude(None if complete else Abort(ending.reason), hurry=True)
            if complete or verdict.status:
                self._verdict = verdict
            elif decides and not all_reported:
                silent = quoted(name for name in self.scenario.cast if not self._has_reported(name))
                reason = f"interrupted, and {silent} did not tell in time whether `expect` held"
                self._verdict = Ending(1, reason, judged=True)
        if self._verdict and ending.interrupted:  # also while the last files were written
            self.ending = self._verdict

    def _conclude(self, abort: Abort | None, hurry: bool) -> Ending:
        recording, self._recording = self._recording, None
        assert recording
        run = recording.save(self._outcomes(), abort)
        recording.draw(run, hurry=hurry)
        self.result, failed = run, [check.key for check in run.result.missed]
        reason = f"expectations failed: {', '.join(failed)}" if failed else ""
        reason += "; the run is void" * (run.result.status == "void")
        return Ending(int(bool(failed)), reason, judged=True)


def _preload_matplotlib() -> None:
    """Ahead of time: after Ctrl-C there are two seconds for everything, the picture included."""
    from throng_sim.report.drawing import new_figure

    figure = new_figure(1, 1)
    figure.subplots()
    figure.canvas.draw()
