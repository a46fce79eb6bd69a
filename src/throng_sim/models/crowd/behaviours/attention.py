"""Attention: whether a person heeds a robot, and the start of one who walks into it unawares."""

from throng_sim.core.compiled import inlined_leaf
from throng_sim.core.vectors import dot, length
from throng_sim.models.crowd.state import NOTICES_AHEAD, NOTICES_LATE, NOTICES_NEVER, Row

_CONTACT = 0.01  # metres between rims that feel like a touch; the hard limits leave a hair
_STARTLED = 1.0  # seconds for which one stands after a bump; chosen to read as a full stop
_MEMORY = 3.0  # seconds for which one heeds robots after that, and after being near one
_NEAR = 0.5  # metres between rims within which one does not forget a robot, and so gets round it


@inlined_leaf
def notices(person: Row, group: Row, to: complex, gap: float) -> bool:
    """Whether one heeds a robot at `to`, `gap` metres between rims. A touch is always noticed."""
    if not person.traits & (NOTICES_LATE | NOTICES_AHEAD | NOTICES_NEVER):
        return True
    if person.alert > 0.0:
        if gap < _NEAR:
            person.alert = max(person.alert, _MEMORY)
        return True
    if person.traits & NOTICES_LATE:
        return bool(gap < group.late_distance)
    in_view = dot(to, complex(person.facing)) >= group.view_cosine * length(to)
    if person.traits & NOTICES_AHEAD and in_view:
        return True
    if gap < _CONTACT:
        person.alert = _MEMORY + _STARTLED
    return False


@inlined_leaf
def startled(person: Row, dt: float) -> bool:
    """Whether one still stands after a bump. Call it once a decision, as it counts the time."""
    person.alert = max(person.alert - dt, 0.0)
    return bool(person.alert > _MEMORY)
