"""A robot's dealings with its Nav2: getting it ready, and giving it each goal in turn."""

import math
import threading
import time
from typing import TYPE_CHECKING, cast

from geometry_msgs.msg import PoseStamped

from throng_sim.models.actor import Cause, Incident
from throng_sim.ros import messages
from throng_sim.ros.nav2.costmaps import Costmap
from throng_sim.ros.nav2.localiser import Localiser
from throng_sim.ros.nav2.navigator import SUCCEEDED, Navigator
from throng_sim.ros.ports.port import PortHost

if TYPE_CHECKING:
    from throng_sim.models.robot.actor import Robot
    from throng_sim.models.robot.mission import Goal, Mission

_POLL = 0.1  # wall seconds
_SETTLING = 1.0  # wall seconds with nothing amiss: a cycle of Nav2's global costmap
_ROLLING_OUT = 1.0  # simulated seconds in which a robot may yet roll into its goal's tolerance


class Nav2Link:
    """Its timer talks to Nav2 in the executor's thread, and the worker's calls only trade notes."""

    def __init__(self, host: PortHost) -> None:
        self._host, node = host, host.node
        robot, prefix = self._robot, self._robot.prefix
        self._lock = threading.Lock()
        self.navigator = Navigator(node, prefix)
        self._localiser = None if robot.config.map_to_odom else Localiser(node, prefix)
        self._costmaps = [Costmap(node, prefix, f"{kind}_costmap") for kind in ("local", "global")]
        self._start = robot.config.start
        self.begin()
        host.steady_timer(_POLL, self._poll)

    @property
    def _robot(self) -> "Robot":
        return cast("Robot", self._host.actor)

    def begin(self) -> None:
        with self._lock:
            self.awaited = "Nav2"
            """What it is not ready without; empty once it is."""
            self._begun = self._under_way = False
            self._amiss_at = time.monotonic()
            self._order: PoseStamped | None = None
            self._ending: str | None = None
            """Of the goal that is out: empty while that lasts."""
        self._mission: Mission | None = None
        self._given, self._ended_at = 0, 0.0

    def step(self, now: float) -> None:
        """Before each of the robot's steps, at this time of the scenario."""
        robot = self._robot
        mission, record = robot.mission, robot.stack
        with self._lock:
            self._under_way = True
            if mission is not self._mission:
                self._mission, self._given, self._ending, self._order = mission, 0, None, None
                record.shortfalls.clear()
            if self._ending:
                self._conclude(self._ending, now)
            elif len(mission.times) >= self._given and not self.navigator.reports:
                self._ending = None
            if self._ending is None and not record.shortfalls:
                self._go_on(mission, now)
            more = self._given < len(mission.goals) and not record.shortfalls
            record.busy = self._ending is not None or more

    def _conclude(self, ending: str, now: float) -> None:
        self._ending, self._ended_at = None, now
        if ending != SUCCEEDED:
            self._robot.stack.abort(self._incident(now, f"Nav2's goal was {ending}"))

    def _go_on(self, mission: "Mission", now: float) -> None:
        if len(mission.times) < self._given:
            if now - self._ended_at >= _ROLLING_OUT:
                claim = self._incident(self._ended_at, "Nav2 reported success")
                self._robot.stack.shortfalls.append(claim._replace(cause=Cause.GAVE_UP))
        elif self._given < len(mission.goals):
            goal, head = mission.goals[self._given], messages.header(self._host.clock_time(now))
            self._order = messages.pose_stamped(head, goal.x, goal.y, self._heading_at(goal))
            self._given, self._ending = self._given + 1, ""

    def _heading_at(self, goal: "Goal") -> float:
        """Nav2 needs one. Facing the way that it came costs the least turning."""
        x, y, *_ = self._robot.motion
        return math.atan2(goal.y - y, goal.x - x) if goal.yaw is None else goal.yaw

    def _incident(self, when: float, what: str) -> Incident:
        assert self._mission
        place, goal = self._robot.motion[:2], self._mission.goals[self._given - 1]
        note = f"{what} {math.dist(place, goal.point):.2f} m from ({goal.x:g}, {goal.y:g})"
        self._host.node.get_logger().warning(note)
        return Incident(when, *place, note)

    def _poll(self) -> None:
        with self._lock:
            if self._host.stopping.is_set():
                return
            if not self._under_way:
                self._prepare()
            elif self._order:
                self.navigator.send(self._order)
                self._order = None
            elif self._ending == "":
                self._ending = self.navigator.ending()
            for costmap in self._costmaps if not self.awaited else ():
                costmap.check()

    def _prepare(self) -> None:
        if not self._begun:
            self._begun = True
            for part in filter(None, (self._localiser, *self._costmaps)):
                part.begin()
        clock_time = self._host.clock_time(0.0)
        lost = self._localiser and self._localiser.obstacle(clock_time, self._start)
        amiss = self.navigator.obstacle() or lost
        amiss = amiss or next(filter(None, (each.obstacle() for each in self._costmaps)), "")
        if amiss:
            self.awaited, self._amiss_at = amiss, time.monotonic()
        elif time.monotonic() - self._amiss_at >= _SETTLING:
            self.awaited = ""
