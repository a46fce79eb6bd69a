"""One latched message on an actor's own topic, and on one that all actors share."""

from typing import Any

from throng_sim.ros.display.resending import ResendingPublisher
from throng_sim.ros.ports.port import PortHost

SUBSCRIBER_POLL = 0.25
"""Wall seconds between checks for a subscriber; chosen so that a new display fills promptly."""


class LatchedTopics:
    """The same message on each of some topics."""

    def __init__(self, host: PortHost, kind: type, *names: str) -> None:
        self._publishers = [ResendingPublisher(host.node, kind, n, host.stopping) for n in names]
        self._runs = 0

    @property
    def has_subscribers(self) -> bool:
        return any(publisher.get_subscription_count() for publisher in self._publishers)

    def note_tick(self, tick: int) -> None:
        """Call it from `Port.publish`, for the message to be sent again after a reset."""
        if tick == 0:
            for publisher in self._publishers:
                publisher.note_run(self._runs)
            self._runs += 1

    def publish(self, message: Any) -> None:
        for publisher in self._publishers:
            publisher.publish(message)


class OwnAndSharedTopic(LatchedTopics):
    def __init__(self, host: PortHost, kind: type, topic: str) -> None:
        super().__init__(host, kind, f"{host.actor_name}/{topic}", f"sim/{topic}")
