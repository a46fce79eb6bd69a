"""Separation: edging away from those who are near, and in a dense crowd to the emptier side."""

from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.simd import Batch, maximum, reduce_sum
from throng_sim.core.vectors import clamp
from throng_sim.models.crowd.neighbourhood import Neighbourhood
from throng_sim.models.crowd.state import Parameters

_GAIN = 0.6  # push at a weight of 1; less than the route's
_MAX_SUM = 1.5  # before the gain; so that a crush does not drown the other behaviours
_PERSONAL_SPACE = 0.35  # metres between rims within which a neighbour repels
_WEIGHT_BESIDE = 0.6  # of a neighbour who is abreast
_WEIGHT_BY_COSINE = 0.4  # added straight ahead and taken off behind, where one does not look

_SPREADING = 2.2  # push a metre of imbalance; makes a crowd use the whole width of a passage
_SPREADING_ONSET = 0.6  # people a square metre; in a thinner crowd people keep their line
_SPREADING_RAMP = 2.0  # square metres a person: full strength 0.5 /m² above the onset
_PARTY_SPREADING = 0.4  # share left for the members of a party, who are close by choice


@inlined_leaf
def repulsion(ahead: Batch, left: Batch, inverse: Batch, radii: Batch) -> Batch:
    """Each neighbour's push, growing as they enter personal space. `inverse` is 1 / distance."""
    push = maximum((radii + _PERSONAL_SPACE) * inverse - 1.0, 0.0)
    return push * push * left * inverse * (-_WEIGHT_BESIDE - _WEIGHT_BY_COSINE * ahead * inverse)


@inlined_leaf
def total(repulsions: Batch, imbalance: Batch, density: float, in_party: bool) -> float:
    """`imbalance` is the neighbours' metres to the left, each times their weight in `density`."""
    spreading = _SPREADING * clamp(_SPREADING_RAMP * (density - _SPREADING_ONSET), 0.0, 1.0)
    spreading *= _PARTY_SPREADING if in_party else 1.0
    return reduce_sum(repulsions - spreading * imbalance)


@inlined_leaf
def push(nearby: Neighbourhood, params: Parameters) -> float:
    return _GAIN * params.separation * clamp(nearby.separation, -_MAX_SUM, _MAX_SUM)
