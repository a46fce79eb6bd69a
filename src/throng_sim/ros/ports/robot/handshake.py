"""When to publish a lock-step run's first odometry, so that a controller hears it exactly once.

A message sent before both ends have discovered each other is lost, and one sent twice upsets a
controller that keeps state. So this first request waits until the controller's topics have been in
the graph for a while, and is repeated only after a long silence.
"""

import time
from collections import Counter
from typing import Any

from throng_sim.ros.ports.port import PortHost
from throng_sim.ros.ports.robot.commands import CommandSubscriber

_DISCOVERY_DELAY = 0.5  # wall seconds in which the controller, for its part, discovers the robot
_DISCOVERY_DELAY_WITHOUT_PUBLISHER = 2.0  # wall seconds; it may be late, or wait for odometry
# Wall seconds in which it discovers a replaced subscription. One that has just started can miss the
# announcement, which Fast DDS makes good at its next heartbeat, after 1 s.
_REDISCOVERY_DELAY = 1.5

Endpoints = frozenset[bytes]


class Handshake:
    def __init__(
        self,
        host: PortHost,
        commands: CommandSubscriber,
        sensor_topics: list[str],
        retry_after: float,
    ) -> None:
        """`retry_after` is the wall seconds before the first repeat; it doubles with each."""
        self._host, self._commands, self._sensor_topics = host, commands, sensor_topics
        self._retry_after = retry_after
        self.controller_subscribes = False
        """Whether a node that publishes commands has subscribed to a sensor topic."""
        self._publishers: Endpoints = frozenset()
        self._controller_inputs: Endpoints = frozenset()
        self._subscribers: Endpoints = frozenset()
        self._requests_to: Counter[bytes] = Counter()
        self._first_request: float | None = None
        self._changed = self._quiet_since = time.monotonic()
        self._requested_with_publisher = False

    @property
    def has_publisher(self) -> bool:
        return bool(self._publishers)

    def due(self) -> bool:
        """Whether to send the request now, for the first time or again."""
        self._read_graph()
        now = time.monotonic()
        delay = _DISCOVERY_DELAY if self._publishers else _DISCOVERY_DELAY_WITHOUT_PUBLISHER
        if now - self._changed < delay or now - self._commands.replaced_at < _REDISCOVERY_DELAY:
            return False
        if any(not self._requests_to[subscriber] for subscriber in self._controller_inputs):
            return True
        if not self._publishers:
            return False
        return (
            not (self._requested_with_publisher or self._controller_inputs)
            or now - self._quiet_since > self._retry_after
        )

    def note_request(self) -> None:
        now = time.monotonic()
        if self._publishers and self.requests_sent():
            self._retry_after *= 2
        if self._first_request is None or not self.requests_sent():
            self._first_request = now
        self._requests_to = Counter({who: self._requests_to[who] + 1 for who in self._subscribers})
        self._quiet_since, self._requested_with_publisher = now, self.has_publisher

    def solicited(self) -> bool:
        """Whether a command that arrives now can be the answer to a request."""
        self._read_graph()
        if self._controller_inputs:
            return self.requests_sent() > 0
        return self._requested_with_publisher

    def requests_sent(self) -> int:
        """How many times the controller may have been asked."""
        return max(
            (self._requests_to[subscriber] for subscriber in self._controller_inputs), default=0
        )

    def waited(self) -> float:
        """Wall seconds since it was first asked."""
        return time.monotonic() - (self._first_request or self._changed)

    def _read_graph(self) -> None:
        """Find the controller's inputs: the subscriptions of the nodes that publish commands.

        If those have none, the controller is a chain of nodes, and all subscriptions count.
        """
        publishers = self._commands.publishers()
        lookup = self._host.node.get_subscriptions_info_by_topic
        subscribers = [subscriber for topic in self._sensor_topics for subscriber in lookup(topic)]
        nodes = {_node_of(publisher) for publisher in publishers}
        own = [subscriber for subscriber in subscribers if _node_of(subscriber) in nodes]
        self.controller_subscribes, self._subscribers = bool(own), _endpoints(subscribers)
        found = _endpoints(publishers), _endpoints(own or subscribers)
        if found != (self._publishers, self._controller_inputs):
            self._publishers, self._controller_inputs = found
            self._changed = self._quiet_since = time.monotonic()


def _endpoints(entries: list[Any]) -> Endpoints:
    return frozenset(bytes(entry.endpoint_gid) for entry in entries)


def _node_of(entry: Any) -> tuple[str, str]:
    return entry.node_namespace, entry.node_name
