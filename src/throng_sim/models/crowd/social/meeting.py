"""`when.meet`: a group that is to reach a place when an actor does. The laws are in `pacing`."""

import math

import numpy as np

from throng_sim.core.arrays import Ints
from throng_sim.models.actor import Incident
from throng_sim.models.crowd.config import CrowdConfig, Group
from throng_sim.models.crowd.eikonal import NO_FIELDS
from throng_sim.models.crowd.fields import Destination, Fields
from throng_sim.models.crowd.itinerary import Itinerary, party_draw
from throng_sim.models.crowd.social.approach import Approach, Place, mean_way
from throng_sim.models.crowd.social.cues import Cue
from throng_sim.models.crowd.social.pacing import (
    PARTY,
    Timing,
    getting_going,
    pace_parties,
    watch,
)
from throng_sim.models.crowd.spawning import Source
from throng_sim.models.crowd.state import Row, Table
from throng_sim.models.shared.others import as_discs, for_kernels
from throng_sim.models.stage import Snapshot
from throng_sim.world.agents import joined
from throng_sim.world.grid import Grid


class Meeting(Cue):
    def __init__(
        self,
        config: CrowdConfig,
        group: Group,
        actors: list[str],
        dt: float,
        source: Source | None,
        itinerary: Itinerary,
        stop: int,
    ) -> None:
        """`stop` is the meeting place's row of the itinerary."""
        super().__init__(group, actors, dt, source)
        when = self._when
        assert when.meet
        self._config, self._itinerary = config, itinerary
        self._destination = Destination(when.meet, group.radius, True)
        self._place = place = Place.of(when.meet)
        self._approach = Approach(place, when.gap, dt, place.centre)
        self._timing = Timing(
            self._approach, stop, when.lead, when.near, when.on_course, when.stroll, place.centre
        )
        self._grid: Grid | None = None

    def direct(self, now: Snapshot, people: Table, rows: Ints) -> None:
        self._time, timing = now.time, self._timing
        if timing.over and timing.least_gap <= timing.near:
            return
        if now.grid is not self._grid:
            self._grid, self._place.walls, self._place.flow = now.grid, now.walls, NO_FIELDS
        if people is not timing.people:
            self._gather(people, rows)
        actor = for_kernels(joined([as_discs(now.states[name]) for name in self._actors]))
        if len(actor) not in (0, len(self._approach.discs)):
            self._approach.start_afresh(len(actor))
        while not watch(timing, actor, now.time):
            self._build_field()
        if self._source and not (self._given or timing.over):
            self._cue_source(now, people, rows)
        party, finished = 0, self._actor_finished(now)
        while (party := pace_parties(timing, party, now.time, finished)) >= 0:
            self._build_field()
        self._given = timing.given

    def call_off(self, time: float, people: Table, rows: Ints) -> None:
        for party in self._timing.parties[~self._timing.parties["done"]]:
            people["free_speed"][rows[people["seed"][rows] == party["seed"]]] = party["own_speed"]
        super().call_off(time, people, rows)
        for row in rows[people["goal"][rows] == self._timing.goal].tolist():
            self._itinerary.skip_meeting(people[row])

    def missed(self) -> dict[str, Incident]:
        missed, at, gap = super().missed(), self._place.centre, self._timing.least_gap
        if gap > self._when.near:
            why = f": they were never on course to come nearer than {gap:.1f} m"
            note = f"did not meet {self._when.actor}{why if gap < math.inf else ''}"
            missed["missed_meetings"] = Incident(self._time, at.real, at.imag, note)
        return missed

    def _build_field(self) -> None:
        level = self._config.model_copy(update={"terrain": [], "terrain_cost": 1.0})
        fields = Fields(level, [self._destination], self._grid, None)
        fields.build(0)
        self._place.flow = fields.flow

    def _cue_source(self, now: Snapshot, people: Table, rows: Ints) -> None:
        if len(places := self._places(people, rows)):
            while math.isnan(metres := mean_way(self._place, places)):
                self._build_field()
            speed = self._group.speed.typical
            if self._timing.due - now.time <= metres / speed + getting_going(speed):
                self._timing.given = True
                self._release(now.time, people, rows)

    def _gather(self, people: Table, rows: Ints) -> None:
        """Find the parties' members in a new table. Of a source, only the first are timed."""
        timing, seeds = self._timing, people["seed"][rows].astype(np.int64)
        if not len(timing.parties):
            timing.parties = self._in_turn(people, rows)
        order, parties = np.argsort(seeds, kind="stable"), timing.parties
        timing.people, timing.rows = people, rows[order]
        parties["first"] = seeds[order].searchsorted(parties["seed"], "left")
        parties["stop"] = seeds[order].searchsorted(parties["seed"], "right")

    def _in_turn(self, people: Table, rows: Ints) -> Table:
        when, centre = self._when, self._place.centre
        found: dict[int, Row] = {}
        for row in rows[np.argsort(np.abs(people["position"][rows] - centre), kind="stable")]:
            found.setdefault(int(people["seed"][row]), people[row])
        parties = np.zeros(len(found), PARTY)
        for turn, (party, (seed, member)) in enumerate(zip(parties, found.items(), strict=True)):
            delay = 0.0 if self._source else party_draw(self._group.delay, member, "delay")
            party["seed"], party["late"] = seed, delay + when.headway * turn
            party["own_speed"] = party["pace"] = member["free_speed"]
            party["wait"] = party_draw(when.wait, member, "meeting") if when.wait else 0.0
            party["onward"] = self._itinerary.first_goal(int(member["group"]), seed)
        parties["aim"], parties["stands_until"] = centre, math.nan
        return parties
