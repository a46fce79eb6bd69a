"""The action layer: which goal a person has, and what happens on reaching it."""

import math
import random
from typing import NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.crowd.config import SPREAD_CUT_OFF, Group
from throng_sim.models.crowd.fields import Destination, Fields
from throng_sim.models.crowd.state import GOAL, SETTLING, STANDING, WALKING, Row, Table
from throng_sim.models.shared.spread import Spread
from throng_sim.world.regions import Region
from throng_sim.world.schema import Point

WANDER_POINTS = 12
"""Places drawn in a region that people wander in; each costs a flow field."""
UNTIL_CUE, UNTIL_OPEN = 1e30, 2e30
"""The `wait_until` of one who waits for another actor's cue, and for a way to open."""

_CRUSH_REACH = 0.8  # metres short of a point at which one who is held up has come near enough
_AREA_EACH, _AT_RADIUS = 0.5, 0.2  # square metres taken up in waiting, by one of this radius (m)
_SEED_BITS = 32  # of a person's `seed`, and of their count of goals


class Stop(NamedTuple):
    """One goal of one group."""

    group: int
    key: str
    region: Region | None  # None for one that stands or follows
    wait: Spread
    queue: Point | None = None
    gather: bool = False


def stops_of(number: int, group: Group, wander_points: list[Region]) -> list[Stop]:
    """`wander_points` take the place of a wanderer's single goal."""
    key = f"groups.{number}"
    waits = [goal.wait or group.wait for goal in group.goals]
    if wander_points:
        return [Stop(number, f"{key}.goals.0", point, waits[0]) for point in wander_points]
    stops = [
        Stop(number, f"{key}.goals.{index}", goal.region, waits[index], goal.queue, goal.gather)
        for index, goal in enumerate(group.goals)
    ]
    return stops or [Stop(number, key, None, group.wait)]


class Itinerary:
    """All groups' stops end to end; a person's `goal` is a place in that list.

    After them come the places of `when.meet`, which a group goes to before its first goal.
    """

    def __init__(self, groups: list[Group], stops: list[list[Stop]], step: float) -> None:
        """`step` is the most metres that anyone covers at a time."""
        self._groups, self._step = groups, step
        self.stops = [stop for own in stops for stop in own]
        ends = np.cumsum([len(own) for own in stops]).tolist()
        self.rows = [range(end - len(own), end) for own, end in zip(stops, ends, strict=True)]
        self._last = {rows[-1] for rows, g in zip(self.rows, groups, strict=True) if not g.roams}
        self.meetings: dict[int, int] = {}
        """By group, the row of its meeting place."""
        for number, group in enumerate(groups):
            if group.when and group.when.meet:
                self.meetings[number], key = len(self.stops), f"groups.{number}.when.meet"
                self.stops.append(Stop(number, key, group.when.meet, Spread(mean=0.0)))
        self.goals = np.zeros(len(self.stops), GOAL)
        self.destinations: list[Destination] = []
        self.hurried = False
        self._waiting = [0] * len(self.stops)
        self._spots: dict[int, Floats] = {}
        shared: dict[str, int] = {}
        for row, stop in enumerate(self.stops):
            group, goal = groups[stop.group], self.goals[row]
            goal["field"], goal["moving"] = -1, group.follow is not None
            if stop.region or group.follow:
                wanted = Destination(stop.region or group.start, group.radius, group.ignore_robot)
                name = repr(wanted) if stop.region else stop.key
                goal["field"] = shared.setdefault(name, len(shared))
                self.destinations += [wanted] * (len(shared) - len(self.destinations))
            if stop.region and stop.region.points and len(stop.region.points) == 1:
                goal["point"], goal["is_point"] = complex(*stop.region.points[0]), True
            waits = stop.wait.typical or stop.wait.min or stop.queue or stop.gather
            goal["passing"] = not (waits or row in self._last)
        self._field_of = self.goals["field"].tolist()

    def use(self, fields: Fields) -> None:
        """At the start, and after each change of the map."""
        self._fields, self._spots = fields, {}
        for row in range(len(self.stops)):
            self._set_reach(row)

    def needed_at_first(self, group: int) -> list[int]:
        """The rows to which there must be a way from the start: those up to a `gather`."""
        rows = [self.meetings[group]] if group in self.meetings else []
        for row in self.rows[group]:
            rows.append(row)
            if self.stops[row].gather:
                break
        return rows

    def first_stop(self, group: int, seed: int) -> int:
        return self.meetings.get(group, self.first_goal(group, seed))

    def first_goal(self, group: int, seed: int) -> int:
        rows = self.rows[group]
        return rows[seed % len(rows)] if self._groups[group].wander else rows[0]

    def advance(self, person: Row, time: float) -> bool:
        """For one who is at a goal or has waited long enough. Returns whether they are done."""
        row = int(person["goal"])
        stop, group = self.stops[row], self._groups[self.stops[row].group]
        if not (walking := int(person["mode"]) == WALKING) and not person["goals_reached"]:
            person["start_time"] = time
            return self._set_off(person, row)
        if row == self.meetings.get(stop.group):
            self.skip_meeting(person)
            return False
        rng = _generator(person) if group.wander or stop.wait.fixed is None else None
        if walking:
            person["goals_reached"] += 1
            wait = 0.0 if self.hurried else _draw(stop.wait, rng) if rng else stop.wait.fixed or 0.0
            if group.stay and row in self._last:
                wait = math.inf
            if wait > 0 or self._shut_in(person, row):
                self._settle(person, row, time + wait)
                return False
        elif self._shut_in(person, row):
            person["wait_until"] = UNTIL_OPEN
            return False
        else:
            self._count_waiting(row, -1)
        if row in self._last:
            return True
        rows = self.rows[stop.group]
        ahead = rng.randrange(1, len(rows)) if rng and group.wander and len(rows) > 1 else 1
        return self._set_off(person, rows[(row - rows[0] + ahead) % len(rows)])

    def skip_meeting(self, person: Row) -> None:
        """Have one who is making for the meeting place make for their first goal."""
        person["goal"] = self.first_goal(int(person["group"]), int(person["seed"]))

    def draw_another(self, person: Row) -> bool:
        """Send a wanderer whose place is shut off to one that is not. Returns whether there is."""
        group, at = int(person["group"]), complex(person["position"])
        if not self._groups[group].wander:
            return False
        rows = [
            row
            for row in self.rows[group]
            if self._reaches(person, row)
            and self._fields.remaining(self._field_of[row], np.array([(at.real, at.imag)]))[0]
            > self.goals["crowd_reach"][row]
        ]
        if rows:
            self._set_off(person, _generator(person).choice(rows))
            person["remaining"] = 0.0
        return bool(rows)

    def map_changed(self, people: Table, time: float) -> None:
        """Those who wait for a way to open look again."""
        people["wait_until"][people["wait_until"] == UNTIL_OPEN] = time
        for row in np.flatnonzero(np.isinf(people["remaining"])).tolist():
            if not self._reaches(people[row], int(people["goal"][row])):
                self.draw_another(people[row])

    def ends_journey(self, person: Row) -> bool:
        """Whether one who is due has just reached their last goal."""
        return int(person["goal"]) in self._last and int(person["mode"]) == WALKING

    def all_at_rest(self, people: Table) -> bool:
        """Whether all stand for good, or until a cue."""
        if not len(people):
            return True
        rests = (people["wait_until"] == math.inf) | (people["wait_until"] == UNTIL_CUE)
        return bool(np.all((people["mode"] == STANDING) & rests))

    def _shut_in(self, person: Row, row: int) -> bool:
        """Whether one is at a goal to `gather` at, with no way to the next."""
        if not self.stops[row].gather:
            return False
        rows = self.rows[self.stops[row].group]
        return not self._reaches(person, rows[(row - rows[0] + 1) % len(rows)])

    def _reaches(self, person: Row, row: int) -> bool:
        at = complex(person["position"])
        return bool(self._fields.reaches(self._field_of[row], np.array([(at.real, at.imag)]))[0])

    def _set_off(self, person: Row, row: int) -> bool:
        person["goal"], person["mode"], person["time_yielded"] = row, WALKING, 0.0
        return False

    def _settle(self, person: Row, row: int, wait_until: float) -> None:
        """Stroll on to a spot of one's own, which leaves the edge of a region free for others."""
        if row not in self._spots:
            nodes = self._fields.goal_nodes(self._field_of[row])
            self._spots[row] = self._fields.nodes.centres(*nodes)
        spots, at = self._spots[row], complex(person["position"])
        region = self.stops[row].region
        if self.goals[row]["is_point"]:
            at = complex(self.goals[row]["point"])
        elif len(spots) and region and not region.points:
            rng = random.Random(int(person["seed"]) + int(person["goals_reached"]))
            at = complex(*spots[rng.randrange(len(spots))])
        person["mode"], person["spot"], person["wait_until"] = SETTLING, at, wait_until
        person["frustration"] = 0.0
        self._count_waiting(row, 1)

    def _count_waiting(self, row: int, change: int) -> None:
        self._waiting[row] += change
        for other, field in enumerate(self._field_of):
            if field == self._field_of[row]:
                self._set_reach(other)

    def _set_reach(self, row: int) -> None:
        """Where others wait already, one has arrived on coming to the edge of that cluster."""
        stop, goal = self.stops[row], self.goals[row]
        if not stop.region:
            return
        group = self._groups[stop.group]
        here = zip(self._waiting, self._field_of, strict=True)
        waiting = sum(count for count, field in here if field == self._field_of[row])
        area = waiting * _AREA_EACH * (group.radius / _AT_RADIUS) ** 2
        cluster = area and math.sqrt(area / math.pi) - math.sqrt(stop.region.area() / math.pi)
        reach = max(self._step - self._fields.flow.spacing, 0.0)
        if stop.region.points:
            reach = max(group.goal_radius, self._step / 2)
        goal["reach"] = reach
        goal["crowd_reach"] = reach + max(
            cluster + _CRUSH_REACH * bool(stop.region.points or waiting), 0
        )


def _generator(person: Row) -> random.Random:
    """The same for a whole party, and another after each goal."""
    return random.Random(int(person["seed"]) << _SEED_BITS | int(person["goals_reached"]))


def party_draw(spread: Spread, person: Row, purpose: str) -> float:
    """A value that a party shares, from a generator of its own."""
    return _draw(spread, random.Random(f"{purpose} {person['seed']}"))


def _draw(spread: Spread, rng: random.Random) -> float:
    return float(spread.at(rng.gauss(0.0, 1.0), SPREAD_CUT_OFF))
