"""The base of every port, and what a port may ask of the node that holds it."""

import threading
from collections.abc import Callable
from typing import Any, Protocol

from rclpy.node import Node
from rclpy.timer import Timer

from throng_sim.models.actor import Actor
from throng_sim.models.stage import Snapshot
from throng_sim.ros.sync.worker import Worker
from throng_sim.sim.scenario import Scenario


class PortHost(Protocol):
    """All that ports know of the actor's node."""

    scenario: Scenario
    worker: Worker
    """Only jobs on this thread may touch `actor`. Callbacks and timers post their work to it."""
    stopping: threading.Event
    ports: list["Port"]

    @property
    def node(self) -> Node:
        """For publishers, subscriptions, the graph and the log."""

    @property
    def actor_name(self) -> str: ...

    @property
    def actor(self) -> Actor:
        """A reset makes a new one, so do not keep it."""

    @property
    def lockstep(self) -> bool:
        """Whether each tick waits for a robot's command."""

    def clock_time(self, time: float) -> float:
        """For stamps: what `/clock` shows at this time of the scenario."""

    def warn(self, message: str) -> None:
        """In the log, and from now on on `diagnostics`."""

    def read_parameter(self, name: str, default: Any, description: str) -> Any:
        """Declare a parameter of the node that is read once, and return its value."""

    def steady_timer(self, seconds: float, callback: Callable[[], None]) -> Timer:
        """A repeating timer in wall time."""

    def wait_for(self, ready: Callable[[], object], timeout: float | None = None) -> bool:
        """In a job, wait until `ready`; False after `timeout` wall seconds."""

    def notify(self) -> None:
        """Make `wait_for` check its condition again."""

    def cancel_if_reset(self) -> None:
        """In a job, raise `JobCancelled` if a reset has made its frame obsolete."""


class Port:
    """Its methods run in the node's worker thread, and so may touch the actor."""

    def __init__(self, host: PortHost) -> None:
        self.host = host

    @staticmethod
    def suits(actor: Actor) -> bool:
        return True

    @property
    def awaited(self) -> str:
        """What the run should not start without, in words; empty if nothing."""
        return ""

    def begin(self) -> None:
        """The run begins, or begins again."""

    def publish(self, now: Snapshot) -> None:
        """The actor has seen this tick."""

    def hold(self, now: Snapshot) -> None:
        """Tick 0 has been published, and `/clock` has run on while a robot's stack starts."""

    def before_step(self, now: Snapshot) -> None:
        """The actor is about to step. A port may block here, to delay the step."""

    def has_sent(self, message: Any) -> bool:
        """Whether it published this itself, on a topic to which another port listens."""
        return False

    def finish(self) -> None:
        """The run is over, or has been cut short."""
