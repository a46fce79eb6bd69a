"""The density that a person sees ahead, and how much of it is counterflow."""

from throng_sim.core.arrays import Floats
from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.simd import Batch, load, maximum, minimum, reduce_sum, where
from throng_sim.core.vectors import clamp
from throng_sim.models.crowd.neighbourhood import VIEW, Neighbourhood, Wall
from throng_sim.models.crowd.state import FIELD, PRIORITY, ROUTE_X, ROUTE_Y, Row

_VIEW_AREA = 1.12  # square metres: the sum of `weight` at 1 person/m²; it changes with `VIEW`
_HIDDEN_SHARE = 0.24  # of that area, which a wall at no distance takes up
_HIDING_RANGE = 1.35  # metres to a wall from which it takes up none
_HEAD_ON_SLOPE = 2.5  # per unit of cosine: head-on begins at 114° between routes, full at 143°
_COUNTERFLOW_ONSET = 0.6  # oncoming people a square metre; fewer are dodged one by one

# Fitted to measured flows by benchmarks/fit_walking.py.
_JAMB_RANGE = 0.42  # metres from rim to wall, within which those behind one in a queue count less


@inlined_leaf
def weight(ahead: Batch, distance: Batch, inverse: Batch) -> Batch:
    """Of a neighbour in the density: most when near and straight ahead."""
    return maximum(1.0 - distance * distance * (1.0 / VIEW**2), 0.0) * maximum(ahead * inverse, 0.0)


@inlined_leaf
def share_of_followers(person: Row, wall: Wall) -> float:
    """One who turns into a narrow door faces those across it, and does not wait for them."""
    room = clamp((wall.distance - person.radius) * (1.0 / _JAMB_RANGE), 0.0, 1.0)
    return room * room


@inlined_leaf
def before_one(bodies: Floats, place: int, first: int, followers: float) -> Batch:
    """1, or `followers` for those who are behind one in the same queue."""
    lead = load(bodies, PRIORITY, first) - bodies[PRIORITY, place]
    other_goal = load(bodies, FIELD, first) - bodies[FIELD, place]
    return where((lead < 0.0) & (other_goal * other_goal < 1.0), followers, 1.0)


@inlined_leaf
def head_on(bodies: Floats, place: int, first: int, heading: complex) -> Batch:
    """1 for those who want to go the opposite way, and 0 for those with one's own goal."""
    along = (
        load(bodies, ROUTE_X, first) * heading.real + load(bodies, ROUTE_Y, first) * heading.imag
    )
    other_goal = load(bodies, FIELD, first) - bodies[FIELD, place]
    opposite = maximum(-1.0 - _HEAD_ON_SLOPE * along, 0.0)
    return minimum(opposite, minimum(other_goal * other_goal, 1.0))


@inlined_leaf
def from_weights(everyone: Batch, oncoming: Batch, wall: Wall) -> tuple[float, float]:
    """People a square metre, in all and oncoming. Nobody could stand in the wall's part of it."""
    hidden = _HIDDEN_SHARE * clamp(1.0 - wall.distance / _HIDING_RANGE, 0.0, 1.0) ** 2
    density = reduce_sum(everyone) / (_VIEW_AREA * (1.0 - hidden))
    return density, reduce_sum(oncoming) * (1.0 / _VIEW_AREA)


@inlined_leaf
def counterflow(nearby: Neighbourhood) -> float:
    """0 to 1: how dense a crowd is coming the other way."""
    return clamp(nearby.oncoming - _COUNTERFLOW_ONSET, 0.0, 1.0)
