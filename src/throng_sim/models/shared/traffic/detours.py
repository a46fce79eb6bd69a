"""The one policy for how long a detour may be."""

_FREE_DETOUR = 5.0  # metres that are worth adding without any wait: a few seconds of driving


def longest_detour(speed: float, waited: float) -> float:
    """The metres that a detour may add, for a vehicle that has waited so many seconds.

    It takes a long detour only when it has waited for as long as the detour takes. So a blocker
    that is about to leave causes no long trip, and one that stays causes no endless wait.
    """
    return _FREE_DETOUR + speed * waited
