"""Anticipation: stepping aside from where other people will be, and keeping right of the oncoming.

It acts sideways only; braking is in `headway`, and the same job toward vehicles in `vehicles`.
"""

from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.simd import Batch, maximum, minimum, sqrt, where
from throng_sim.core.vectors import dot
from throng_sim.models.crowd.behaviours.density import counterflow
from throng_sim.models.crowd.behaviours.sight import crowding
from throng_sim.models.crowd.neighbourhood import Neighbourhood
from throng_sim.models.crowd.state import Parameters, Row

_GAIN = 0.6  # push at a weight of 1; less than the route's
_HORIZON = 2.5  # seconds; an approach that is further off is ignored
_PASSING_GAP = 0.2  # metres between rims that people aim to leave in passing
_SPEED_UP = 0.3  # m/s that one expects to gain; so one who stands still looks ahead too
_RELEASE_RATE = 5.0  # per second: the push dies away in the last 0.2 s, as the two draw level
_SPEED_SOFTENING = 0.01  # (m/s)²; keeps the time finite for two at the same velocity
_MISS_SOFTENING = 1e-3  # square metres; keeps the push smooth on an exact collision course
_EDGE_FADE = 3.0  # per unit of `fade`; a neighbour who comes into view takes effect gradually

_HEAD_ON_EXTRA = 2.0  # times the dodge, added for one who comes head-on, as time is short
_RIGHT_BIAS = 0.03  # metres; decides on which side two who meet exactly head-on pass
_KEEP_RIGHT = 1.0  # push to the right for each oncoming person in one's path
_PARTY_KEEP_RIGHT = 3.0  # the same in a party, which passes as one only if all take one side
_PATH_NARROWNESS = 2.0  # per square metre: one's path ends 0.7 m to either side
_COUNTERFLOW_KEEP_RIGHT = 2.0  # push to the right in full counterflow, so that lanes form


@inlined_leaf
def expected_speed(person: Row, heading: complex, desired_speed: float) -> float:
    """The speed (m/s) at which a person projects their own course."""
    return min(desired_speed, max(dot(person.velocity, heading), 0.0) + _SPEED_UP)


@inlined_leaf
def keep_right_gain(person: Row) -> float:
    """A habit for crowds: with room to spare, it would fight the dodge of one on the right."""
    return _PARTY_KEEP_RIGHT if person.party_size > 1 else _KEEP_RIGHT * crowding(person)


@inlined_leaf
def dodge(ahead: Batch, left: Batch, closing: Batch, drift: Batch, radii: Batch) -> Batch:
    """The push away from where each neighbour will be at the closest approach.

    `closing` and `drift` are one's own velocity less the other's, forward and to the left.
    """
    when = (ahead * closing + left * drift) / (closing * closing + drift * drift + _SPEED_SOFTENING)
    miss_ahead, miss_left = ahead - closing * when, left - drift * when + _RIGHT_BIAS
    miss = sqrt(miss_ahead * miss_ahead + miss_left * miss_left + _MISS_SOFTENING)
    room = radii + _PASSING_GAP
    soon = maximum(1.0 - when * (1.0 / _HORIZON), 0.0)
    urgency = soon * minimum(maximum(when * _RELEASE_RATE, 0.0), 1.0)
    return urgency * minimum(miss - room, 0.0) * miss_left / (miss * room)


@inlined_leaf
def weighted(
    dodges: Batch, ahead: Batch, left: Batch, head_on: Batch, keep_right: float, fade: Batch
) -> Batch:
    """Stronger and to the right for the oncoming. `fade` falls to 0 at the edge of the view."""
    in_path = where(ahead > 0.0, maximum(1.0 - _PATH_NARROWNESS * left * left, 0.0), 0.0)
    pushes = dodges * (1.0 + _HEAD_ON_EXTRA * head_on) - keep_right * head_on * in_path
    return pushes * minimum(_EDGE_FADE * fade, 1.0)


@inlined_leaf
def push(nearby: Neighbourhood, params: Parameters) -> float:
    keep_right = -_COUNTERFLOW_KEEP_RIGHT * counterflow(nearby)
    return _GAIN * params.anticipation * (nearby.anticipation + keep_right)
