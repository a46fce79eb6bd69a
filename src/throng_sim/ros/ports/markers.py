"""`NAME/markers` and `sim/markers`; from the first actor, also `sim/caption` and `sim/ground`.

Markers are built on a thread of their own, only for a subscriber, and of the latest tick by then.
"""

import threading
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

from rclpy.serialization import serialize_message
from visualization_msgs.msg import MarkerArray

from throng_sim.models.actor import Incident, Sketch
from throng_sim.models.stage import Snapshot
from throng_sim.report import descriptions
from throng_sim.report.markers import scene
from throng_sim.report.markers.actor import Trail, actor_markers
from throng_sim.report.markers.marker import Deletions, Marker
from throng_sim.report.markers.view import View
from throng_sim.report.scene import contacts_in
from throng_sim.ros import messages
from throng_sim.ros.display.map_frame import announce_map_frame
from throng_sim.ros.display.throttle import DRAW_PERIOD, Throttle
from throng_sim.ros.ports.port import Port, PortHost
from throng_sim.ros.ports.shared_topic import SUBSCRIBER_POLL, LatchedTopics
from throng_sim.world.agents import Agents

_SHARE = 0.1  # of a core, for each topic; with it the largest actor is drawn 5 times a second
_SHARED_RATE = 20.0  # arrays a wall second from all actors together; RViz takes at most 30


class _Moment(NamedTuple):
    """All that is drawn. The worker takes it, as no other thread may touch the actor."""

    now: Snapshot
    history: list[Agents]
    sketch: Sketch
    contacts: list[Incident]
    sketched: bool = False
    """False while `sketch` and `contacts` are those of an earlier tick."""
    ended: bool = False


class _Layer:
    """One topic's markers. They are made anew when `source` gives another object."""

    def __init__(
        self,
        host: PortHost,
        topic: str,
        make: Callable[[_Moment], list[Marker]],
        period: float = DRAW_PERIOD,
        source: Callable[[_Moment], object] = lambda moment: moment,
    ) -> None:
        self.topic = LatchedTopics(host, MarkerArray, topic)
        self.watched = False
        self._make, self._source, self._clock_time = make, source, host.clock_time
        self._shown: object = self  # nothing that a source could be
        self._throttle, self._deletions = Throttle(period, _SHARE), Deletions()

    def wants(self, moment: _Moment) -> bool:
        due = self.watched and (moment.ended or self._throttle.due)
        return due and self._source(moment) is not self._shown

    def show(self, moment: _Moment) -> None:
        self._shown = self._source(moment)
        with self._throttle.working():
            markers = self._deletions.added_to(self._make(moment))
            array = descriptions.marker_array(self._clock_time(moment.now.time), markers)
            # It is kept to be sent again after a reset, and bytes take far less memory.
            self.topic.publish(bytes(serialize_message(messages.to_message(array))))


class MarkerPort(Port):
    def __init__(self, host: PortHost) -> None:
        super().__init__(host)
        turn = max(DRAW_PERIOD, len(host.scenario.cast) / _SHARED_RATE)
        self._layers = [
            _Layer(host, f"{host.actor_name}/markers", self._actor),
            _Layer(host, "sim/markers", self._actor, turn),
        ]
        if host.actor_name == next(iter(host.scenario.cast)):
            self._layers += [
                _Layer(host, "sim/caption", self._caption),
                _Layer(host, "sim/ground", self._ground, source=lambda moment: moment.now.grid),
            ]
            announce_map_frame(host.node, host.scenario)
        self._trail = Trail(host.scenario)
        self._view_of = lru_cache(maxsize=1)(partial(View.of, host.scenario))
        self._moment: _Moment | None = None
        self._posted = False
        self._drawing, self._wake = threading.Lock(), threading.Event()
        threading.Thread(target=self._keep_drawing, daemon=True).start()

    def begin(self) -> None:
        self._moment = None

    def publish(self, now: Snapshot) -> None:
        for layer in self._layers:
            layer.topic.note_tick(now.tick)
        history = self._trail.follow(now.tick, now.states[self.host.actor_name].agents)
        before = self._moment or _Moment(now, history, Sketch(), [])
        moment = _Moment(now, history, before.sketch, before.contacts)
        wanted = not self._drawing.locked() and any(layer.wants(moment) for layer in self._layers)
        if wanted or not self._moment:
            self._moment = self._sketched(moment)
            self._wake.set()
        else:
            self._moment = moment

    def finish(self) -> None:
        """The last tick is drawn at once: the process is about to end."""
        if self._moment:
            self._moment = self._sketched(self._moment)._replace(ended=True)
            self._draw()

    def _sketched(self, moment: _Moment) -> _Moment:
        actor = self.host.actor
        contacts = contacts_in(actor.incidents())
        return moment._replace(sketch=actor.sketch(), contacts=contacts, sketched=True)

    def _renew_sketch(self) -> None:
        self._posted = False
        if self._moment and not self._moment.sketched:
            self._moment = self._sketched(self._moment)
            self._wake.set()

    def _keep_drawing(self) -> None:
        """A tick that is due wakes it. When ticks stop coming, it catches up with the latest."""
        while True:
            self._wake.wait(SUBSCRIBER_POLL)
            self._wake.clear()
            if self.host.stopping.is_set():
                return
            self._draw()

    def _draw(self) -> None:
        with self._drawing:
            moment = self._moment
            for layer in self._layers:
                layer.watched = layer.topic.has_subscribers
                if moment and layer.wants(moment):
                    if not (moment.sketched or self._posted):
                        self._posted = True
                        self.host.worker.post(self._renew_sketch)
                    layer.show(moment)

    def _actor(self, moment: _Moment) -> list[Marker]:
        host, drawn = self.host, (moment.history, moment.sketch, moment.contacts)
        view = self._view_of(moment.now.mapped)
        return actor_markers(host.scenario, host.actor_name, view, *drawn)

    def _caption(self, moment: _Moment) -> list[Marker]:
        view = self._view_of(moment.now.mapped)
        return scene.caption(self.host.scenario, view, moment.now, ended=moment.ended)

    def _ground(self, moment: _Moment) -> list[Marker]:
        return scene.ground(self.host.scenario, moment.now.grid)
