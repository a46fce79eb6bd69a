"""Runs the parts of this package that a crowd's keys call for."""

import math
from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats, Ints
from throng_sim.core.errors import Problems
from throng_sim.models.actor import Incident
from throng_sim.models.crowd.config import CrowdConfig
from throng_sim.models.crowd.itinerary import Itinerary
from throng_sim.models.crowd.population import Population
from throng_sim.models.crowd.social.cues import Cue
from throng_sim.models.crowd.social.meeting import Meeting
from throng_sim.models.crowd.social.onlookers import Onlookers
from throng_sim.models.crowd.social.queues import Queue
from throng_sim.models.crowd.social.rings import Rings
from throng_sim.models.crowd.state import NO_ERRAND, Table
from throng_sim.models.crowd.wayfinding import other_actors
from throng_sim.models.stage import Snapshot, Stage

_NO_RINGS: Floats = np.zeros((0, 3))


class Director:
    def __init__(
        self,
        config: CrowdConfig,
        stage: Stage,
        itinerary: Itinerary,
        population: Population,
        problems: Problems,
    ) -> None:
        groups, self._turn = config.groups, config.turn_rate * stage.dt
        self._cues: dict[int, Cue] = {}  # by group
        for number, group in enumerate(groups):
            if group.when:
                with problems.under(f"groups.{number}.when.actor"):
                    watch = group, other_actors(stage, group.when.actor), stage.dt
                    source, stop = population.source_of(number), itinerary.meetings.get(number)
                    self._cues[number] = (
                        Cue(*watch, source)
                        if stop is None
                        else Meeting(config, *watch, source, itinerary, stop)
                    )
        self._queues = _queues(config, itinerary, self._turn)
        curious = [group.curious for group in groups]
        self._onlookers = Onlookers(curious, self._turn) if any(curious) else None
        self._rings = Rings(groups) if any(group.stands_in_rings for group in groups) else None
        self._idle = not (self._cues or self._queues or self._onlookers or self._rings)
        self._hurried = False
        self._people: Table | None = None  # for which the next two hold
        self._rows: Ints = np.zeros(0, np.int64)  # in order of id
        self._members: dict[int, Ints] = {}  # the same, of each group with a cue
        self.expects_cue = bool(self._cues)
        """Whether an actor that has not finished may yet set a group off."""
        self.rings = _NO_RINGS
        """(n, 3) x, y, outer radius."""
        if self._rings:
            self._rings.direct(stage.opening, population.people, _by_id(population.people), math.pi)
            self.rings = self._rings.discs

    @property
    def busy(self) -> bool:
        """Whether people who have nowhere more to go are still on the move."""
        visits = self._onlookers and self._onlookers.visits
        return bool(visits or (self._rings and not self._rings.settled))

    def direct(self, now: Snapshot, people: Table) -> None:
        """Give the errands of this tick. The curious and rings take only those who have none."""
        if self._idle:
            return
        if people is not self._people:
            self._people, self._rows = people, _by_id(people)
            groups = people["group"][self._rows]
            self._members = {number: self._rows[groups == number] for number in self._cues}
        people["errand"], rows = NO_ERRAND, self._rows
        if not self._hurried:
            for queue in self._queues:
                queue.direct(now, people, rows)
            self.expects_cue = False
            for number, cue in self._cues.items():
                cue.direct(now, people, self._members[number])
                self.expects_cue = self.expects_cue or cue.may_yet_come(now)
            if self._onlookers:
                self._onlookers.direct(now, people, rows)
        if self._rings:
            self._rings.direct(now, people, rows, self._turn)
            self.rings = self._rings.discs

    def hurry(self, time: float, people: Table) -> None:
        """In an emergency nobody waits for a cue, queues or looks on."""
        self._hurried, self.expects_cue, self._onlookers = True, False, None
        for number, cue in self._cues.items():
            cue.call_off(time, people, np.flatnonzero(people["group"] == number))

    def summary(self) -> dict[str, Any]:
        missed = self.incidents()
        return {key: len(missed.get(key, ())) for key in ("missed_cues", "missed_meetings")}

    def incidents(self) -> dict[str, list[Incident]]:
        found: dict[str, list[Incident]] = {}
        for number, cue in self._cues.items():
            for metric, missed in cue.missed().items():
                note = f"group {number} {missed.note}"
                found.setdefault(metric, []).append(missed._replace(note=note))
        return found


def _by_id(people: Table) -> Ints:
    rows = np.empty(len(people), np.int64)
    rows[people["slot"]] = np.arange(len(people))
    return rows


def _queues(config: CrowdConfig, itinerary: Itinerary, turn: float) -> list[Queue]:
    """Goals with the same counter and `queue` share one line."""
    lines: dict[tuple[complex, complex], list[int]] = {}
    for row, stop in enumerate(itinerary.stops):
        if stop.queue:
            counter = complex(itinerary.goals["point"][row])
            lines.setdefault((counter, complex(*stop.queue)), []).append(row)
    return [
        Queue(*ends, max(config.groups[itinerary.stops[r].group].radius for r in rows), rows, turn)
        for ends, rows in lines.items()
    ]
