"""When to publish a lock-step run's first odometry, so that a controller hears it exactly once.

A message sent before both ends have discovered each other is lost, and one sent twice upsets a
controller that keeps state. So the question waits until the controller's topics have stood in the
graph for a while, and is repeated only after a long silence.
"""

import time
from collections import Counter
from typing import TYPE_CHECKING, Any

from throng_sim.ros.ports.commands import CommandFeed

if TYPE_CHECKING:
    from throng_sim.ros.actor_node import ActorNode

_SETTLE = 0.5  # wall seconds in which the controller, for its part, discovers the robot
_SETTLE_WITHOUT_SENDER = 2.0  # its publisher may be still to come, or wait for the first odometry

Endpoints = frozenset[bytes]


class Handshake:
    def __init__(
        self, node: "ActorNode", commands: CommandFeed, questions: list[str], patience: float
    ) -> None:
        """`patience` is the wall seconds before the first repeat; it doubles with each."""
        self._node, self._commands, self._questions = node, commands, questions
        self._patience = patience
        self.sender_listens = False
        """Whether a node that publishes commands has subscribed to a question."""
        self._senders: Endpoints = frozenset()
        self._audience: Endpoints = frozenset()
        self._listeners: Endpoints = frozenset()
        self._heard: Counter[bytes] = Counter()
        self._first_asked: float | None = None
        self._changed = self._quiet_since = time.monotonic()
        self._greeted = False

    @property
    def has_sender(self) -> bool:
        return bool(self._senders)

    def due(self) -> bool:
        self._look()
        now = time.monotonic()
        if now - self._changed < (_SETTLE if self._senders else _SETTLE_WITHOUT_SENDER):
            return False
        if any(not self._heard[listener] for listener in self._audience):
            return True
        if not self._senders:
            return False
        return not (self._greeted or self._audience) or now - self._quiet_since > self._patience

    def note_asking(self) -> None:
        now = time.monotonic()
        if self._senders and self.copies():
            self._patience *= 2
        if self._first_asked is None or not self.copies():
            self._first_asked = now
        self._heard = Counter({who: self._heard[who] + 1 for who in self._listeners})
        self._quiet_since, self._greeted = now, self.has_sender

    def solicited(self) -> bool:
        """Whether a command that arrives now can be the answer to a question."""
        self._look()
        return self._greeted if not self._audience else self.copies() > 0

    def copies(self) -> int:
        """How many times the controller may have been asked."""
        return max((self._heard[listener] for listener in self._audience), default=0)

    def waited(self) -> float:
        """Wall seconds since it was first asked."""
        return time.monotonic() - (self._first_asked or self._changed)

    def _look(self) -> None:
        """The audience is the senders' own subscriptions; for a chain of nodes, everyone's."""
        senders = self._commands.senders()
        ask = self._node.get_subscriptions_info_by_topic
        listeners = [listener for topic in self._questions for listener in ask(topic)]
        nodes = {_node_of(sender) for sender in senders}
        own = [listener for listener in listeners if _node_of(listener) in nodes]
        self.sender_listens, self._listeners = bool(own), _endpoints(listeners)
        found = _endpoints(senders), _endpoints(own or listeners)
        if found != (self._senders, self._audience):
            self._senders, self._audience = found
            self._changed = self._quiet_since = time.monotonic()


def _endpoints(entries: list[Any]) -> Endpoints:
    return frozenset(bytes(entry.endpoint_gid) for entry in entries)


def _node_of(entry: Any) -> tuple[str, str]:
    return entry.node_namespace, entry.node_name
