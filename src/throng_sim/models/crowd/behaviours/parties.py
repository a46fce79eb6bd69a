"""Flocking within a party: cohesion, alignment, and following its leader.

Cohesion draws each member of a small party to a place in its formation: abreast, with those in
the middle hanging back so that all can talk, and closing up in a crowd (Moussaïd et al. 2010).

`separation`, `anticipation` and `feelers` each have one number for the members of a party.
"""

import math

from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.noise import uniform
from throng_sim.core.vectors import clamp, cross, dot, length, limited, scaled, unit
from throng_sim.models.crowd.neighbourhood import Neighbourhood, Wall
from throng_sim.models.crowd.state import Row, Scene

CATCH_UP = 1.2
"""Times their desired speed at which stragglers walk, at most. Nobody walks faster."""

_SLOWEST = 0.6  # of their desired speed, for those who wait for the rest; they never stop
_SPEED_GAIN = 0.6  # share of the desired speed that a forward pull of 1 adds
_RANGE = 6.0  # metres; a member further off is not waited for
_COHESION = 0.5  # pull a metre from the party's edge; it grows for one metre only
_ALIGNMENT = 0.2  # pull for each m/s off the party's mean velocity; weak, so that one can dodge
_LEADER_WAITING = 0.5  # share of a backward pull that a leader heeds
_FOLLOWING_DISTANCE = 4.0  # radii behind the leader, which leaves a body's width free
_MAX_ONCOMING = 0.1  # people a square metre; with more, dodging comes before closing ranks
_MOST_ABREAST = 4  # people; a larger party walks as a cluster
_TOGETHER = 2.5  # metres; a member further off is no part of the body that avoids strangers
_TIGHT_GAP = 0.1  # metres between rims, in a party that has closed up
_CLOSING_UP = 1.0  # people a square metre ahead, at which it has
_WALL_BAND = 0.8  # metres beyond the rim, within which a wall makes it close up too
_GAP_SPREAD = 0.5  # share by which a party's gap may be wider or narrower than the mean

# Fitted to recorded walks by benchmarks/fit_walking.py.
_GAP = 0.5  # metres between the rims of neighbours in the formation, on average
_DEEPEST_BEND = 1.38  # metres forward a metre aside, of a formation's wings; any less is as likely


@inlined_leaf
def steer(
    scene: Scene, person: Row, heading: complex, wall: Wall, nearby: Neighbourhood
) -> tuple[float, float]:
    """The sideways push, and the factor on the desired speed."""
    pull = _flocking(scene, person, heading, wall)
    unhindered = person.frustration == 0.0 and nearby.oncoming < _MAX_ONCOMING
    return pull.imag * unhindered, clamp(1.0 + _SPEED_GAIN * pull.real, _SLOWEST, CATCH_UP)


@inlined_leaf
def as_one_body(scene: Scene, person: Row, heading: complex) -> tuple[complex, float]:
    """The way to the middle of those who walk with a person, and half their width in metres."""
    middle, members, left, right = 0j, 0, 0.0, 0.0
    for slot in range(person.party, person.party + person.party_size * (person.party_size > 1)):
        to = complex(scene.records[slot].x, scene.records[slot].y) - person.tick_start
        if dot(to, to) < _TOGETHER**2:
            middle, members = middle + to, members + 1
            left, right = max(left, cross(heading, to)), min(right, cross(heading, to))
    return scaled(middle, 1.0 / max(members, 1)), person.radius + (left - right) / 2


@inlined_leaf
def _flocking(scene: Scene, person: Row, heading: complex, wall: Wall) -> complex:
    """The party's pull, forward and to the left."""
    params, centre, velocity, mates, rank = scene.params, 0j, person.velocity, 0, 0
    for slot in range(person.party, person.party + person.party_size):
        mate = scene.records[slot]
        to = complex(mate.x, mate.y) - person.tick_start
        if slot != person.slot and dot(to, to) < _RANGE**2:
            centre, velocity, mates = centre + to, velocity + complex(mate.vx, mate.vy), mates + 1
            rank += cross(heading, to) < 0.0
    if mates == 0:
        return 0j
    has_leader = scene.groups[person.group].leader
    if has_leader or person.party_size > _MOST_ABREAST:
        centre = scaled(centre, 1.0 / mates)
        slack = 2.0 * person.radius * math.sqrt(mates)  # the room that the party takes up
        cohesion = scaled(centre, max(1.0 - slack / (length(centre) + 1e-9), 0.0))
    else:  # the centre is that of the others, from which one's place is further than from all's
        place = heading * _place(scene, person, rank, mates + 1, wall)
        cohesion = scaled(centre + scaled(place, mates + 1.0), 1.0 / mates)
    alignment = scaled(velocity, 1.0 / (mates + 1)) - person.velocity
    pull = scaled(limited(cohesion, 1.0), _COHESION * params.cohesion)
    pull += scaled(alignment, _ALIGNMENT * params.alignment)

    if has_leader:
        if person.slot == person.party:
            return scaled(min(dot(pull, heading), 0.0) + 0j, _LEADER_WAITING)
        leader = scene.records[person.party]
        lead = dot(complex(leader.x, leader.y) - person.tick_start, heading)
        too_close = clamp(lead - _FOLLOWING_DISTANCE * person.radius, -1.0, 0.0)
        pull += scaled(heading, params.following * too_close)
    return pull * heading.conjugate()


@inlined_leaf
def _place(scene: Scene, person: Row, rank: int, members: int, wall: Wall) -> complex:
    """Metres forward and to the left of the party's centre; `rank` counts from its right."""
    room = clamp((wall.distance - person.radius) * (1.0 / _WALL_BAND), 0.0, 1.0)
    room *= max(1.0 - person.density * (1.0 / _CLOSING_UP), 0.0)
    room *= not scene.groups[person.group].closed_up
    gap = _GAP * (1.0 + _GAP_SPREAD * (2.0 * uniform(person.formation, 0, 0) - 1.0))
    spacing = 2.0 * person.radius + _TIGHT_GAP + room * (gap - _TIGHT_GAP)
    sweep = _DEEPEST_BEND * uniform(person.formation, 0, 1) * (members > 2)
    wing, aside = unit(complex(sweep, 1.0)), rank - (members - 1) / 2
    from_middle = abs(aside) - members * members // 4 / members  # the mean of all is zero
    return scaled(complex(from_middle * wing.real, aside * wing.imag), spacing)
