"""The `Observation` that a robot makes. Most controllers read few fields, so most are lazy."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

from throng_sim.core.arrays import Floats
from throng_sim.models.robot.drive import Motion
from throng_sim.models.robot.handouts import Handouts, LazyRoute
from throng_sim.models.robot.interface import Command, Observation, Odometry, Scan
from throng_sim.models.robot.sensors.rig import Held
from throng_sim.world.agents import Agents, copied
from throng_sim.world.grid import Grid


class Constants(NamedTuple):
    """What is the same in all of one robot's observations."""

    name: str
    dt: float
    radius: float
    outline: Floats | None
    handouts: Handouts


class Observed(Observation):
    """A field is of its own tick, however late it is first read."""

    _constants: Constants
    _held: Held
    _way: LazyRoute
    _start: Motion

    @classmethod
    def of(cls, constants: Constants, held: Held, way: LazyRoute, start: Motion) -> Observation:
        seen, view, goal = object.__new__(cls), held.view, way.goal
        x, y, yaw, forward, left, turn = view.motion
        # All at once, as a frozen class takes microseconds to set them one by one.
        vars(seen).update(
            time=view.now.time,
            dt=constants.dt,
            x=x,
            y=y,
            yaw=yaw,
            velocity=Command(forward=forward, left=left, turn=turn),
            radius=constants.radius,
            goal=goal[:2] if goal else None,
            goal_yaw=goal.yaw if goal else None,
            _constants=constants,
            _held=held,
            _way=way,
            _start=start,
        )
        return seen

    @cached_property
    def agents(self) -> Agents:  # type: ignore[override]
        return copied(self._held.view.now.agents(without=(self._constants.name,)))

    @cached_property
    def grid(self) -> Grid | None:  # type: ignore[override]
        return self._constants.handouts.grid(self._held.view.now.mapped)

    @cached_property
    def footprint(self) -> Floats | None:  # type: ignore[override]
        outline = self._constants.outline
        return None if outline is None else outline.copy()

    def _route(self) -> Floats | None:  # type: ignore[override]
        return self._way.read(self.time, self._start)

    def _scan(self) -> Scan:  # type: ignore[override]
        return self._held.scan(0)

    @cached_property
    def _extra_scans(self) -> dict[str, Callable[[], Scan]]:  # type: ignore[override]
        names = self._held.sensors.extra_scanners
        return {name: partial(self._held.scan, number) for number, name in enumerate(names, 1)}

    def _odometry(self) -> Odometry:  # type: ignore[override]
        return self._held.odometry()

    def _detections(self) -> Agents:  # type: ignore[override]
        return self._held.detections()
