"""Setting off and pacing oneself so as to reach a place when an actor does.

Every tick the actor's time to the place is estimated anew. A party sets off when that has fallen to
its own walking time, and walks at the speed that makes the two equal. For the last seconds it holds
its pace and aim, so that an actor that brakes or swerves is not pursued. From then on the group's
later parties keep to that time and aim too, and so do not lie in wait for one that has stopped.
"""

import math

import numpy as np

from throng_sim.core.arrays import Ints
from throng_sim.core.compiled import direct, inlined_leaf, kernel
from throng_sim.core.records import record_dtype
from throng_sim.core.structs import Struct, array_of
from throng_sim.core.vectors import clamp, dot, length, scaled
from throng_sim.models.crowd.itinerary import UNTIL_CUE
from throng_sim.models.crowd.social.approach import (
    Approach,
    discs_of,
    estimate,
    has_field,
    in_sight,
    locate,
    steady,
    way_to,
)
from throng_sim.models.crowd.social.standing import SLIM
from throng_sim.models.crowd.state import HALT, PERSON, TO_SPOT, WALKING, Row, Table
from throng_sim.world.agents import Agents
from throng_sim.world.walls import way_clear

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

PARTY = record_dtype(
    [
        *(("first", "i8"), ("stop", "i8")),  # its members' places in `Timing.rows`
        ("seed", "i8"),
        *(("own_speed", "f8"), ("pace", "f8")),  # m/s
        ("late", "f8"),  # seconds after the actor at which it means to be there
        ("wait", "f8"),  # seconds for which it will stand there
        ("stands_until", "f8"),  # NaN until it is there
        ("aim", "c16"),
        ("onward", "i8"),  # the row of the itinerary that it goes on to
        *(("committed", "?"), ("done", "?")),
    ],
    align=True,
)


class Timing(Struct):
    """One group's meeting; `lead`, `near`, `on_course` and `stroll` are the keys of its `when`."""

    approach: Approach
    goal: int  # the place's row of the itinerary
    lead: float
    near: float
    on_course: bool
    stroll: float
    aim: complex
    due: float = math.inf  # the time at which people are to be there
    settled: bool  # whether those two are held
    given: bool  # whether anyone has set off
    over: bool  # whether every party is done
    least_gap: float = math.inf
    people: Table = array_of(PERSON)
    rows: Ints = array_of(np.int64)  # of the group's people, party by party
    parties: Table = array_of(PARTY)  # those that are timed, in their turn


@inlined_leaf
def getting_going(speed: float) -> float:
    """Seconds that one loses in setting off from rest."""
    return _LAG + _LAG_PER_SPEED * speed


@direct
def watch(timing: Timing, actor: Agents, time: float) -> bool:
    """Take in the actor's discs. If that needs the place's field first, it returns False."""
    approach = timing.approach
    hidden = locate(approach, actor)
    if hidden and not (timing.over or has_field(approach.place)):
        return False
    if timing.given and timing.least_gap > timing.near:
        for row in timing.rows:
            gap, ours, theirs = _nearest_pass(timing.people[row], discs_of(approach))
            if gap < timing.least_gap and way_clear(approach.place.walls, ours, theirs, 0.0):
                timing.least_gap = gap
    if not timing.over:
        estimate(approach, hidden)
        if not timing.settled:
            timing.due = time + approach.seconds - timing.lead
            timing.aim, timing.settled = approach.on_course, approach.seconds == 0
    return True


@inlined_leaf
def _nearest_pass(person: Row, discs: Table) -> tuple[float, complex, complex]:
    """The least gap within `_FORESIGHT` if all go straight, and where the two then are."""
    nearest = (math.inf, 0j, 0j)
    for disc in discs:
        course = scaled(person.velocity - disc.velocity, _FORESIGHT)
        share = dot(disc.place - person.position, course) / (dot(course, course) + 1e-12)
        seconds = clamp(share, 0.0, 1.0) * _FORESIGHT
        ours = person.position + scaled(person.velocity, seconds)
        theirs = disc.place + scaled(disc.velocity, seconds)
        gap = length(ours - theirs) - person.radius - disc.radius
        if gap < nearest[0]:
            nearest = (gap, ours, theirs)
    return nearest


@direct
def pace_parties(timing: Timing, first: int, time: float, actor_finished: bool) -> int:
    """From the `first` on. Returns -1, or the one that needs the place's field before it can."""
    left = 0
    for number in range(len(timing.parties)):
        party = timing.parties[number]
        rows = timing.rows[party.first : party.stop]
        if number >= first and len(rows) and not party.done:
            if timing.people[rows[0]].goal != timing.goal:
                party.done = not _stands(timing, party, rows, time)
            elif not _pace(timing, party, rows, time, actor_finished):
                return number
        left += not party.done
    timing.over = len(timing.parties) > 0 and not left
    return -1


@kernel
def _pace(timing: Timing, party: Row, rows: Ints, time: float, actor_finished: bool) -> bool:
    """For a party on its way there. Returns False, with nothing done, for want of the field."""
    people, approach = timing.people, timing.approach
    party.aim = party.aim if party.committed else timing.aim
    middle, velocity, apart = _survey(people, rows, approach)
    walk, aimed = _walk_left(timing, rows, middle, party.aim)
    if math.isnan(walk):
        return False
    left = timing.due + party.late - time
    yields = approach.stopped_for > _AFTER_YOU and apart < _YIELDING
    if people[rows[0]].wait_until == UNTIL_CUE:
        if left > walk / party.own_speed + getting_going(party.own_speed) and not yields:
            return True
        timing.given = True
        for row in rows:
            people[row].wait_until = time
    if yields or actor_finished:
        party.pace, party.committed = party.own_speed, True
    if not party.committed:
        if not _choose_pace(timing, party, walk, left, length(velocity), apart):
            for row in rows:
                people[row].errand = HALT if people[row].mode == WALKING else people[row].errand
            return True
        party.committed = left < max(_COMMITTED - timing.lead, _LAST_STEPS)
        timing.settled = timing.settled or party.committed
    for row in rows:
        people[row].free_speed = party.pace
    if aimed:
        _make_for_aim(timing, party, rows, middle, walk)
    return True


@inlined_leaf
def _survey(people: Table, rows: Ints, approach: Approach) -> tuple[complex, complex, float]:
    """A party's mean place and velocity, and its metres from the actor, or that one's to go."""
    middle, velocity, apart = 0j, 0j, approach.metres
    for row in rows:
        middle, velocity = middle + people[row].position, velocity + people[row].velocity
        for disc in discs_of(approach):
            apart = min(apart, length(people[row].position - disc.place) - disc.radius)
    return scaled(middle, 1 / len(rows)), scaled(velocity, 1 / len(rows)), apart


@inlined_leaf
def _walk_left(timing: Timing, rows: Ints, middle: complex, aim: complex) -> tuple[float, bool]:
    """Metres, or NaN for want of the field; and whether all can make straight for the aim."""
    place, aimed, hidden, metres = timing.approach.place, timing.on_course, False, 0.0
    for row in rows:
        person = timing.people[row]
        aimed = aimed and way_clear(place.walls, person.position, aim, SLIM * person.radius)
    if aimed:
        return length(middle - aim), True
    for row in rows:
        hidden = hidden or not in_sight(place, timing.people[row].position)
    if hidden and not has_field(place):
        return math.nan, False
    for row in rows:
        metres += way_to(place, timing.people[row].position, hidden)[0]
    further = length(middle - aim) - length(middle - place.centre)
    return metres / len(rows) + further * timing.on_course, False


@inlined_leaf
def _choose_pace(
    timing: Timing, party: Row, walk: float, left: float, speed: float, apart: float
) -> bool:
    """To cover `walk` metres in the seconds `left`. Returns False if it had better stand."""
    slowest, quickest = _SLOWEST * party.own_speed, QUICKEST * party.own_speed
    under_way = left - max(1 - speed / party.pace, 0.0) * getting_going(party.own_speed)
    wanted = walk / max(under_way, timing.approach.dt)
    party.pace = clamp(wanted, slowest, quickest)
    # People use up their lead only before an actor whose pace they can count on.
    too_late = walk > quickest * (under_way + timing.lead * steady(timing.approach))
    return not (wanted < slowest / 2 or (too_late and apart < _ALONGSIDE))


@inlined_leaf
def _make_for_aim(timing: Timing, party: Row, rows: Ints, middle: complex, walk: float) -> None:
    """Straight through it; or on to their goal, once they are there or are held up."""
    people, walking = timing.people, False
    there = walk < party.pace * max(_THERE, timing.approach.dt)
    for row in rows:
        walking = walking or people[row].mode == WALKING
        there = there or people[row].stalled > _HELD_UP
    for row in rows:
        person = people[row]
        if there and walking:
            person.goal = party.onward
        elif person.mode == WALKING:
            person.errand = TO_SPOT
            person.spot = person.position + scaled(party.aim - middle, 1 + _FOLLOW_THROUGH / walk)


@inlined_leaf
def _stands(timing: Timing, party: Row, rows: Ints, time: float) -> bool:
    """For a party that has got there: whether it is still to stand, or to stroll."""
    if math.isnan(party.stands_until):
        party.stands_until = time + party.wait
        party.pace = min(timing.stroll * timing.approach.top_speed, party.own_speed)
    stands = bool(time < party.stands_until)
    strolls = stands and timing.stroll > 0.0
    for row in rows:
        person = timing.people[row]
        person.free_speed = max(party.pace, _SHUFFLE) if strolls else party.own_speed
        if stands and not strolls:
            person.errand = HALT
    return stands
