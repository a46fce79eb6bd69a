"""Two controllers as Python functions: `controller: controllers:careful` in a scenario."""

import numpy as np

from throng_sim import Command, Observation


def reckless(seen: Observation) -> Command:
    """Straight for the goal, whoever is in the way."""
    return Command(forward=min(1.5, seen.distance(seen.goal)), turn=2.0 * seen.bearing(seen.goal))


def careful(seen: Observation) -> Command:
    """The same, but the nearer anything is in front, the slower."""
    scan = seen.scan
    nearest = float(np.nanmin(scan.ranges[np.abs(scan.angles) < 0.5]))
    speed = min(max(nearest - 0.8, 0.0), 1.0, seen.distance(seen.goal))
    return Command(forward=speed, turn=2.0 * seen.bearing(seen.goal))
