"""Runs whole scenarios, as a hunt makes them up, through a study's journal and workers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from throng_sim.core.errors import Abort, AbortKind, InputError
from throng_sim.core.fingerprints import fingerprint
from throng_sim.report.verdict import RunResult
from throng_sim.sim.scenario import Scenario
from throng_sim.studies.engine.source import Data, Source
from throng_sim.studies.engine.study import Study
from throng_sim.studies.engine.variant import Variant

BATCH = 4
"""Runs that are decided on together. It is the same for any number of workers, so results are."""


@dataclass(frozen=True, eq=False)
class Trial:
    data: Data
    variant: Variant | None
    """None if the scenario is unsound."""
    result: RunResult

    @property
    def scenario(self) -> Scenario:
        assert self.variant
        return self.variant.scenario

    @property
    def unsound(self) -> bool:
        """It could not be set up, as when someone would start in a wall."""
        return self.result.aborted_by(AbortKind.BAD_INPUT)


class TrialRunner:
    def __init__(self, source: Source, study: Study) -> None:
        self.source, self.study = source, study

    def run(self, scenarios: Sequence[Data], *, launched: bool = True) -> list[Trial]:
        """Unless `launched`, they are run without the study's ROS stack."""
        return self._run([(data, 0) for data in scenarios], launched)

    def repeat(self, data: Data, times: int) -> list[Trial]:
        """Each is a run of its own; a later call for more begins with the same."""
        return self._run([(data, attempt + 1) for attempt in range(times)], launched=True)

    def _run(self, wanted: Sequence[tuple[Data, int]], launched: bool) -> list[Trial]:
        trials = [self._prepare(data, attempt, launched) for data, attempt in wanted]
        runs = [(t.variant, t.scenario.settings.seed) for t in trials if t.variant]
        results = iter(self.study.run(runs) if runs else ())
        return [
            replace(trial, result=next(results)) if trial.variant else trial for trial in trials
        ]

    def _prepare(self, data: Data, attempt: int, launched: bool) -> Trial:
        unseeded = {key: data[key] for key in data if key != "seed"}
        values = {"scenario": fingerprint(unseeded), "attempt": str(attempt)}
        try:
            variant = self.source.variant(data, values, launched=launched)
        except InputError as error:
            return Trial(data, None, RunResult(abort=Abort.of(error)))
        return Trial(data, replace(variant, attempt=attempt), RunResult())
