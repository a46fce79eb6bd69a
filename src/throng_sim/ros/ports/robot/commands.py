"""Takes `Twist` or `TwistStamped` from a `cmd_vel` topic.

A DDS participant can hold a topic's name under one type only. So there is one subscription, which
is replaced when the graph shows that the publishers need another.
"""

import math
from collections import deque
from contextlib import suppress
from time import monotonic
from typing import Any, NamedTuple

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.qos import QoSProfile, ReliabilityPolicy

from throng_sim.models.robot.interface import Command
from throng_sim.ros import messages, qos
from throng_sim.ros.ports.port import PortHost

_TYPES = {"twist": Twist, "twist_stamped": TwistStamped}
_KEYS = {f"geometry_msgs/msg/{kind.__name__}": key for key, kind in _TYPES.items()}
_POLL = 0.05  # wall seconds between checks of the graph; one tick at the usual 20 Hz
_QUEUE_DEPTH = 100  # commands; more than a few wait only while the simulation is paused
_MIN_WALL_STAMP = 1e9  # seconds; a later stamp is from a wall clock, and names no tick
_RELIABLE = QoSProfile(depth=_QUEUE_DEPTH, reliability=ReliabilityPolicy.RELIABLE)


class Received(NamedTuple):
    command: Command
    time: float | None
    """Its stamp, if it has one in simulated time."""


class CommandSubscriber:
    """Filled in the executor's thread, and emptied in the worker's."""

    def __init__(self, host: PortHost, topic: str, cmd_type: str) -> None:
        self._host, self._name, self._auto = host, topic, cmd_type == "auto"
        self.inbox: deque[Received] = deque(maxlen=_QUEUE_DEPTH)
        self.has_received = False
        self.replaced_at = -math.inf
        """When the subscription was last replaced, by the monotonic clock."""
        self._key = "twist" if self._auto else cmd_type
        # In lock-step a lost command would stall the run.
        self._reliable = host.lockstep
        self._mismatches: set[str] = set()
        self._subscription: Any = self._subscribe()
        self.topic: str = self._subscription.topic_name
        host.steady_timer(_POLL, self._follow_publishers)

    def take_all(self) -> list[Received]:
        return [self.inbox.popleft() for _ in range(len(self.inbox))]

    def publishers(self) -> list[Any]:
        """The graph's entries for the publishers that it can hear."""
        if self._subscription is None:
            return []
        found = self._host.node.get_publishers_info_by_topic(self.topic)
        return [
            publisher
            for publisher in found
            if _KEYS.get(publisher.topic_type) == self._key and not self._too_strict_for(publisher)
        ]

    def _subscribe(self) -> Any:
        profile = _RELIABLE if self._reliable else qos.INPUT
        return self._host.node.create_subscription(
            _TYPES[self._key], self._name, self._take, profile
        )

    def _take(self, message: Twist | TwistStamped) -> None:
        twist, time = message, None
        if isinstance(message, TwistStamped):
            twist, time = message.twist, messages.seconds(message.header.stamp)
        command = Command(forward=twist.linear.x, left=twist.linear.y, turn=twist.angular.z)
        self.inbox.append(Received(command, None if time and time > _MIN_WALL_STAMP else time))
        self.has_received = True
        self._host.notify()

    def _too_strict_for(self, publisher: Any) -> bool:
        return self._reliable and publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT

    def _follow_publishers(self) -> None:
        if self._subscription is None:
            # The executor lets go of the old one only after the callback that destroyed it.
            with suppress(RuntimeError):
                self._subscription = self._subscribe()
            return
        found = self._host.node.get_publishers_info_by_topic(self.topic)
        keys = [_KEYS[publisher.topic_type] for publisher in found if publisher.topic_type in _KEYS]
        key = keys[0] if self._auto and keys and self._key not in keys else self._key
        reliable = self._reliable and not any(map(self._too_strict_for, found))
        if key != self._key:
            self._host.node.get_logger().info(
                f"{self.topic} is published as {_TYPES[key].__name__}; listening for that "
                f"in place of {_TYPES[self._key].__name__}"
            )
        if reliable != self._reliable:
            self._host.node.get_logger().warning(
                f"{self.topic} is published best-effort; listening that way from now on, though "
                "in lock-step a lost command ends the run"
            )
        if (key, reliable) != (self._key, self._reliable):
            old, self._subscription = self._subscription, None
            self._key, self._reliable, self.replaced_at = key, reliable, monotonic()
            self._host.node.destroy_subscription(old)
        for kind in {publisher.topic_type for publisher in found} - self._mismatches:
            if _KEYS.get(kind) != self._key:
                self._mismatches.add(kind)
                self._report_mismatch(kind)

    def _report_mismatch(self, kind: str) -> None:
        if kind not in _KEYS:
            advice = "publish Twist or TwistStamped"
        elif self._auto:
            advice = "all its publishers must have one type"
        else:
            advice = f"set actors.{self._host.actor_name}.cmd_type to {_KEYS[kind]} or auto"
        self._host.node.get_logger().error(
            f"{self.topic} is published as {kind}, but the robot listens for "
            f"{_TYPES[self._key].__name__} and cannot hear it; {advice}"
        )
