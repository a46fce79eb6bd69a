"""`NAME/FIELD` for each of an actor's fields, and `sim/FIELD` for all actors together.

Fields are built between two ticks, and only for a subscriber.
"""

from nav_msgs.msg import OccupancyGrid

from throng_sim.models.stage import Snapshot
from throng_sim.ros import messages
from throng_sim.ros.display.throttle import Throttle
from throng_sim.ros.ports.port import Port, PortHost
from throng_sim.ros.ports.shared_topic import SUBSCRIBER_POLL, OwnAndSharedTopic
from throng_sim.world.grid import Grid

_PERIOD = 0.5  # wall seconds between two publications, at least: a field is as large as the map


class FieldPort(Port):
    def __init__(self, host: PortHost) -> None:
        super().__init__(host)
        self._topics = {
            name: OwnAndSharedTopic(host, OccupancyGrid, name) for name in host.actor.fields()
        }
        self._throttle = Throttle(_PERIOD)
        self._shown: dict[str, str] = {}
        self._time, self._stale, self._posted = 0.0, set(self._topics), False
        if self._topics:
            host.steady_timer(SUBSCRIBER_POLL, self._poll)

    def publish(self, now: Snapshot) -> None:
        for topic in self._topics.values():
            topic.note_tick(now.tick)
        self._time, self._stale = self.host.clock_time(now.time), set(self._topics)

    def finish(self) -> None:
        if self._wanted():
            self._send()

    def _poll(self) -> None:
        if self._throttle.due and not self._posted and self._wanted():
            self._posted = True
            self.host.worker.post(self._send)

    def _wanted(self) -> set[str]:
        return {name for name in self._stale if self._topics[name].has_subscribers}

    def _send(self) -> None:
        with self._throttle.working():
            fields: dict[str, Grid] = self.host.actor.fields()
            for name in (wanted := self._wanted()):
                if fields[name].digest != self._shown.get(name):
                    self._shown[name] = fields[name].digest
                    self._topics[name].publish(messages.occupancy_grid(self._time, fields[name]))
        self._stale, self._posted = self._stale - wanted, False
