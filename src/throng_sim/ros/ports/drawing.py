"""`NAME/markers` and the actor's fields, and their twins under `sim/` that RViz is set up for.

Markers are built on a thread of their own, from whatever tick is the latest by then. Fields are
built between two ticks, at most twice a second.
"""

import threading
from collections import deque
from typing import TYPE_CHECKING

from nav_msgs.msg import OccupancyGrid
from visualization_msgs.msg import MarkerArray

from throng_sim.models.stage import Snapshot
from throng_sim.report.scene import colours
from throng_sim.ros import messages
from throng_sim.ros.markers import MOST_AGENTS, Painter
from throng_sim.ros.ports.port import Port
from throng_sim.ros.ports.twins import Twins
from throng_sim.ros.throttle import Throttle
from throng_sim.world.agents import Agents
from throng_sim.world.grid import Grid

if TYPE_CHECKING:
    from throng_sim.ros.actor_node import ActorNode

_TRAIL_POINTS, _TRAIL_SECONDS = 10, 3.0
_LOOK_SECONDS = 0.25  # between looks for a subscriber
_DRAW_SECONDS = 0.05


class MarkerPort(Port):
    def __init__(self, node: "ActorNode") -> None:
        super().__init__(node)
        self._markers = Twins(node, MarkerArray, "markers")
        self._painter = Painter(node.role, colours(node.scenario.cast)[node.role])
        self._stride = node.scenario.tick_at(_TRAIL_SECONDS / _TRAIL_POINTS)
        self._trail: deque[Agents] = deque(maxlen=_TRAIL_POINTS)
        self._sketch = node.actor.sketch()
        self._latest: tuple[float, list[Agents]] | None = None
        self._fresh = self._sketching = False
        threading.Thread(target=self._keep_drawing, daemon=True).start()

    def begin(self) -> None:
        self._trail.clear()

    def publish(self, now: Snapshot) -> None:
        agents = now.states[self.node.role].agents
        if now.tick % self._stride == 0 and len(agents) <= MOST_AGENTS:
            self._trail.append(agents)
        self._latest, self._fresh = (now.time, [*self._trail, agents]), True

    def _take_sketch(self) -> None:
        self._sketch, self._sketching = self.node.actor.sketch(), False

    def _keep_drawing(self) -> None:
        throttle, wanted, drawn = Throttle(2 * _DRAW_SECONDS), False, None
        while not self.node.stopping.wait(_DRAW_SECONDS if wanted else _LOOK_SECONDS):
            wanted = self._markers.wanted
            if not (wanted and self._latest):
                continue
            if self._fresh and not self._sketching:  # only the worker may touch the actor
                self._fresh, self._sketching = False, True
                self.node.worker.post(self._take_sketch)
            latest, sketch = self._latest, self._sketch
            if throttle.due and not (drawn and drawn[0] is latest and drawn[1] is sketch):
                drawn = latest, sketch
                with throttle.working():
                    self._markers.publish(self._painter.paint(*latest, sketch))


class FieldPort(Port):
    def __init__(self, node: "ActorNode") -> None:
        super().__init__(node)
        self._topics = {name: Twins(node, OccupancyGrid, name) for name in node.actor.fields()}
        self._throttle = Throttle(0.5)
        self._shown: dict[str, str] = {}
        self._time, self._stale, self._posted = 0.0, set(self._topics), False
        if self._topics:
            node.every(_LOOK_SECONDS, self._look)

    def publish(self, now: Snapshot) -> None:
        self._time, self._stale = now.time, set(self._topics)

    def _look(self) -> None:
        if self._throttle.due and not self._posted and self._wanted():
            self._posted = True
            self.node.worker.post(self._send)

    def _wanted(self) -> set[str]:
        return {name for name in self._stale if self._topics[name].wanted}

    def _send(self) -> None:
        with self._throttle.working():
            fields: dict[str, Grid] = self.node.actor.fields()
            for name in (wanted := self._wanted()):
                if fields[name].digest != self._shown.get(name):
                    self._shown[name] = fields[name].digest
                    self._topics[name].publish(messages.occupancy_grid(self._time, fields[name]))
        self._stale, self._posted = self._stale - wanted, False
