"""All of a robot's sensors, as one object that the actor feeds and asks."""

from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.noise import stream
from throng_sim.models.robot.drive import Motion
from throng_sim.models.robot.interface import Odometry, Scan
from throng_sim.models.robot.sensors.config import DetectorConfig, SensorsConfig
from throng_sim.models.robot.sensors.detector import Detector
from throng_sim.models.robot.sensors.odometry import DriftingOdometer, ExactOdometer, reading
from throng_sim.models.robot.sensors.scanner import Scanner
from throng_sim.models.robot.sensors.sight import partly_visible
from throng_sim.models.robot.sensors.view import View
from throng_sim.models.shared.others import as_discs, has_more_discs
from throng_sim.models.stage import Stage
from throng_sim.world.agents import Agents, Kind, blank_agents, copied, joined

SIGHT = 12.0  # metres; as far as the default scanner reaches

_FAULTLESS = DetectorConfig()
_LATEST_VIEW = attrgetter("view")


class Sensors:
    """Build it before anything else draws from `stage.rng`."""

    def __init__(self, config: SensorsConfig, stage: Stage, control_every: int) -> None:
        seed = int(stage.rng.integers(2**63))
        timing = stage.dt, control_every
        self.scanner = Scanner(config.scan, seed, seed, *timing)
        self.extra_scanners = {
            name: Scanner(scan, stream(seed, f"scan {name}"), seed, *timing)
            for name, scan in config.extra_scans.items()
        }
        self.scanners = [self.scanner, *self.extra_scanners.values()]
        self.odometer = ExactOdometer()
        if config.odometry.drifting:
            self.odometer = DriftingOdometer(config.odometry, stream(seed, "odometry"), stage.dt)
        self.any_detector = Detector(config.detector or _FAULTLESS, seed, *timing)
        """Without one of its own, a controller that reads `detections` gets a faultless one's."""
        self.detector = self.any_detector if config.detector else None
        self._seen = blank_agents(0)

    def see(self, view: View) -> None:
        """Once for every tick."""
        self._view = view
        self.odometer.see(view.motion)
        for scanner in self.scanners:
            scanner.see(view)
        if self.detector:
            self.detector.see(view, self.odometer.correction())

    def jump(self, before: Motion, after: Motion) -> None:
        """The robot was moved, and not by its wheels."""
        self.odometer.jump(before, after)

    def in_sight(self, reach: float = SIGHT) -> Agents:
        """Records of those whom the robot can know of, in no order; the next call overwrites them.

        They are those within `reach` metres of whom some part shows from the robot's centre. With a
        detector, the people are those that it reports.
        """
        view = self._view
        if len(view.others) > len(self._seen):
            self._seen = blank_agents(2 * len(view.others))
        eye = complex(view.motion[0], view.motion[1])
        count = partly_visible(self._seen, view.now.walls, view.others, view.outlines, eye, reach)
        seen = self._seen[:count]
        if self.detector:
            return joined([seen[seen["kind"] != int(Kind.PERSON)], self.detector.people()])
        return seen

    def discs_in_sight(self, reach: float) -> Agents:
        """As `in_sight`, with each outline as the discs that cover it."""
        seen = self.in_sight(reach)
        for state in self._view.states.values() if self._view.signalled else ():
            if has_more_discs(state) and (shaped := np.isin(seen["id"], state.agents["id"])).any():
                discs = as_discs(state)
                seen = joined([seen[~shaped], discs[np.isin(discs["id"], seen["id"])]])
        return seen

    def held(self) -> "Held":
        people = self.detector.people() if self.detector else None
        views = list(map(_LATEST_VIEW, self.scanners))
        return Held(self, self._view, views, self.odometer.state(), people)

    def hits(self) -> Floats:
        """(n, 2) x, y in the map frame of what the latest scans saw."""
        return np.concatenate([scanner.hits() for scanner in self.scanners])


@dataclass(slots=True)
class Held:
    """The sensors as they stood at one tick, to be read then or later."""

    sensors: Sensors
    view: View
    scanned: list[View]  # by each scanner
    odometer: tuple[Any, ...]  # what `reading` takes
    people: Agents | None  # as a detector reported them

    def scan(self, number: int) -> Scan:
        return self.sensors.scanners[number].scan_of(self.scanned[number])

    def odometry(self) -> Odometry:
        return reading(*self.odometer)

    def detections(self) -> Agents:
        if self.people is None:
            return self.sensors.any_detector.measure(self.view)
        return copied(self.people)
