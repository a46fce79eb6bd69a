"""The metrics of the robot's safety among walls and agents, and who is to blame for a contact."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.vectors import dot
from throng_sim.models.actor import ActorConfig, Cause, Incident
from throng_sim.models.robot import others as near
from throng_sim.models.robot.blame import Hindsight
from throng_sim.models.robot.config import COLLISIONS
from throng_sim.models.robot.courtesy import CourtesyMetrics
from throng_sim.models.robot.distances import Distances, note_distances, watch_discs
from throng_sim.models.robot.drive import Motion, Wheels
from throng_sim.models.robot.metrics import STANDING_SPEED
from throng_sim.models.robot.outline_contacts import Stride, refine, stride_of
from throng_sim.models.robot.sensors.view import NO_OUTLINES, View
from throng_sim.models.shared.metrics import Count
from throng_sim.models.shared.others import corners_of
from throng_sim.models.stage import State
from throng_sim.world.agents import AGENT, IDS_PER_ACTOR, Agents, Kind, motion_of
from throng_sim.world.shapes import facing, wall_gap

CONTACT_RELEASE = 0.05
"""Metres. A contact lasts until the gap is this wide again, so that chatter counts once."""

_BUMP = 0.02  # metres; a person who walks into a robot pulls up within this, short of touching
_OF_ITS_MAKING = (Cause.HIT_WALL, Cause.DROVE_INTO, Cause.CUT_OFF)
_CONTACTS = {
    Cause.DROVE_INTO: "the robot drove into {} at {:.2f} m/s",
    Cause.CUT_OFF: "the robot got into the path of {} only {:.2f} s before",
    Cause.WALKED_INTO: "{} moved into the robot at {:.2f} m/s",
    Cause.SURPRISED: "{} turned into the robot's way too late for its brakes",
    Cause.OVERTAKEN: "{} walked into the robot from behind",
    Cause.APPEARED: "{} appeared on top of the robot",
}


class SafetyMetrics:
    """Collisions, distances and personal space."""

    def __init__(self, wheels: Wheels, cast: Mapping[str, ActorConfig]) -> None:
        self._wheels, self._shape, self._chassis = wheels, wheels.shape, wheels.chassis
        self._round, self._actor_names = wheels.shape.round, list(cast)
        self._recorded = [number for number, config in enumerate(cast.values()) if config.recorded]
        self._too_sudden: dict[int, float] = {}
        """For each recorded person who appeared too near to stop for, when the robot could have."""
        self.collisions = {key: Count() for key in COLLISIONS}
        self._distances, self._courtesy = Distances.of(wheels), CourtesyMetrics()
        self._hindsight = Hindsight(self._shape, self._chassis)
        self._before: Agents = np.zeros(0, AGENT)
        self._touching: set[int] = set()
        self._at_wall = False

    def summary(self) -> dict[str, Any]:
        return {key: count.value for key, count in self._counts.items()} | self._distances.summary()

    def incidents(self) -> dict[str, list[Incident]]:
        counted = {key: count.incidents for key, count in self._counts.items()}
        return counted | self._distances.incidents(self._name_of)

    @property
    def _counts(self) -> dict[str, Count]:
        return self.collisions | {"groups_crossed": self._courtesy.crossings}

    def hit_wall(self, time: float, motion: Motion, speed: float) -> None:
        if not self._at_wall:
            note = f"the robot drove into a wall at {speed:.2f} m/s"
            self._count(Incident(time, motion.x, motion.y, note, Cause.HIT_WALL), "walls")
        self._at_wall = True

    def see_walls(self, motion: Motion) -> None:
        if self._at_wall:
            walls, place = self._wheels.walls, complex(motion.x, motion.y)
            gap = wall_gap(walls, self._shape, place, motion.yaw, 2 * CONTACT_RELEASE)
            self._at_wall = gap < CONTACT_RELEASE

    def see_agents(self, view: View, step: tuple[float, float, float]) -> None:
        """For the tick that has just ended, in which the robot's x, y and yaw changed by `step`."""
        time, motion, others = view.now.time, view.motion, view.others
        before, self._before, distances = self._before, others, self._distances
        if len(others) != len(before):
            distances.table = np.empty((near.ROWS, len(others)))
        if self._round and view.outlines is NO_OUTLINES:
            least_gap = watch_discs(distances, before, others, step, time)
        else:
            near.proximity(distances.table, before, others, self._wheels, step)
            self._refine(stride_of(motion, step), before, others, view.states)
            least_gap = note_distances(distances, others, time)
        if not view.states:
            return
        self._hindsight.ticks.append((time, motion, step, others))
        if self._recorded:
            self._note_appearances(time, stride_of(motion, step), before, others, distances.table)
        if self._touching or least_gap <= _BUMP:
            self._find_contacts(time, stride_of(motion, step), others, distances.table)
        if view.signalled and any("parties" in state.signal for state in view.states.values()):
            self._courtesy.see(time, stride_of(motion, step), distances.nearest, view.states)

    def _refine(
        self, own: Stride, before: Agents, others: Agents, states: Mapping[str, State]
    ) -> None:
        table, shape, dt, first = self._distances.table, self._shape, self._chassis.dt, 0
        for state in states.values():
            rows = (first, first := first + len(state.agents))
            if (corners := corners_of(state)) or not shape.round:
                refine(table, before, others, rows, np.array(corners or [0j]), shape, own, dt)

    def _note_appearances(
        self, time: float, own: Stride, before: Agents, others: Agents, table: Floats
    ) -> None:
        chassis, speed = self._chassis, abs(own.velocity)
        too_near = chassis.stopping_distance(speed) + near.CONTACT
        self._too_sudden = {who: t for who, t in self._too_sudden.items() if t >= time}
        for who in others["id"][table[near.LEAST_GAP] <= too_near].tolist():
            if who // IDS_PER_ACTOR in self._recorded and who not in before["id"]:
                self._too_sudden[who] = time + chassis.stopping_time(speed)

    def _excuse(self, own: Stride, agent: Agents) -> Cause | None:
        """A recorded person cannot see the robot, so some contacts are nobody's fault."""
        who, speed = int(agent["id"][0]), abs(own.velocity)
        if who in self._too_sudden:
            return Cause.APPEARED
        course = own.velocity / speed if speed > STANDING_SPEED else facing(own.yaw)
        overtaking = dot(motion_of(agent)[1][0], course) > max(speed, STANDING_SPEED)
        if overtaking and speed and who // IDS_PER_ACTOR in self._recorded:
            return Cause.OVERTAKEN
        return None

    def _find_contacts(self, time: float, own: Stride, others: Agents, table: Floats) -> None:
        close = np.flatnonzero(table[near.LEAST_GAP] <= _BUMP)
        for index in close[table[near.TOUCH_SHARE, close].argsort(kind="stable")]:
            agent, who = others[index : index + 1], int(others["id"][index])
            if who in self._touching:
                continue
            share, toward, other = table[near.TOUCH_SHARE :, index].tolist()
            is_person = agent["kind"][0] == Kind.PERSON
            if table[near.LEAST_GAP, index] > near.CONTACT:
                pulls_up = is_person and who // IDS_PER_ACTOR not in self._recorded
                if not pulls_up or self._hindsight.cut_off(who) is None:
                    continue
                share = 1.0
            cause, amount = self._blame(own, agent, toward, other)
            note = _CONTACTS[cause].format(self._name_of(who, int(agent["kind"][0])), amount)
            self._touching.add(who)
            back = 1.0 - share
            when, where = max(time - back * self._chassis.dt, 0.0), own.place - back * own.step
            self._count(
                Incident(when, where.real, where.imag, note, cause, who),
                "people" if is_person else "others",
            )
        self._touching.intersection_update(others["id"][table[near.GAP] < CONTACT_RELEASE].tolist())

    def _blame(
        self, own: Stride, agent: Agents, toward: float, other: float
    ) -> tuple[Cause, float]:
        """The cause of a contact, with its speed or its notice. Each neared the other at so many
        metres a second."""
        who = int(agent["id"][0])
        if excuse := self._excuse(own, agent):
            return excuse, 0.0
        if self._hindsight.taken_by_surprise(who):
            return Cause.SURPRISED, 0.0
        if toward > STANDING_SPEED or toward > max(other, 0.0):
            return Cause.DROVE_INTO, toward
        if (ago := self._hindsight.cut_off(who)) is not None:
            return Cause.CUT_OFF, ago
        return Cause.WALKED_INTO, abs(other)

    def _count(self, incident: Incident, what: str) -> None:
        mover = "by_robot" if incident.cause in _OF_ITS_MAKING else "by_others"
        for key in ("collisions", f"collisions_{what}", f"collisions_{mover}"):
            self.collisions[key].add(incident)

    def _name_of(self, who: int, kind: int) -> str:
        actor, number = divmod(who, IDS_PER_ACTOR)
        what = "person" if kind == Kind.PERSON else "agent"
        return f"{what} {number} of '{self._actor_names[actor]}'"
