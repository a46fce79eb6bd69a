"""Makes a failing scenario a sounder test, and smaller, for as long as it fails in the same way.

Each step offers other scenarios, and the first that is better and still fails is taken. All steps
are gone through again until none helps.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from throng_sim.core.errors import InputError
from throng_sim.core.fingerprints import fingerprint
from throng_sim.core.nested import KeyPath, dotted, replaced, walk, without
from throng_sim.models.crowd.config import CrowdConfig
from throng_sim.models.robot.config import RobotConfig
from throng_sim.report.verdict import ARRIVAL
from throng_sim.sim.scenario import Scenario
from throng_sim.studies.engine.ranges import Range
from throng_sim.studies.engine.source import Data
from throng_sim.studies.hunt.failures import Failure, failures_in
from throng_sim.studies.hunt.reenact import with_fewer_people
from throng_sim.studies.hunt.soundness import weaknesses
from throng_sim.studies.hunt.trials import BATCH, Trial, TrialRunner
from throng_sim.studies.hunt.witnesses import excuse

Step = Callable[[], Iterable[Data]]

_KEPT = ("version", "dt", "duration", "modules", "expect")  # keys that no step deletes or rounds
_PROGRESS = (ARRIVAL, "path_length")  # metrics whose bounds keep a parked robot from passing
_UNCOUNTED = 1000  # people, for a source or a recording whose size no key gives
_OTHER_SEEDS = 3  # that are tried with each smaller count, as that draws everyone anew


class Shrinker:
    def __init__(
        self, runner: TrialRunner, trial: Trial, failure: Failure, ranges: Sequence[Range]
    ) -> None:
        """A robot's own keys stay as they are, but for rounding those in `ranges`."""
        self._runner, self.failure, self._ranges = runner, failure, ranges
        self.best, self.weaknesses = trial, weaknesses(runner, trial, failure)
        self._tried: set[str] = set()
        self._runs_left = 0

    def strengthen(self, most_runs: int) -> None:
        """Only while it is a weak test. As a last resort, the other party's gait may change."""
        self._runs_left = most_runs
        for step in (self._reenacted, self._without_an_expectation):
            while any(self.weaknesses) and self._take_first(step(), only_smaller=False):
                pass
        if self.weaknesses.by_the_clock:
            self._runs_left, self._tried = most_runs, set()
            self._take_first(self._reenacted(), only_smaller=False, any_gait=True)

    def shrink(self, most_runs: int) -> None:
        steps: list[Step] = [
            self._without_an_actor_or_group,
            self._reenacted,
            self._without_an_expectation,
            self._lower_counts,
            self._without_a_key,
            self._rounder,
        ]
        self._runs_left, before = most_runs, None
        while self.best is not before:
            before = self.best
            for step in steps:
                while self._take_first(step(), only_smaller=True):
                    pass

    def _take_first(
        self, offers: Iterable[Data], *, only_smaller: bool, any_gait: bool = False
    ) -> bool:
        least = _size(self.best.scenario, self.best.data)
        new = (data for data in map(_without_loose_ends, offers) if self._is_new(data))
        wanted = (
            d
            for d in new
            if (size := self._size_if_sound(d)) and (size < least or not only_smaller)
        )
        while self._runs_left > 0 and (batch := list(islice(wanted, BATCH))):
            self._runs_left -= len(batch)
            for trial in self._runner.run(batch):
                self._tried.add(fingerprint(trial.data))
                if self._take(trial, least, any_gait):
                    return True
        return False

    def _take(self, trial: Trial, least: tuple[float, ...], any_gait: bool) -> bool:
        for failure in failures_in(trial):
            alike = failure._replace(gait=self.failure.gait) if any_gait else failure
            if alike == self.failure and not excuse(self._runner, trial, failure):
                found = weaknesses(self._runner, trial, failure)
                if (found, _size(trial.scenario, trial.data)) < (self.weaknesses, least):
                    self.best, self.failure, self.weaknesses = trial, failure, found
                    return True
        return False

    def _is_new(self, data: Data) -> bool:
        return fingerprint(data) not in self._tried

    def _size_if_sound(self, data: Data) -> tuple[float, ...] | None:
        """None if it is no scenario."""
        with suppress(InputError):
            return _size(self._runner.source.load(data), data)
        return None

    def _reenacted(self) -> Iterator[Data]:
        return with_fewer_people(self.best, self.failure)

    def _without_an_expectation(self) -> Iterator[Data]:
        for key in self.best.data.get("expect") or {}:
            needed = key == self.failure.key or key.partition(".")[2] in _PROGRESS
            if not (needed or self.best.scenario.settings.expect[key].premise):
                yield without(self.best.data, ("expect", key))

    def _without_an_actor_or_group(self) -> Iterator[Data]:
        for path, _ in self._free_parts():
            if (len(path), path[0]) == (2, "actors") or path[2:-1] == ("groups",):
                yield without(self.best.data, path)

    def _without_a_key(self) -> Iterator[Data]:
        parts = sorted((path for path, _ in self._free_parts()), key=len)
        return (without(self.best.data, path) for path in parts)

    def _lower_counts(self) -> Iterator[Data]:
        seed = self.best.scenario.settings.seed
        for path, count in self._free_parts():
            if path[-1] == "count" and isinstance(count, int):
                for lower in sorted({1, 2, count // 2, 3 * count // 4, count - 1} - {0}):
                    data = replaced(self.best.data, path, lower)
                    yield data
                    yield from (data | {"seed": seed + n + 1} for n in range(_OTHER_SEEDS))

    def _rounder(self) -> Iterator[Data]:
        free = {path for path, _ in self._free_parts()}
        for path, value in walk(self.best.data):
            varied = [r for r in self._ranges if dotted(path) in (r.key, f"actors.{r.key}")]
            if isinstance(value, float) and (path in free or "when" in path or varied):
                for rounded in (round(value), round(value, 1), round(value, 2)):
                    if all(r.holds(rounded) for r in varied):
                        yield replaced(self.best.data, path, rounded)

    def _free_parts(self) -> Iterator[tuple[KeyPath, Any]]:
        """All but a robot's keys, those of `_KEPT`, and people's cues."""
        actors = self.best.scenario.actors
        for path, value in walk(self.best.data):
            of_robot = len(path) > 2 and isinstance(actors.get(str(path[1])), RobotConfig)
            if (
                path[0] not in _KEPT
                and not (path[0] == "actors" and of_robot)
                and "when" not in path
            ):
                yield path, value


def _without_loose_ends(data: Data) -> Data:
    """Without the expectations and twins of actors that it no longer has."""

    def is_there(name: str) -> bool:
        return name.partition(".")[0].partition("/")[0] in data.get("actors", ())

    expect = {key: bound for key, bound in (data.get("expect") or {}).items() if is_there(key)}
    twins = {"twins": list(filter(is_there, data["twins"]))} if data.get("twins") else {}
    return data | {"expect": expect} | twins


def people_in(scenario: Scenario) -> int:
    """And other agents, but for robots."""
    count = 0
    for config in scenario.actors.values():
        if isinstance(config, CrowdConfig):
            count += sum(_UNCOUNTED if g.size is None else g.size for g in config.groups)
        elif not isinstance(config, RobotConfig):
            count += _UNCOUNTED if config.recorded else config.population()
    return count


def _size(scenario: Scenario, data: Data) -> tuple[float, ...]:
    return people_in(scenario), len(scenario.actors), len(json.dumps(data, default=str))
