"""`when.meet`: setting off and pacing oneself so as to reach a place when an actor does.

Every tick the actor's time to the place is estimated anew. A party sets off when that has fallen to
its own walking time, and walks at the speed that makes the two equal. For the last seconds it holds
its pace and aim, so that an actor that brakes or swerves is not pursued. From then on the group's
later parties keep to that time and aim too, and so do not lie in wait for one that has stopped.
"""

import math
from dataclasses import dataclass

import numpy as np

from throng_sim.core.arrays import Floats, Ints, Vectors
from throng_sim.core.compiled import inlined_leaf, kernel
from throng_sim.core.vectors import clamp, dot, length, scaled
from throng_sim.models.actor import Incident
from throng_sim.models.crowd.config import CrowdConfig, Group
from throng_sim.models.crowd.itinerary import UNTIL_CUE, Itinerary, party_draw
from throng_sim.models.crowd.social.approach import Approach
from throng_sim.models.crowd.social.cues import Cue
from throng_sim.models.crowd.social.standing import clear_way
from throng_sim.models.crowd.spawning import Source
from throng_sim.models.crowd.state import HALT, TO_SPOT, WALKING, Row, Table
from throng_sim.models.shared.others import Bodies, as_discs, bodies_of
from throng_sim.models.stage import Snapshot
from throng_sim.world.agents import joined
from throng_sim.world.walls import Walls, way_clear

QUICKEST = 1.5
"""Times their own speed at which people hurry to a meeting, as they do in an emergency."""

_SLOWEST = 0.4  # times their own speed: a dawdle. If half of that is too quick, they stand
_SHUFFLE = 0.08  # m/s, the slowest stroll
_LAG, _LAG_PER_SPEED = 0.15, 0.2  # seconds lost in setting off, and more for each m/s
_COMMITTED = 2.0  # seconds before the actor is due from which pace and aim are held
_LAST_STEPS = 0.7  # and seconds before they are due themselves, if that is sooner
_YIELDING = 3.0  # metres from the place or the people, within which an actor may stand for them
_AFTER_YOU = 1.0  # seconds for which it stands there before they go on regardless
_ALONGSIDE = 0.8  # metres from its rim, within which one who cannot get there first lets it pass
_THERE = 0.25  # seconds short of the aim at which one turns or stops, as that takes so long
_FOLLOW_THROUGH = 1.5  # metres beyond the aim that one makes for, so as not to slow before it
_HELD_UP = 2.0  # seconds of getting nowhere, after which one gives the aim up
_FORESIGHT = 3.0  # seconds for which courses are carried on, to tell whether the two have met


def getting_going(speed: float) -> float:
    """Seconds that one loses in setting off from rest."""
    return _LAG + _LAG_PER_SPEED * speed


@dataclass
class _Party:
    own_speed: float  # m/s
    pace: float  # m/s
    late: float  # seconds after the actor at which it means to be there
    aim: complex
    committed: bool = False
    stands_until: float | None = None  # once it is there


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
        assert self._when.meet
        self._approach = Approach(config, self._when.meet, group.radius, dt)
        self._itinerary, self._stop = itinerary, stop
        self._parties: dict[int, _Party] | None = None  # by `seed`, while they are timed
        self._due = math.inf  # the time at which people are to be there
        self._aim = self._approach.centre
        self._settled = False  # whether those two are held
        self._least_gap = math.inf

    def direct(self, now: Snapshot, people: Table, rows: Ints) -> None:
        self._time = now.time
        met = self._least_gap <= self._when.near
        if met and self._parties == {}:
            return
        actor = bodies_of(joined([as_discs(now.states[name]) for name in self._actors]))
        if self._given and not met:
            self._least_gap = min(self._least_gap, _foreseen_gap(now.walls, people, rows, *actor))
        if self._parties == {}:
            return
        self._approach.update(now, actor, self._when.gap)
        if not self._settled:
            self._due = now.time + self._approach.seconds - self._when.lead
            self._aim, self._settled = self._approach.on_course, self._approach.seconds == 0
        if self._source and not self._given and len(places := self._places(people, rows)):
            walk = self._approach.ways(now, places)[0].mean() / self._group.speed.typical
            if self._due - now.time <= walk + getting_going(self._group.speed.typical):
                self._given = True
                self._release(now.time, people, rows)
        if self._parties is None and len(rows):  # of a source, only those who appear first
            self._parties = self._in_turn(people[rows])
        for seed, party, members in self._timed(people, rows):
            if people["goal"][members[0]] == self._stop:
                self._pace(now, people, members, party, actor)
            elif not self._stands(now, people, members, party):
                del (self._parties or {})[seed]

    def call_off(self, time: float, people: Table, rows: Ints) -> None:
        for _, party, members in self._timed(people, rows):
            people["free_speed"][members] = party.own_speed
        super().call_off(time, people, rows)
        for row in rows[people["goal"][rows] == self._stop].tolist():
            self._itinerary.skip_meeting(people[row])

    def missed(self) -> dict[str, Incident]:
        missed, at, gap = super().missed(), self._approach.centre, self._least_gap
        if gap > self._when.near:
            why = f": they were never on course to come nearer than {gap:.1f} m"
            note = f"did not meet {self._when.actor}{why if gap < math.inf else ''}"
            missed["missed_meetings"] = Incident(self._time, at.real, at.imag, note)
        return missed

    def _in_turn(self, people: Table) -> dict[int, _Party]:
        parties: dict[int, _Party] = {}
        centre = self._approach.centre
        for member in people[np.argsort(np.abs(people["position"] - centre), kind="stable")]:
            speed = float(member["free_speed"])
            late = 0.0 if self._source else party_draw(self._group.delay, member, "delay")
            late += self._when.headway * len(parties)
            parties.setdefault(int(member["seed"]), _Party(speed, speed, late, centre))
        return parties

    def _timed(self, people: Table, rows: Ints) -> list[tuple[int, _Party, Ints]]:
        """Each party that is timed: its key, its record, and the rows of its members."""
        seeds = people["seed"][rows]
        found = [(n, party, rows[seeds == n]) for n, party in (self._parties or {}).items()]
        return [each for each in found if len(each[2])]

    def _pace(self, now: Snapshot, people: Table, rows: Ints, party: _Party, actor: Bodies) -> None:
        at, approach = people["position"][rows], self._approach
        if not party.committed:
            party.aim = self._aim
        aimed = self._when.on_course and all(
            clear_way(now.walls, people[row], party.aim) for row in rows.tolist()
        )
        middle = _mean(at)
        walk = abs(middle - party.aim)
        if not aimed:
            further = walk - abs(middle - approach.centre) if self._when.on_course else 0.0
            walk = _mean(approach.ways(now, at)[0]).real + further
        left = self._due + party.late - now.time

        def apart() -> float:
            return float(
                (np.abs(at[:, None] - actor.places) - actor.radii).min(initial=approach.metres)
            )

        yields = approach.stopped_for > _AFTER_YOU and apart() < _YIELDING
        if people["wait_until"][rows[0]] == UNTIL_CUE:
            if left > walk / party.own_speed + getting_going(party.own_speed) and not yields:
                return
            self._given, people["wait_until"][rows] = True, now.time
        if yields or self._actor_finished(now):
            party.pace, party.committed = party.own_speed, True
        slowest, walking = _SLOWEST * party.own_speed, rows[people["mode"][rows] == WALKING]
        if not party.committed:
            lacking = max(1 - abs(_mean(people["velocity"][rows])) / party.pace, 0)
            under_way = left - lacking * getting_going(party.own_speed)
            wanted = walk / max(under_way, self._dt)
            party.pace = min(max(wanted, slowest), QUICKEST * party.own_speed)
            # People use up their lead only before an actor whose pace they can count on.
            spare = self._when.lead if approach.steady else 0.0
            too_late = walk > QUICKEST * party.own_speed * (under_way + spare)
            if wanted < slowest / 2 or (too_late and apart() < _ALONGSIDE):
                people["errand"][walking] = HALT
                return
            party.committed = left < max(_COMMITTED - self._when.lead, _LAST_STEPS)
            self._settled |= party.committed
        people["free_speed"][rows] = party.pace
        if aimed and len(walking):
            there = walk < party.pace * max(_THERE, self._dt)
            if there or max(people["stalled"][rows].tolist()) > _HELD_UP:
                for row in rows.tolist():
                    self._itinerary.skip_meeting(people[row])
            else:
                stride = (party.aim - middle) * (1 + _FOLLOW_THROUGH / walk)
                people["errand"][walking] = TO_SPOT
                people["spot"][walking] = people["position"][walking] + stride

    def _stands(self, now: Snapshot, people: Table, rows: Ints, party: _Party) -> bool:
        """For a party that has got there: whether it is still to stand, or to stroll."""
        if party.stands_until is None:
            wait, first = self._when.wait, people[rows[0]]
            party.stands_until = now.time + (party_draw(wait, first, "meeting") if wait else 0.0)
            people["free_speed"][rows] = party.own_speed
            party.pace = min(self._when.stroll * self._approach.top_speed, party.own_speed)
        stands = now.time < party.stands_until
        if self._when.stroll:
            people["free_speed"][rows] = max(party.pace, _SHUFFLE) if stands else party.own_speed
        elif stands:
            people["errand"][rows] = HALT
        return stands


@kernel
def _foreseen_gap(
    walls: Walls, people: Table, rows: Ints, places: Vectors, velocities: Vectors, radii: Floats
) -> float:
    """The least metres between their rims and an actor's within `_FORESIGHT`, if all go straight.

    Two who would then have a wall between them do not count.
    """
    least = math.inf
    for row in rows:
        gap, ours, theirs = _nearest_pass(people[row], places, velocities, radii)
        if gap < least and way_clear(walls, ours, theirs, 0.0):
            least = gap
    return least


@inlined_leaf
def _nearest_pass(
    person: Row, places: Vectors, velocities: Vectors, radii: Floats
) -> tuple[float, complex, complex]:
    """The gap, and where the person and that disc then are."""
    nearest = (math.inf, 0j, 0j)
    for disc in range(len(places)):
        course = scaled(person.velocity - velocities[disc], _FORESIGHT)
        share = dot(places[disc] - person.position, course) / (dot(course, course) + 1e-12)
        seconds = clamp(share, 0.0, 1.0) * _FORESIGHT
        ours = person.position + scaled(person.velocity, seconds)
        theirs = places[disc] + scaled(velocities[disc], seconds)
        gap = length(ours - theirs) - person.radius - radii[disc]
        if gap < nearest[0]:
            nearest = (gap, ours, theirs)
    return nearest


def _mean(values: Floats | Vectors) -> complex:
    """Of a few; several times quicker than numpy's."""
    return complex(sum(values.tolist()) / len(values))
