"""The search: batch after batch, until the budget is spent."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from throng_sim.core.errors import AbortKind, InputError
from throng_sim.studies.engine.source import Data
from throng_sim.studies.hunt.failures import Failure, failures_in
from throng_sim.studies.hunt.nearness import Margin, margins
from throng_sim.studies.hunt.parameters import Parameter
from throng_sim.studies.hunt.steering import Choice, Steering
from throng_sim.studies.hunt.trials import BATCH, Trial, TrialRunner
from throng_sim.studies.hunt.witnesses import excuse

PASSED, FAILED, SET_ASIDE = "passed", "failed", "set aside"
VOID, UNSOUND, ERROR = "void", "could not be set up", "ended in an error"
MOST_KINDS = 4
"""Of failure; a controller with more is better mended first."""

_BATCH_GROWS_EVERY = 64  # runs, so that a long search can use a large cluster


@dataclass(frozen=True)
class Run:
    number: int
    """From 1."""
    trial: Trial
    values: dict[str, float]
    status: str
    note: str = ""
    margins: dict[str, Margin] = field(default_factory=dict)
    """Of one that passed."""


class Search:
    def __init__(
        self, runner: TrialRunner, parameters: Sequence[Parameter], *, first_as_written: bool
    ) -> None:
        self._runner, self.parameters, self._as_written = runner, parameters, first_as_written
        self._steering = Steering(parameters, runner.source.scenario.settings.seed)
        self._course = np.zeros((1, 3))
        self._seen: set[Failure] = set()
        self.runs: list[Run] = []
        self.finds: dict[Failure, Run] = {}
        """The first run of each kind."""

    def spend(self, budget: int, kinds: int, progress: Callable[[int], None]) -> None:
        """It stops early at so many `kinds`. A larger budget begins with the same runs."""
        if self._as_written:
            (trial,) = self._runner.run([self._runner.source.data])
            self._course = np.array(trial.result.details.get("course") or self._course)
            self._note(trial, {}, kinds)
        while len(self.runs) < budget and len(self.finds) < kinds and not self._hopeless():
            size = BATCH * (1 + len(self.runs) // _BATCH_GROWS_EVERY)
            choices = self._steering.ask(size)[: budget - len(self.runs)]
            scenarios, values = zip(*map(self._scenario_for, choices), strict=True)
            known = len(self.finds)
            for choice, trial, own in zip(
                choices, self._runner.run(scenarios), values, strict=True
            ):
                self._steering.tell(choice, self._note(trial, own, kinds).margins)
            if len(self.finds) > known:
                self._steering.forget()
            progress(len(self.runs))
        if all(run.status == UNSOUND for run in self.runs):
            raise InputError(self.runs[0].note)

    @property
    def tally(self) -> Counter[str]:
        return Counter(run.status for run in self.runs)

    def _hopeless(self) -> bool:
        never_up = (run.trial.result.aborted_by(AbortKind.NEVER_CAME_UP) for run in self.runs)
        return len(self.runs) >= BATCH and all(never_up)

    def _scenario_for(self, choice: Choice) -> tuple[Data, dict[str, float]]:
        data, values = self._runner.source.data | {"seed": choice.seed}, {}
        for parameter, setting in zip(self.parameters, choice.settings, strict=True):
            values[parameter.range.key] = value = parameter.value(setting, data, self._course)
            data = parameter.range.put(data, value)
        return data, values

    def _note(self, trial: Trial, values: dict[str, float], kinds: int) -> Run:
        failures, result, number = failures_in(trial), trial.result, len(self.runs) + 1
        note = result.why
        if not failures:
            status = PASSED if result.passed else VOID
            if result.abort:
                status = UNSOUND if trial.unsound else ERROR
            near = margins(trial) if status == PASSED else {}
            self.runs.append(run := Run(number, trial, values, status, note, near))
            return run
        excuses = {f: excuse(self._runner, trial, f) for f in failures if f not in self._seen}
        own = [failure for failure in failures if not excuses.get(failure)]
        status, note = (FAILED, note) if own else (SET_ASIDE, excuses[failures[0]])
        self.runs.append(run := Run(number, trial, values, status, note))
        if own and own[0] not in self._seen and len(self.finds) < kinds:
            self.finds[own[0]] = run
        self._seen.update(own)
        return run
