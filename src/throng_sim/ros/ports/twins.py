"""One latched message on an actor's own topic, and on one that all actors share."""

from typing import TYPE_CHECKING, Any

from throng_sim.ros import qos

if TYPE_CHECKING:
    from throng_sim.ros.actor_node import ActorNode


class Twins:
    def __init__(self, node: "ActorNode", kind: type, topic: str, shared: str = "sim/") -> None:
        """`shared` is the prefix of the common topic."""
        names = (f"{node.role}/{topic}", f"{shared}{topic}")
        self._publishers = [node.create_publisher(kind, name, qos.LATCHED) for name in names]

    @property
    def wanted(self) -> bool:
        return any(publisher.get_subscription_count() for publisher in self._publishers)

    def publish(self, message: Any) -> None:
        for publisher in self._publishers:
            publisher.publish(message)
