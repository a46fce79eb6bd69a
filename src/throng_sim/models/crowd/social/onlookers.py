"""The curious: they walk up to a robot, stand in its way a while, and go on with their day."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from throng_sim.core.arrays import Ints
from throng_sim.models.crowd.itinerary import UNTIL_CUE, party_draw
from throng_sim.models.crowd.social.standing import clear_way, look_at
from throng_sim.models.crowd.social_config import Curious
from throng_sim.models.crowd.state import CURIOUS, INTO_THE_WAY, TO_SPOT, Row, Table
from throng_sim.models.stage import Snapshot
from throng_sim.world.agents import Agents, Kind, motion_of

_WARNING = 2.2  # seconds of its travel that are left to a moving robot, less `_LAG`, to stop in
_GIVE_UP = 10.0  # seconds of trying to get before it
_THERE = 0.25  # metres from one's place at which one stands
_LAG = 0.7  # seconds by which one trails a place that moves on with the robot
_ELBOW_ROOM = 0.15  # metres between the rims of onlookers side by side
_CROSSING = 2.5  # places further out that one would rather stand than cross to the far side
_HELD_UP = 1.0  # seconds of frustration after which one looks on from where one is


@dataclass
class _Visit:
    robot: int  # its id
    place: int  # 0 straight before it, then 1, -1, 2... to its left and right
    until: float
    standing: bool = False


class Onlookers:
    """Of all groups, so that they stand side by side."""

    def __init__(self, keys: list[Curious | None], turn: float) -> None:
        """`keys` by group; `turn` is the radians that one turns in a tick."""
        self._keys, self._turn = keys, turn
        self._within = np.array([curious.within if curious else 0.0 for curious in keys])
        self.visits: dict[int, _Visit] = {}  # by the person's id

    def direct(self, now: Snapshot, people: Table, rows: Ints) -> None:
        rows = rows[(people["traits"][rows] & CURIOUS > 0) & (people["errand"][rows] == 0)]
        rows = rows[people["wait_until"][rows] != UNTIL_CUE]
        robots = now.agents()
        robots = robots[robots["kind"] == int(Kind.ROBOT)]
        ids = people["id"][rows]
        self.visits = {who: visit for who, visit in self.visits.items() if who in ids}
        if not len(rows) or not len(robots):
            return
        apart = np.abs(people["position"][rows, None] - motion_of(robots)[0])
        drawn = apart.min(axis=1) < self._within[people["group"][rows]]
        for n in np.flatnonzero(drawn | np.isin(ids, list(self.visits))).tolist():
            if ids[n] not in self.visits:
                self._begin(now, people[rows[n]], robots[apart[n].argmin()])
            if visit := self.visits.get(int(ids[n])):
                self._visit(now, people, rows[n], visit, robots[robots["id"] == visit.robot])

    def _begin(self, now: Snapshot, person: Row, robot: Row) -> None:
        at = complex(robot["x"], robot["y"])
        if clear_way(now.walls, person, at):
            taken = {visit.place for visit in self.visits.values() if visit.robot == robot["id"]}
            seen = (complex(person["position"]) - at) * cmath.rect(1, -robot["yaw"])
            free = set(range(-len(taken), len(taken) + 1)) - taken
            place = min(free, key=lambda n: (abs(n) + _CROSSING * (n * seen.imag < 0), n))
            self.visits[int(person["id"])] = _Visit(int(robot["id"]), place, now.time + _GIVE_UP)

    def _visit(self, now: Snapshot, people: Table, row: int, visit: _Visit, robot: Agents) -> None:
        person, keys = people[row], self._keys[people["group"][row]]
        assert keys
        if now.time >= visit.until or not len(robot):
            person["traits"] ^= CURIOUS
            del self.visits[int(person["id"])]
            return
        if not visit.standing:
            spot, before = _next_spot(person, robot[0], visit.place, keys.distance)
            if not clear_way(now.walls, person, spot):
                spot, before = _next_spot(person, robot[0], 0, keys.distance)
            person["errand"], person["spot"] = INTO_THE_WAY if before else TO_SPOT, spot
            off = (spot - person["position"]) * cmath.rect(1, -robot["yaw"][0])
            lag = _LAG * math.hypot(robot["vx"][0], robot["vy"][0])
            there = before and abs(off.imag) < _THERE and abs(off.real) < _THERE + lag
            if there or person["frustration"] > _HELD_UP:
                visit.standing = True
                visit.until = now.time + party_draw(keys.wait, person, "curious")
        if visit.standing:
            person["errand"], person["spot"] = INTO_THE_WAY, person["position"]
            look_at(people, np.array([row]), complex(robot["x"][0], robot["y"][0]), self._turn)


def _next_spot(person: Row, robot: Row, place: int, distance: float) -> tuple[complex, bool]:
    """One's place on an arc before the robot, or a point on the way round it; and which it is."""
    at, radius = complex(robot["x"], robot["y"]), float(person["radius"])
    facing = cmath.rect(1, robot["yaw"])
    onward = max((complex(robot["vx"], robot["vy"]) / facing).real, 0.0)
    arc = float(robot["radius"]) + radius + distance
    spot = cmath.rect(arc, place * (2 * radius + _ELBOW_ROOM) / arc) + _WARNING * onward
    seen = (complex(person["position"]) - at) / facing
    if seen.real < min(spot.real - arc, spot.real / 2):  # overtake it before stepping in
        return at + facing * complex(spot.real, math.copysign(2 * arc, seen.imag)), False
    return at + facing * spot, True
