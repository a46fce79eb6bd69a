"""The bag's topics that only an actor can fill, under the names that they have live."""

from collections.abc import Iterator
from functools import lru_cache, partial

from throng_sim.models.actor import Actor
from throng_sim.models.robot.actor import Robot
from throng_sim.models.robot.sensors.frames import MAP_FRAME, Frames
from throng_sim.models.stage import Snapshot
from throng_sim.report import descriptions
from throng_sim.report.bag import BagMessage
from throng_sim.report.bag.encoding import encoded
from throng_sim.report.bag.world_topics import markers_due
from throng_sim.report.descriptions import Description
from throng_sim.report.markers.actor import Trail, actor_markers
from throng_sim.report.markers.marker import Deletions
from throng_sim.report.markers.view import View
from throng_sim.report.scene import contacts_in
from throng_sim.sim.scenario import Scenario


class ActorTopics:
    def __init__(self, scenario: Scenario, name: str) -> None:
        self._scenario, self._name = scenario, name
        self._trail, self._deletions = Trail(scenario), Deletions()
        self._view_of = lru_cache(maxsize=1)(partial(View.of, scenario))

    def messages(self, now: Snapshot, actor: Actor, last: bool) -> list[BagMessage]:
        scenario, name = self._scenario, self._name
        found = []
        if isinstance(actor, Robot):
            if now.tick:
                found.append(_command(actor, scenario.time_at(now.tick - 1)))
            found += _readings(actor, now)
        history = self._trail.follow(now.tick, now.states[name].agents)
        if last or markers_due(scenario, now.tick):
            view, contacts = self._view_of(now.mapped), contacts_in(actor.incidents())
            drawn = actor_markers(scenario, name, view, history, actor.sketch(), contacts)
            array = descriptions.marker_array(now.time, self._deletions.added_to(drawn))
            found.append(encoded(f"{name}/markers", now.time, array, latched=True))
        return found


def _command(robot: Robot, time: float) -> BagMessage:
    """The command for the step that began at `time`, which is known only after that step."""
    topic, twist = f"{robot.prefix}cmd_vel", descriptions.twist(*robot.commanded)
    if robot.config.cmd_type != "twist_stamped":
        return encoded(topic, time, Description("geometry_msgs/Twist", twist))
    head = descriptions.header(time, Frames(robot.prefix, robot.config).base)
    fields = {"header": head, "twist": twist}
    return encoded(topic, time, Description("geometry_msgs/TwistStamped", fields))


def _readings(robot: Robot, now: Snapshot) -> Iterator[BagMessage]:
    prefix, sensors, time = robot.prefix, robot.sensors, now.time
    frames = Frames(prefix, robot.config)
    yield encoded("tf", time, descriptions.transforms(time, frames.moving(sensors.odometer)))
    for (topic, frame), scanner in zip(frames.scanners.items(), sensors.scanners, strict=True):
        if scanner.due(now.tick):
            scan = descriptions.laser_scan(time, frame, scanner, scanner.latest().ranges)
            yield encoded(topic, time, scan)
    if now.tick % robot.config.control_every == 0:
        true = descriptions.odometry(time, MAP_FRAME, frames.base, robot.motion)
        yield encoded(f"{prefix}ground_truth", time, true)
        measured = descriptions.odometry(time, frames.odom, frames.base, *sensors.odometer.state())
        yield encoded(f"{prefix}odom", time, measured)
