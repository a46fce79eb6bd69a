"""Chooses the settings of the next runs from how near the earlier ones came to failing.

The optimiser is Optuna's tree-structured Parzen estimator. Each group of people has one of its own,
which is told how near that group came; so one run tries something new with every group.
"""

import math
import statistics
import warnings
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from throng_sim.core.errors import InputError
from throng_sim.studies.hunt.nearness import Margin
from throng_sim.studies.hunt.parameters import Parameter

# Chosen on `benchmarks/hunts.py`. Optuna's own are for hundreds of trials, and we want tens.
_AT_RANDOM = 8  # runs before it steers
_CANDIDATES = 4  # of which the most promising is run
_GOOD_ONE_IN = 12  # runs, that it draws toward

_MEMORY = 200  # runs, after which it starts afresh; it would only go on polishing one near miss
_OTHER_AIMS_EVERY = 4  # batches; the rest go to the margin that has fallen furthest
_NO_USE = 1e30  # the score of a run that has no margin


class Choice(NamedTuple):
    settings: tuple[float, ...]
    """From 0 to 1, for each parameter."""
    seed: int


class Steering:
    def __init__(self, parameters: Sequence[Parameter], seed: int) -> None:
        if parameters and not find_spec("optuna"):
            raise InputError("Optuna is not installed; install throng_sim with its hunt extra")
        self._subjects: dict[str, list[int]] = {}
        for number, parameter in enumerate(parameters):
            self._subjects.setdefault(parameter.subject, []).append(number)
        self._count, self._seed, self._rng = len(parameters), seed, np.random.default_rng(seed)
        self._history: list[tuple[Choice, Mapping[str, Margin]]] = []
        self._batches = 0

    def ask(self, count: int) -> list[Choice]:
        """Every other run keeps the seed of the nearest miss, and the rest have new ones."""
        if len(self._history) >= _MEMORY:
            self.forget()
        self._batches += 1
        settings, aim = self._rng.random((count, self._count)), self._aim()
        seeds = [(self._seed + 1 + number) % 2**63 for number in range(count)]
        self._seed = seeds[-1]
        if aim and self._count and len(self._history) >= _AT_RANDOM:
            for subject, parameters in self._subjects.items():
                settings[:, parameters] = self._suggest(aim, subject, parameters, count)
            nearest, _ = min(self._history, key=lambda run: _score(run[1], aim, ""))
            seeds[::2] = [nearest.seed] * len(seeds[::2])
        return [
            Choice(tuple(row), seed) for row, seed in zip(settings.tolist(), seeds, strict=True)
        ]

    def tell(self, choice: Choice, margins: Mapping[str, Margin]) -> None:
        """A run without `margins` is one to keep away from."""
        self._history.append((choice, margins))

    def forget(self) -> None:
        self._history = []

    def _aim(self) -> str | None:
        aims = ranked_aims([margins for _, margins in self._history])
        turn, other = divmod(self._batches, _OTHER_AIMS_EVERY)
        if aims[1:] and not other:
            return aims[1 + turn % len(aims[1:])]
        return aims[0] if aims else None

    def _suggest(
        self, aim: str, subject: str, parameters: list[int], count: int
    ) -> list[list[float]]:
        import optuna

        optuna.logging.set_verbosity(optuna.logging.WARNING)
        space: dict[str, optuna.distributions.BaseDistribution] = {
            str(parameter): optuna.distributions.FloatDistribution(0, 1) for parameter in parameters
        }
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of options that some releases call experimental
            sampler = optuna.samplers.TPESampler(
                seed=int(self._rng.integers(2**32)),
                multivariate=True,
                n_startup_trials=0,
                n_ei_candidates=_CANDIDATES,
                gamma=lambda runs: max(2, runs // _GOOD_ONE_IN),
            )
        study = optuna.create_study(sampler=sampler)
        study.add_trials(
            optuna.trial.create_trial(
                params={str(parameter): choice.settings[parameter] for parameter in parameters},
                distributions=space,
                value=_score(margins, aim, subject),
            )
            for choice, margins in self._history
        )
        asked = [study.ask(space).params for _ in range(count)]
        return [[params[name] for name in space] for params in asked]


def ranked_aims(runs: Sequence[Mapping[str, Margin]]) -> list[str]:
    """The margins that differ between these runs, by how far below the usual each has fallen."""
    fallen = {}
    for aim in dict.fromkeys(aim for margins in runs for aim in margins):
        rooms = [margins[aim].room for margins in runs if aim in margins]
        if min(rooms) < max(rooms):
            fallen[aim] = min(rooms) / (statistics.median(rooms) or math.inf)
    return sorted(fallen, key=fallen.__getitem__)


def _score(margins: Mapping[str, Margin], aim: str, subject: str) -> float:
    return margins[aim].by_group.get(subject, margins[aim].room) if aim in margins else _NO_USE
