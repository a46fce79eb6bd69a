"""Ways to a goal that do not run the convoy into itself. Each is simulated before it is taken."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.convoy.chain import Chain
from throng_sim.models.convoy.environment import Environment
from throng_sim.models.convoy.others import NO_DISCS
from throng_sim.models.convoy.smoothing import extend_ahead, is_clear, point_spacing, smoothed
from throng_sim.planning.polyline import Polyline
from throng_sim.world.schema import Point

# Turning. The values are chosen, not measured; a manoeuvre that they spoil fails its simulation.
_TURN_RADII = (3.0, 2.0, 1.25)  # body radii; the widest, and so the smoothest, is tried first
_GENTLE_TURN = math.radians(40)  # a route that sets off more sharply begins with an arc if one fits
_SHARPEST_MOVING_TURN = 2 * _GENTLE_TURN  # radians; for a sharper one the convoy stops first
_LONGEST_ARC = 1.6 * math.pi  # radians; a longer one nearly closes on the members behind
_ARC_STEP = 0.1  # radians between an arc's points, so that it is driven smoothly
_TURNING_PLACES = 4  # tried along the way ahead; each costs several plans


class Manoeuvre(NamedTuple):
    route: Polyline
    """From the head."""
    backing: bool = False
    """The head is the last member."""
    trail_distance: float = 0.0
    """Metres for which the law is `trail`: `pursuit` would cut across a U-turn and jam it."""

    def is_feasible(self, chain: Chain, world: Environment) -> bool:
        return chain.can_drive(self.route, world.walls, world.rules, self.trail_distance)


def turn_while_moving(
    chain: Chain, lead_in: Floats, goal: Point, world: Environment
) -> Manoeuvre | None:
    """Turn toward the goal without stopping, after (n, 2) points of the present route."""
    direct = world.route(lead_in[-1], goal)
    first = Polyline(lead_in)
    if direct is None or not first.length:
        return None
    if (
        abs(_turn_onto(Polyline(direct), float(first.headings()[-1]), world))
        > _SHARPEST_MOVING_TURN
    ):
        return None
    route = smoothed(np.vstack((lead_in, direct)), world.walls, world.config)
    return _leader_first(chain, [route], first.length, world)


def from_rest(
    chain: Chain, heading: float, goal: Point, world: Environment, may_reverse: bool = True
) -> Manoeuvre | None:
    """The first that is feasible of setting off, backing up, and advancing to a place to turn."""
    found = set_off(chain, heading, goal, world)
    if found or world.route(chain.track[0], goal) is None:
        return found
    if may_reverse:
        found = back_up(chain.flipped(), goal, world)
    return found or advance_and_turn(chain, heading, goal, world)


def set_off(chain: Chain, heading: float, goal: Point, world: Environment) -> Manoeuvre | None:
    """From rest, leader first."""
    return _leader_first(chain, routes_from(chain.track[0], heading, goal, world), 0.0, world)


def advance_and_turn(
    chain: Chain, heading: float, goal: Point, world: Environment
) -> Manoeuvre | None:
    """From rest, leader first: straight on, until it can turn or no member is on the goal."""
    length = (len(chain.vertices) + 1) * world.rules.gap
    ahead = extend_ahead(chain.track[0], heading, length, NO_DISCS, world.walls, world.config)
    for distance in np.linspace(0.0, ahead.length, _TURNING_PLACES + 1)[1:] if ahead.length else ():
        lead_in = Polyline(ahead.between(0.0, distance))
        rests = routes_from(lead_in.points[-1], float(lead_in.headings()[-1]), goal, world)
        routes = [Polyline(np.vstack((lead_in.points, rest.points))) for rest in rests]
        if found := _leader_first(chain, routes, distance, world):
            return found
    return None


def back_up(flipped: Chain, goal: Point, world: Environment) -> Manoeuvre | None:
    """From rest, last member first: to the goal and so far past it that the leader stands there.

    If the goal lies among the members, or the tail cannot get to it, just away from the leader.
    """
    heading = flipped.heading()
    if heading is None:
        return None
    length = (len(flipped.vertices) - 1) * world.rules.gap
    for route in (
        *routes_from(flipped.track[0], heading, goal, world),
        Polyline(flipped.track[:1]),
    ):
        last = float(route.headings()[-1]) if route.length else heading
        beyond = extend_ahead(route.points[-1], last, length, NO_DISCS, world.walls, world.config)
        for way in (Polyline(np.vstack((route.points, beyond.points))), route):
            manoeuvre = Manoeuvre(way, backing=True, trail_distance=math.inf)
            if way.length > point_spacing(world.config) and manoeuvre.is_feasible(flipped, world):
                return manoeuvre
    return None


def _leader_first(
    chain: Chain, routes: Iterable[Polyline], lead_in: float, world: Environment
) -> Manoeuvre | None:
    """The first feasible route. The law is `trail` until all are past its opening curve."""
    rules = world.rules
    turn = lead_in + math.tau * _TURN_RADII[0] * rules.radius + len(chain.vertices) * rules.gap
    for route in routes:
        for trail_distance in (turn, math.inf) if world.config.law == "pursuit" else (0.0,):
            if (manoeuvre := Manoeuvre(route, trail_distance=trail_distance)).is_feasible(
                chain, world
            ):
                return manoeuvre
    return None


def routes_from(
    head: Floats, heading: float, goal: Point, world: Environment
) -> Iterator[Polyline]:
    """The planner's route, as it is and after each curve that fits; the best first."""
    points = world.route(head, goal)
    if points is None:
        return
    direct, config = Polyline(points), world.config
    turn = _turn_onto(direct, heading, world)
    gentle = abs(turn) <= _GENTLE_TURN
    if gentle:
        yield smoothed(points, world.walls, config)
    aim = np.array(direct.at(max(direct.arcs[:2][-1], 2 * config.gap)))
    for size in _TURN_RADII:
        for side in (1.0, -1.0) if turn > 0 else (-1.0, 1.0):
            curve = _arc_toward(head, heading, side * size * config.radius, aim)
            fits = curve is not None and is_clear(curve, world.walls, config.radius)
            if curve is not None and fits and (rest := world.route(curve[-1], goal)) is not None:
                yield Polyline(np.vstack((curve, smoothed(rest, world.walls, config).points)))
    if not gentle:
        yield smoothed(points, world.walls, config)


def _turn_onto(route: Polyline, heading: float, world: Environment) -> float:
    """Radians to the left, from `heading` to the way that a route sets off."""
    dx, dy = route.at(2 * world.config.radius) - route.points[0]
    return math.remainder(math.atan2(dy, dx) - heading, math.tau) if route.length else 0.0


def _arc_toward(start: Floats, heading: float, radius: float, aim: Floats) -> Floats | None:
    """An arc, to the left for a positive `radius`, that ends facing `aim`."""
    side = math.copysign(1.0, radius)
    centre = start + radius * np.array([-math.sin(heading), math.cos(heading)])
    dx, dy = aim - centre
    if math.hypot(dx, dy) <= abs(radius):
        return None
    final = math.atan2(dy, dx) + math.asin(radius / math.hypot(dx, dy))
    sweep = side * (final - heading) % math.tau
    if sweep > _LONGEST_ARC:
        return None
    angles = heading + side * np.linspace(0.0, sweep, 2 + int(sweep / _ARC_STEP))[1:]
    return np.vstack((start, centre + radius * np.column_stack((np.sin(angles), -np.cos(angles)))))
