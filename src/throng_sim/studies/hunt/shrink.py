"""Makes a failing scenario smaller for as long as it fails in the same way.

Each step offers smaller scenarios, and the first that still fails is taken. All steps are gone
through again until none helps.
"""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from throng_sim.core.errors import InputError
from throng_sim.models.crowd.config import CrowdConfig
from throng_sim.models.robot.config import COLLISIONS, RobotConfig
from throng_sim.sim.scenario import Scenario
from throng_sim.studies.engine.ranges import Range
from throng_sim.studies.engine.source import Data
from throng_sim.studies.hunt.failures import MEETINGS, Failure, failures_in
from throng_sim.studies.hunt.lab import BATCH, Lab, Trial
from throng_sim.studies.hunt.reenact import with_fewer_people
from throng_sim.studies.hunt.witnesses import excuse

Path = tuple[str | int, ...]

_KEPT = ("version", "dt", "duration", "modules", "expect")  # keys that no step deletes or rounds
_AFTERMATH = 3  # seconds after a failure, so that a controller cannot pass just by being late
_HAS_A_MOMENT = (*COLLISIONS, "min_", "groups_crossed", "speed_max", "speed_near_people")
_UNCOUNTED = 1000  # people, for a source or a recording whose size no key gives
_OTHER_SEEDS = 3  # that are tried with each smaller count, as that draws everyone anew
_DELETE = object()


class Shrinker:
    def __init__(
        self, lab: Lab, trial: Trial, failure: Failure, ranges: Sequence[Range], most_runs: int
    ) -> None:
        """A robot's own keys stay as they are, but for rounding those in `ranges`."""
        self._lab, self._failure, self._ranges = lab, failure, ranges
        self.best, self._last_run = trial, len(lab.runs) + most_runs

    def run(self) -> Trial:
        steps: list[Callable[[], Iterable[Data]]] = [
            self._only_this_expectation,
            self._shorter,
            self._without_an_actor_or_group,
            lambda: with_fewer_people(self.best, self._failure),
            self._lower_counts,
            self._without_a_key,
            self._rounder,
        ]
        before = None
        while self.best is not before:
            before = self.best
            for step in steps:
                while self._take_first(step()):
                    pass
        return self.best

    def _take_first(self, offers: Iterable[Data]) -> bool:
        smaller = filter(self._is_smaller, offers)
        while len(self._lab.runs) < self._last_run and (batch := list(islice(smaller, BATCH))):
            for trial in self._lab.run(batch):
                same = self._failure in failures_in(trial)
                if same and not excuse(self._lab, trial, self._failure):
                    self.best = trial
                    return True
        return False

    def _is_smaller(self, data: Data) -> bool:
        with suppress(InputError):
            size = _size(self._lab.source.load(data), data)
            return size < _size(self.best.scenario, self.best.data)
        return False

    def _only_this_expectation(self) -> Iterator[Data]:
        bounds, data = self.best.scenario.settings.expect, self.best.data
        kept = {
            key: written
            for key, written in (data.get("expect") or {}).items()
            if key == self._failure.key or (bounds[key].premise and not key.endswith(MEETINGS))
        }
        yield _changed(data | {"expect": kept}, ("twins",), _DELETE)
        yield data | {"expect": kept}

    def _shorter(self) -> Iterator[Data]:
        """Cutting a run short would itself make it miss a goal, so only a moment is cut after."""
        result, failure = self.best.result, self._failure
        end = result.get("time")
        if failure.metric.startswith(_HAS_A_MOMENT) and failure.key in result["moments"]:
            end = result["moments"][failure.key][0]
        if end is not None:
            yield self.best.data | {"duration": math.ceil(end) + _AFTERMATH}

    def _without_an_actor_or_group(self) -> Iterator[Data]:
        for path, _ in self._free_parts():
            if (len(path), path[0]) == (2, "actors") or path[2:-1] == ("groups",):
                yield _changed(self.best.data, path, _DELETE)

    def _without_a_key(self) -> Iterator[Data]:
        parts = sorted((path for path, _ in self._free_parts()), key=len)
        return (_changed(self.best.data, path, _DELETE) for path in parts)

    def _lower_counts(self) -> Iterator[Data]:
        seed = self.best.scenario.settings.seed
        for path, count in self._free_parts():
            if path[-1] == "count" and isinstance(count, int):
                for lower in sorted({1, 2, count // 2, 3 * count // 4, count - 1} - {0}):
                    data = _changed(self.best.data, path, lower)
                    yield data
                    yield from (data | {"seed": seed + n + 1} for n in range(_OTHER_SEEDS))

    def _rounder(self) -> Iterator[Data]:
        free = {path for path, _ in self._free_parts()}
        for path, value in _parts(self.best.data):
            key = ".".join(map(str, path))
            varied = [r for r in self._ranges if key in (r.key, f"actors.{r.key}")]
            if isinstance(value, float) and (path in free or varied):
                for rounded in (round(value), round(value, 1), round(value, 2)):
                    if all(r.holds(rounded) for r in varied):
                        yield _changed(self.best.data, path, rounded)

    def _free_parts(self) -> Iterator[tuple[Path, Any]]:
        """All that is neither a key of a robot, nor one of `_KEPT`."""
        actors = self.best.scenario.actors
        for path, value in _parts(self.best.data):
            of_robot = len(path) > 2 and isinstance(actors.get(str(path[1])), RobotConfig)
            if path[0] not in _KEPT and not (path[0] == "actors" and of_robot):
                yield path, value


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
    duration = scenario.settings.duration or math.inf
    return people_in(scenario), len(scenario.actors), duration, len(json.dumps(data, default=str))


def _parts(node: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    if isinstance(node, dict | list):
        for step, inner in node.items() if isinstance(node, dict) else enumerate(node):
            yield (*path, step), inner
            yield from _parts(inner, (*path, step))


def _changed(node: Any, path: Path, value: Any) -> Any:
    """A copy, with that part replaced or deleted."""
    step, copy = path[0], node.copy()
    if path[1:]:
        copy[step] = _changed(node[step], path[1:], value)
    elif value is not _DELETE:
        copy[step] = value
    elif isinstance(node, list) or step in node:
        del copy[step]
    return copy
