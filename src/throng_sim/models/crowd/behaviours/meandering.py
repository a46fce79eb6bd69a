"""Meandering: nobody walks dead straight, so nobody can be foreseen by their velocity alone.

A party strays from its line along a quadratic spline through random offsets. So the way that it
heads changes smoothly, and it never drifts far off. The offsets depend on its `seed` alone.
"""

import math

from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.noise import uniform
from throng_sim.core.vectors import clamp
from throng_sim.models.crowd.neighbourhood import Wall
from throng_sim.models.crowd.state import Row, Scene

_EFFECT = 0  # which of a party's random numbers these are; `foresight` has others
_PHASES = 1021  # a party's `seed` picks one, so that people do not turn in step
_WALL_BAND = 0.6  # metres beyond the rim, within which one walks straighter the nearer a wall is

# Fitted to recorded walks by benchmarks/fit_walking.py.
_KNOT_TIME = 1.03  # seconds from one offset to the next
_SLOPE = 0.27  # the tangent of the widest angle to the route


@inlined_leaf
def course(scene: Scene, person: Row, wall: Wall) -> float:
    """The tangent of the angle to the route, positive to the left."""
    knots = (scene.time - person.start_time) * (1.0 / _KNOT_TIME)
    knots += person.seed % _PHASES * (1.0 / _PHASES)
    knot = math.floor(knots)
    before, offset, after = (
        uniform(person.seed, _EFFECT, knot),
        uniform(person.seed, _EFFECT, knot + 1),
        uniform(person.seed, _EFFECT, knot + 2),
    )
    slope = offset - before + (knots - knot) * (after - 2.0 * offset + before)
    room = clamp((wall.distance - person.radius) * (1.0 / _WALL_BAND), 0.0, 1.0)
    return float(_SLOPE * scene.params.meandering * slope * room)
