"""`when`: a group sets off, or begins to appear, as another actor comes near or enters a region."""

import numpy as np

from throng_sim.core.arrays import Ints, Vectors
from throng_sim.core.vectors import as_points, as_vectors
from throng_sim.models.actor import Incident
from throng_sim.models.crowd.config import Group
from throng_sim.models.crowd.itinerary import UNTIL_CUE, party_draw
from throng_sim.models.crowd.spawning import Source
from throng_sim.models.crowd.state import Table
from throng_sim.models.stage import Snapshot
from throng_sim.world.agents import joined, motion_of

_COURSE_STEP = 0.02  # metres between the points of a course that are tried for being in a region
_MOST_STEPS = 500  # of them, which bounds the time


class Cue:
    """Holds a group, or its source, until the cue; `delay` then counts from there."""

    def __init__(self, group: Group, actors: list[str], dt: float, source: Source | None) -> None:
        assert group.when
        self._group, self._when, self._source = group, group.when, source
        self._actors, self._dt = actors, dt
        self._given, self._time = False, 0.0

    def direct(self, now: Snapshot, people: Table, rows: Ints) -> None:
        """Before a tick. `rows` are the group's people, in order of id."""
        self._time = now.time
        if not self._given and self._comes(now, self._places(people, rows)):
            self._given = True
            self._release(now.time, people, rows)

    def call_off(self, time: float, people: Table, rows: Ints) -> None:
        """Let them go without the cue."""
        self._release(time, people, rows)

    def may_yet_come(self, now: Snapshot) -> bool:
        return not self._given and not self._actor_finished(now)

    def missed(self) -> dict[str, Incident]:
        """By metric, what has not happened so far."""
        if self._given:
            return {}
        x, y = self._group.start.outline().mean(axis=0).tolist()
        return {"missed_cues": Incident(self._time, x, y, f"had no cue from {self._when.actor}")}

    def _actor_finished(self, now: Snapshot) -> bool:
        for name in self._actors:  # noqa: SIM110  # a generator takes several times as long
            if not now.states[name].finished:
                return False
        return True

    def _release(self, time: float, people: Table, rows: Ints) -> None:
        if self._source:
            self._source.cued = min(self._source.cued, time)
        for row in rows[people["wait_until"][rows] == UNTIL_CUE].tolist():
            people["wait_until"][row] = time + party_draw(self._group.delay, people[row], "delay")

    def _places(self, people: Table, rows: Ints) -> Vectors:
        if self._source:
            return as_vectors(self._source.spawn_points[:, 0])
        return np.asarray(people["position"][rows])

    def _comes(self, now: Snapshot, places: Vectors) -> bool:
        """Whether the actor is near `places` or in the region, at any time within `lead`.

        The tick just past counts too, so that a quick actor does not jump a thin region.
        """
        at, velocity = motion_of(joined([now.states[name].agents for name in self._actors]))
        if not len(at) or not len(places):
            return False
        start, course = at - velocity * self._dt, velocity * (self._dt + self._when.lead)
        if region := self._when.enters:
            steps = min(int(np.abs(course).max() / _COURSE_STEP) + 2, _MOST_STEPS)
            points = start + course * np.linspace(0, 1, steps)[:, None]
            return bool(region.contains(as_points(points.ravel())).any())
        to = places[:, None] - start
        share = np.clip((to * course.conj()).real / (np.abs(course) ** 2 + 1e-12), 0, 1)
        return bool(np.abs(to - share * course).min() <= self._when.within)
