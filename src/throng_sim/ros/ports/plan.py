"""`NAME/plan`, and `plan` for whichever actor took a route last."""

from nav_msgs.msg import Path

from throng_sim.core.arrays import Floats
from throng_sim.models.actor import Actor
from throng_sim.models.stage import Snapshot
from throng_sim.ros import messages
from throng_sim.ros.ports.port import Port, PortHost
from throng_sim.ros.ports.shared_topic import LatchedTopics
from throng_sim.ros.topics import plan_topic


class PlanPort(Port):
    """The planner cannot publish these: it does not know which of its answers an actor took."""

    @staticmethod
    def suits(actor: Actor) -> bool:
        return actor.plan() is not None

    def __init__(self, host: PortHost) -> None:
        super().__init__(host)
        self._topics = LatchedTopics(
            host, Path, f"{host.actor_name}/plan", plan_topic(host.scenario)
        )
        self._shown: Floats | None = None

    def publish(self, now: Snapshot) -> None:
        self._topics.note_tick(now.tick)
        if (plan := self.host.actor.plan()) is not self._shown and plan is not None:
            self._shown = plan
            self._topics.publish(messages.path(self.host.clock_time(now.time), plan))
