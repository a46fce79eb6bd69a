"""What a Python controller is given, and what it gives back.

def control(seen: Observation) -> Command:
    return Command(forward=0.5, turn=2 * seen.bearing(seen.goal))
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

from throng_sim.core.arrays import Floats
from throng_sim.world.agents import Agents
from throng_sim.world.grid import Grid


@dataclass(frozen=True, kw_only=True, init=False)
class Command:
    """A velocity in the robot's own frame: a Twist's linear.x, linear.y and angular.z."""

    forward: float = 0.0
    """Metres a second."""
    left: float = 0.0
    """Metres a second; a differential robot ignores it."""
    turn: float = 0.0
    """Radians a second, anticlockwise."""

    def __init__(self, *, forward: float = 0.0, left: float = 0.0, turn: float = 0.0) -> None:
        """In half the time that a frozen class's own takes."""
        own = self.__dict__
        own["forward"], own["left"], own["turn"] = forward, left, turn

    @property
    def finite(self) -> bool:
        return math.isfinite(self.forward) and math.isfinite(self.left) and math.isfinite(self.turn)


@dataclass(frozen=True, eq=False)
class Scan:
    """One sweep of the laser scanner."""

    time: float
    """Simulated seconds."""
    angles: Floats
    """(beams,) radians anticlockwise from the way that the scanner faces."""
    ranges: Floats
    """(beams,) float32 metres: +inf for no return, -inf for too near, NaN for a dropout."""
    pose: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """Of the scanner on the body: metres ahead, metres to the left, and yaw."""


@dataclass(frozen=True, eq=False)
class Odometry:
    """What the wheels tell, in the odom frame, which is the map's until it drifts."""

    x: float
    y: float
    yaw: float
    velocity: Command
    covariance: Floats
    """(3, 3) of the errors in x, y and yaw."""
    velocity_covariance: Floats
    """(3, 3) of those in forward, left and turn."""


def _no_sensor() -> NoReturn:
    raise AttributeError("only an Observation that a robot has made has this reading")


@dataclass(frozen=True, eq=False)
class Observation:
    """One tick as a robot knows it. Places are in the map frame, and exact."""

    time: float
    """Simulated seconds."""
    dt: float
    """Seconds until the controller is called again."""
    x: float
    y: float
    yaw: float
    velocity: Command
    """What the robot is doing."""
    radius: float
    goal: tuple[float, float] | None
    agents: Agents
    """The records of everyone else, whether in sight or not."""
    grid: Grid | None
    """The map as it is now; None on the open plane."""
    _scan: Callable[[], Scan] = field(repr=False)
    _route: Callable[[], Floats | None] = field(repr=False)
    footprint: Floats | None = None
    """(n, 2) corners of the body, with x ahead; None for a disc of `radius`."""
    goal_yaw: float | None = None
    """The heading that is wanted at the goal, if any is."""
    _extra_scans: Mapping[str, Callable[[], Scan]] = field(default_factory=dict, repr=False)
    _odometry: Callable[[], Odometry] = field(default=_no_sensor, repr=False)
    _detections: Callable[[], Agents] = field(default=_no_sensor, repr=False)

    @property
    def odometry(self) -> Odometry:
        """The pose and velocity with their drift, as a robot without a localiser knows them."""
        return self._odometry()

    @property
    def detections(self) -> Agents:
        """Records of the people in sight, as the detector last reported them."""
        return self._detections()

    @property
    def extra_scans(self) -> dict[str, Scan]:
        """The latest of each further scanner, by its name."""
        return {name: latest() for name, latest in self._extra_scans.items()}

    @property
    def scan(self) -> Scan:
        """The latest. It costs nothing unless it is read."""
        return self._scan()

    @property
    def route(self) -> Floats | None:
        """(n, 2) the planner's way to the goal, or None. A new map or goal brings a new one."""
        return self._route()

    def bearing(self, point: Sequence[float]) -> float:
        """Radians to turn, from -pi to pi, in order to face a point."""
        direction = math.atan2(point[1] - self.y, point[0] - self.x)
        return math.remainder(direction - self.yaw, math.tau)

    def distance(self, point: Sequence[float]) -> float:
        """Metres from the robot's centre to a point."""
        return math.hypot(point[0] - self.x, point[1] - self.y)
