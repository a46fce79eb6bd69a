"""Chooses the head's route, and its speed along it."""

import math
from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.convoy import manoeuvres
from throng_sim.models.convoy.chain import Chain, doubles_back, lag_tolerance
from throng_sim.models.convoy.column import Column
from throng_sim.models.convoy.environment import RETRY_PERIOD, Environment
from throng_sim.models.convoy.following import HARD_BRAKING, stopping_speed
from throng_sim.models.convoy.manoeuvres import Manoeuvre
from throng_sim.models.convoy.members import AT_REST
from throng_sim.models.convoy.others import STANDOFF, stopping_room
from throng_sim.models.convoy.regrouping import closes_up, regrouped, unfolded
from throng_sim.models.convoy.smoothing import clear_part, speed_limits
from throng_sim.planning.polyline import Polyline
from throng_sim.world.schema import Point

AGENT_IN_THE_WAY = "an agent is in the way"
GIVING_WAY = "it is giving way"
STRAGGLER = "a follower has fallen behind"
NO_PATH = "there is no path to the goal"
NO_ROOM = "there is no room to turn or to back up"
WALL_ON_CONVOY = "a wall stands on a member or between two"

_GOAL_TOLERANCE = 1e-3  # metres; routes end on the goal, so this only absorbs rounding
_AT_END = 1e-9  # metres short of the end of a route that are only rounding
_MOST_REVERSALS = 3  # for one goal; if these open no way forward, more are unlikely to


class ConvoyNavigator:
    """It drives one manoeuvre at a time. At the end of each it has arrived, or picks the next."""

    def __init__(self, column: Column, route: Polyline, goal: Point, world: Environment) -> None:
        self.goal = goal
        self.arrived = False
        self.waiting: str | None = None
        """Why the convoy cannot go on."""
        self.relinked: Chain | None = None
        """How the members are to link up anew in the tick to come."""
        self.parting = 0.0
        """Metres that the front may draw ahead of a follower whom an agent holds up."""
        self.replans = self.detours = 0
        self._column, self._world = column, world
        self._ground = world
        """What it plans on: the map, or during a detour the map with standing agents as walls."""
        self._must_replan = self._aside = False
        self._speed = self._step = self._time_stood = self._yaw = 0.0
        self._reversals = 0
        self._regrouped_at: Floats | None = None
        self._take(first := Manoeuvre(route))
        if not first.is_feasible(column.chain, world):
            self._end_within(0.0)

    @property
    def trail_only(self) -> bool:
        """Whether the law is `trail` just now, whatever the scenario says."""
        return self.backing or self._arc < self._trail_distance

    @property
    def distance_left(self) -> float:
        """Metres to the end of this manoeuvre."""
        return max(self.route.length - self._arc - _AT_END, 0.0)

    @property
    def _forward(self) -> Chain:
        """The chain with the leader as its head."""
        return self._column.facing(backward=False)

    def ahead(self, distance: float) -> Floats:
        """(n, 2) points along the next `distance` metres of the route."""
        return np.array(self.route.between(self._arc, self._arc + distance))

    def replan(self, goal: Point) -> None:
        """Plan anew at the next move, as the goal or the map has changed."""
        self.goal, self._must_replan = goal, True
        self._start_over(self._world)

    def resume(self) -> None:
        """Stop making room, and head for the goal again."""
        self._start_over(self._world)
        self._end_within(self._braking_distance())

    def go_round(self, tight: Environment, wide: Environment, extra: float) -> bool:
        """From rest, take a detour that adds under `extra` metres, if there is one.

        Both maps show standing agents as walls. `wide` leaves them more room, and is tried first.
        """
        leader = self._forward.track[0]
        if self._aside or math.isinf(shortest := tight.way_length(leader, self.goal)):
            return False
        if shortest >= (longest := self._world.way_length(leader, self.goal) + extra):
            return False
        for ground in (wide, tight) if wide.way_length(leader, self.goal) < longest else (tight,):
            if found := self._manoeuvre_on(ground):
                self.detours += 1
                self._start_over(ground)
                self._take(found)
                return True
        return False

    def pull_aside(self, manoeuvre: Manoeuvre) -> None:
        """From rest, drive to a passing place, and wait there for `resume`."""
        self._start_over(self._world)
        self._aside = True
        self._take(manoeuvre)

    def relink(self, chain: Chain) -> None:
        self.detours += 1
        self.relinked = chain

    def unfold(self) -> None:
        """From rest, link up anew if the track is folded, as neither end can lead out of that."""
        world, chain = self._world, self._forward
        if not self.backing and doubles_back(chain.track, world.rules):
            self.relinked = unfolded(chain, world)

    def _start_over(self, ground: Environment) -> None:
        self._ground, self._aside, self._time_stood = ground, False, 0.0
        self.arrived, self.waiting = False, None
        self._reversals, self._regrouped_at = 0, None

    def moved(self, yaw: float) -> None:
        """The column has driven the last move, and the leader faces `yaw`."""
        column = self._column
        if column.chain.speeds[0] > 0.0 and not column.recovery:
            self._arc += self._step
        else:
            self._speed = 0.0
        self._step, self.relinked, self._yaw = 0.0, None, yaw

    def next_move(self) -> list[list[float]]:
        """The head's path for the tick to come."""
        column = self._column
        if column.recovery:
            self._drop_route()
            self.waiting, self._must_replan = WALL_ON_CONVOY, True
            return []
        if self._must_replan:
            self._change_course()
        self._time_stood += self._world.rules.dt
        if column.chain.speeds.max() > AT_REST:
            self._time_stood = 0.0
        if self.arrived or self.waiting in (NO_PATH, NO_ROOM):
            self._untangle()
            return []
        if not self.distance_left:
            self._speed = 0.0
            self._next_manoeuvre()
        elif self._time_stood > RETRY_PERIOD + 2 * self._world.rules.dt:
            if self.waiting != AGENT_IN_THE_WAY:
                self._end_within(0.0)  # its own members block it, which was not foreseen
        elif self.backing and self._arc >= self._next_turn_check and not self._aside:
            self._look_for_a_turn()
        self._speed = self._allowed_speed()
        self._step = self._speed * self._world.rules.dt
        return self.route.between(self._arc, self._arc + self._step) if self._step else []

    def _take(self, manoeuvre: Manoeuvre) -> None:
        self.route, self.backing, self._trail_distance = manoeuvre
        self._arc, self._next_turn_check = 0.0, self._world.rules.gap / 2
        track = self._column.facing(backward=self.backing).track
        self._limits = speed_limits(track, self.route, self._world.config)

    def _drop_route(self) -> None:
        """Drop the route, and make the leader the head."""
        self.route = Polyline(self._forward.track[:1])
        self.backing, self._arc = False, 0.0

    def _end_within(self, distance: float) -> None:
        """Cut the route short, and before any wall that has come to stand on it."""
        world = self._world
        route = Polyline(clear_part(self.ahead(distance), world.walls, world.rules.radius))
        self._take(Manoeuvre(route, self.backing, self._trail_distance - self._arc))
        self._next_turn_check = math.inf

    def _braking_distance(self) -> float:
        return self._speed**2 / (2 * self._world.rules.acceleration)

    def _change_course(self) -> None:
        self._must_replan, self.waiting = False, None
        self.replans += 1
        self._end_within(self._braking_distance())
        if not self.backing and self.route.length:
            chain, lead_in = self._column.chain, self.route.points
            if onward := manoeuvres.turn_while_moving(chain, lead_in, self.goal, self._world):
                self._take(onward)

    def _next_manoeuvre(self) -> None:
        if self._aside:
            self.waiting = GIVING_WAY
        elif math.dist(self._forward.track[0], self.goal) < _GOAL_TOLERANCE:
            self.arrived, self.waiting = True, None
        elif found := self._manoeuvre_on(self._ground, self._reversals < _MOST_REVERSALS):
            self._reversals += found.backing
            self._take(found)
        else:
            self._recover()

    def _recover(self) -> None:
        """No manoeuvre is feasible. Try the recoveries in order, until one applies."""
        recoveries = (
            self._abandon_detour,
            self._wait_for_a_path,
            self._regroup_once,
            self._accept_goal_among_members,
        )
        if not any(recovery() for recovery in recoveries):
            self.waiting = NO_ROOM

    def _abandon_detour(self) -> bool:
        if on_detour := self._ground is not self._world:
            self._start_over(self._world)
        return on_detour

    def _wait_for_a_path(self) -> bool:
        if no_path := self._world.route(self._forward.track[0], self.goal) is None:
            self.waiting = NO_PATH
        return no_path

    def _regroup_once(self) -> bool:
        if untried := self._regrouped_at is None:
            self._regroup(self._can_leave)
        return untried

    def _accept_goal_among_members(self) -> bool:
        rules = self._world.rules
        body = Polyline(self._column.chain.track).subdivided(rules.radius).points
        if among := bool(np.hypot(*(body - self.goal).T).min() <= rules.gap / 2 + rules.radius):
            self.arrived, self.waiting = True, None
        return among

    def _untangle(self) -> None:
        """If the leader cannot go on, regroup each time the followers come to rest elsewhere."""
        column, world, before = self._column, self._world, self._regrouped_at
        tangled = self.waiting == NO_ROOM or (self.arrived and not column.closed_up)
        if not tangled or column.cut_off or self._time_stood < RETRY_PERIOD:
            return
        if before is not None and np.abs(self._places() - before).max() < world.rules.radius:
            return
        self._time_stood = 0.0
        if not self.arrived:
            self.waiting = None
            self._regroup(self._can_leave)
        elif not closes_up(self._forward, world):
            self._regroup(lambda _: True)

    def _regroup(self, usable: Callable[[Chain], bool]) -> None:
        """Stops in tight turns, and ways round a new wall, can leave the track folded."""
        self._drop_route()
        self.relinked = regrouped(self._forward, self._world, usable)
        self._regrouped_at, self._reversals = self._places(), 0

    def _places(self) -> Floats:
        """(n, 2) places, in the order of the members' numbers."""
        chain = self._column.chain
        return chain.places()[np.argsort(chain.order)]

    def _can_leave(self, forward: Chain) -> bool:
        return manoeuvres.from_rest(forward, self._yaw, self.goal, self._world) is not None

    def _manoeuvre_on(self, ground: Environment, may_reverse: bool = True) -> Manoeuvre | None:
        return manoeuvres.from_rest(self._forward, self._yaw, self.goal, ground, may_reverse)

    def _look_for_a_turn(self) -> None:
        """While backing: stop if the leader, from where it would then be, could go first again."""
        world, chain, distance = self._ground, self._column.chain, self._braking_distance()
        self._next_turn_check = self._arc + world.rules.gap / 2
        ahead = Polyline(self.ahead(distance))
        stopped = chain.at_end_of(ahead, world.walls, world.rules.on_trail()).flipped()
        heading = stopped.heading()
        if manoeuvres.set_off(stopped, self._yaw if heading is None else heading, self.goal, world):
            self._end_within(distance)

    def _allowed_speed(self) -> float:
        rules, chain, route = self._world.rules, self._column.chain, self.route
        left = route.length - self._arc
        if not self.distance_left:
            return 0.0
        step, free = rules.speed * rules.dt, math.inf
        behind = chain.free if self.backing == self._column.backing else math.inf
        if len(discs := self._column.discs):
            free = stopping_room(self.ahead(self._world.horizon), discs, STANDOFF, rules.speed)
        slack = rules.speed**2 / (2 * rules.acceleration) + step + lag_tolerance(rules) - chain.lag
        parts = self.parting > 0.0 and behind < step
        room = min(free, slack + self.parting) if parts else min(free, behind, slack)
        held = AGENT_IN_THE_WAY if min(free, behind) < step else STRAGGLER
        self.waiting = held if room < step else None
        leg = bisect_right(route.arcs, self._arc)
        wanted = min(self._limits[leg - 1], stopping_speed(room, rules.acceleration, rules.dt))
        change = rules.acceleration * rules.dt
        smooth = min(max(wanted, self._speed - HARD_BRAKING * change), self._speed + change)
        return min(smooth, stopping_speed(left, rules.acceleration, rules.dt))
