"""The crowd's part in the rule of way: stepping out of claimed lanes, and claiming its own."""

import numpy as np

from throng_sim.core.arrays import Floats, Mask
from throng_sim.core.compiled import direct
from throng_sim.core.records import record_dtype
from throng_sim.core.structs import Struct, array_of
from throng_sim.core.vectors import as_points, dot, length, scaled
from throng_sim.models.crowd.config import CrowdConfig
from throng_sim.models.crowd.eikonal import BARRED, onward
from throng_sim.models.crowd.state import (
    HALT,
    INTO_THE_WAY,
    NO_ERRAND,
    TO_SPOT,
    WALKING,
    Table,
)
from throng_sim.models.crowd.stepping import Floor
from throng_sim.models.crowd.wayfinding import Wayfinding
from throng_sim.models.shared.traffic.claims import Precedence
from throng_sim.models.shared.traffic.clearing import KERB, Exits, way_out
from throng_sim.models.shared.traffic.walkers import LANE_LENGTH, HeldUp, Walkers, foremost
from throng_sim.models.stage import Snapshot, Stage

_STRIDE = 0.2  # metres between the points of a route that is traced down a flow field
_RETREAT = 0.55  # metres to the spot that one retreats to, which makes it a step back of 0.8 m/s
_GIVE_UP = 5.0  # seconds before a vehicle after which a wanderer goes somewhere else
_ERRAND = record_dtype([("row", "i8"), ("spot", "c8"), ("errand", "u1")], align=True)


class _Asked(Struct):
    """What the claims that are heeded ask of the crowd."""

    heeding: Mask = array_of(np.bool_)  # by group
    insisted: bool
    usual: Table = array_of(_ERRAND)  # the errands that those who were sent aside had
    sent: int


class GivingWay:
    def __init__(self, config: CrowdConfig, stage: Stage, wayfinding: Wayfinding) -> None:
        self.walkers = Walkers(stage, Precedence.CROWD, max(g.radius for g in config.groups))
        self._wayfinding, self._on = wayfinding, config.behaviours.right_of_way
        self._wanders = np.array([group.wander for group in config.groups])
        self._heeds_robots = np.array([not group.ignore_robot for group in config.groups])
        self._asked = _Asked()

    def review(self, now: Snapshot, people: Table) -> None:
        walkers = self.walkers
        if self._on and walkers.reviews_at(now.tick):
            walkers.update(now, lambda: self._barred(people), lambda claim: claim.moves_the_crowd)
            if not walkers.asked:
                return
            self._asked.insisted = any(claim.insists for claim in walkers.asked)
            only_robots = all(claim.of_robot for claim in walkers.asked)
            self._asked.heeding = self._heeds_robots | (not only_robots)

    def send_aside(self, floor: Floor) -> None:
        """Those in a claimed lane have the errand of leaving it, until `call_back`."""
        if clearing := self.walkers.clearing:
            if len(floor.people) > len(self._asked.usual):
                self._asked.usual = np.empty(2 * len(floor.people), _ERRAND)
            _send_aside(floor, clearing.exits, self._asked)

    def call_back(self, floor: Floor) -> None:
        """Give those who were sent aside their own errands again."""
        if self.walkers.clearing:
            _call_back(floor, self._asked)

    def _barred(self, people: Table) -> HeldUp | None:
        fields = self._wayfinding.fields
        if not self._wayfinding.detoured:
            return None
        remaining = fields.remaining(people["field"], as_points(people["position"]))
        barred = np.isfinite(remaining) & (remaining > BARRED / 2)
        barred &= (people["field"] >= 0) & (people["mode"] == WALKING)
        wanders = self._wanders[people["group"]]
        for row in np.flatnonzero(barred & wanders & (people["stalled"] > _GIVE_UP)).tolist():
            self._wayfinding.itinerary.draw_another(people[row])
        if not (barred := barred & ~wanders).any():
            return None
        people = people[barred]
        firsts = foremost(as_points(people["position"]), remaining[barred])
        return HeldUp([self._route_of(people[n]) for n in firsts], len(people), insists=True)

    def _route_of(self, person: Table) -> Floats:
        fields = self._wayfinding.fields
        field, route = int(person["field"]), np.array([person["position"]])
        while len(route) * _STRIDE < LANE_LENGTH:
            if fields.remaining(field, as_points(route[-1:]))[0] < _STRIDE:
                break
            route = np.append(route, route[-1] + _STRIDE * fields.directions(field, route[-1:]))
        return as_points(route)


@direct
def _send_aside(floor: Floor, exits: Exits, asked: _Asked) -> None:
    """Send people out of the lanes, or halt them at the kerb.

    People who stand move only for a claim that insists.
    """
    people, flow, usual, count = floor.people, floor.flow, asked.usual, 0
    for row in range(len(people)):
        person = people[row]
        way = way_out(exits, person.position, False)
        walking = person.mode == WALKING and person.errand == NO_ERRAND and person.field >= 0
        meant = way != 0 and asked.heeding[person.group] and person.errand != INTO_THE_WAY
        if not (meant and (walking or asked.insisted)):
            continue
        at_kerb = length(way) <= KERB
        if walking and at_kerb and dot(onward(flow, person.field, person.position), way) >= 0:
            continue
        usual[count].row, usual[count].errand, usual[count].spot = row, person.errand, person.spot
        count += 1
        person.errand = HALT if at_kerb else TO_SPOT
        person.spot = person.position + scaled(way, _RETREAT / length(way))
    asked.sent = count


@direct
def _call_back(floor: Floor, asked: _Asked) -> None:
    people = floor.people
    for own in asked.usual[: asked.sent]:
        people[own.row].errand, people[own.row].spot = own.errand, own.spot
