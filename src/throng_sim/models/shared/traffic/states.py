"""The states of an actor under the rule of way."""

from enum import Enum, auto


class WayState(Enum):
    FREE = auto()
    """No other actor holds it up, or it has nowhere to go."""
    CLAIMING = auto()
    """It is held up, and asks people to leave its lane."""
    INSISTING = auto()
    """It has found no detour, and asks everyone of lower rank to leave its lane."""
    RESTING = auto()
    """It has insisted for a turn in vain, and claims nothing, so that the others can move."""
    PULLING_ASIDE = auto()
    """It is on its way to a passing place, and insists with the rank of the one that asked."""
    WAITING_ASIDE = auto()
    """It stands in a passing place."""

    @property
    def has_claim(self) -> bool:
        return self not in (WayState.FREE, WayState.RESTING)
