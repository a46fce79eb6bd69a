"""Separation, alignment and cohesion, with the limits on speed and turning."""

import math
from typing import NamedTuple

import numpy as np

from throng_sim.world.compiled import kernel
from throng_sim.world.neighbours import build_index, cells_near, span
from throng_sim.world.vectors import Vectors, cross, dot, length, limited, sure_room, unit
from throng_sim.world.walls import Walls, segment_clear


class Rules(NamedTuple):
    """The keys of `FlockConfig`, and the seconds that a step takes."""

    step: float
    radius: float
    speed: float
    min_speed: float
    max_speed: float
    turn_rate: float
    steering: float
    response_time: float
    separation_range: float
    alignment_range: float
    cohesion_range: float
    separation_weight: float
    alignment_weight: float
    cohesion_weight: float


@kernel
def steer(rules: Rules, walls: Walls, places: Vectors, velocities: Vectors, count: int) -> Vectors:
    """New velocities of the first `count` agents; the rest are of other flocks, and only seen."""
    reach = max(rules.separation_range, rules.alignment_range, rules.cohesion_range, 1e-6)
    index = build_index(places.real.copy(), places.imag.copy(), reach)
    room = sure_room(walls, places)
    steered = np.empty(count, np.complex128)
    for agent in range(count):
        x, y = places[agent].real, places[agent].imag
        away, along, toward = 0j, 0j, 0j  # sums serve for means, as only their directions count
        cells = cells_near(index, x, y, reach)
        for part in range(cells.spans):
            start, stop = span(index, cells, part)
            for near in range(start, stop):
                dx, dy = index.x[near] - x, index.y[near] - y
                squared, other = dx * dx + dy * dy, index.order[near]
                if squared >= reach * reach or other == agent:
                    continue
                in_the_open = squared < (room[agent] + room[other]) ** 2
                if not (in_the_open or segment_clear(walls, x, y, x + dx, y + dy, 0.0)):
                    continue
                if 1e-24 < squared < rules.separation_range**2:
                    away -= complex(dx / squared, dy / squared)
                if squared < rules.alignment_range**2:
                    along += velocities[other]
                if squared < rules.cohesion_range**2:
                    toward += complex(dx, dy)
        velocity = velocities[agent]
        change = (
            rules.separation_weight * _rule(rules, away, velocity)
            + rules.alignment_weight * _rule(rules, along, velocity)
            + rules.cohesion_weight * _rule(rules, toward, velocity)
        )
        steered[agent] = within_limits(rules, velocity, velocity + change)
    return steered


@kernel
def _rule(rules: Rules, direction: complex, velocity: complex) -> complex:
    """The change of velocity that one rule asks of a step; none if it has nobody in range."""
    if direction == 0:
        return 0j
    share = min(rules.step / rules.response_time, 1.0)
    return limited((rules.speed * unit(direction) - velocity) * share, rules.steering * rules.step)


@kernel
def within_limits(rules: Rules, before: complex, wanted: complex) -> complex:
    """The velocity nearest to `wanted` that the speed limits and one step's turn allow."""
    speed = min(max(length(wanted), rules.min_speed), rules.max_speed)
    most = rules.turn_rate * rules.step
    left, ahead = cross(before, wanted), dot(before, wanted)
    if abs(left) < most * ahead:  # the usual case: an angle is less than its tangent
        return speed * unit(wanted)
    turn = min(max(math.atan2(left, ahead), -most), most)
    return speed * unit(before) * complex(math.cos(turn), math.sin(turn))
