"""The base of every port."""

from typing import TYPE_CHECKING

from throng_sim.models.actor import Actor
from throng_sim.models.stage import Snapshot

if TYPE_CHECKING:
    from throng_sim.ros.actor_node import ActorNode


class Port:
    """Its methods run in the node's worker thread, and so may touch the actor."""

    def __init__(self, node: "ActorNode") -> None:
        self.node = node

    @staticmethod
    def suits(actor: Actor) -> bool:
        return True

    def begin(self) -> None:
        """The run begins, or begins again."""

    def publish(self, now: Snapshot) -> None:
        """The actor has seen this tick."""

    def before_step(self, now: Snapshot) -> None:
        """The actor is about to leave this tick. A port may hold it back here."""
