"""The convoy's part in the rule of way: its lane, its way round, and its way aside."""

import math

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.convoy.chain import Chain
from throng_sim.models.convoy.column import Column
from throng_sim.models.convoy.environment import Environment
from throng_sim.models.convoy.manoeuvres import Manoeuvre
from throng_sim.models.convoy.navigator import ConvoyNavigator
from throng_sim.models.convoy.recovery import cuts, relinked
from throng_sim.models.convoy.smoothing import smoothed
from throng_sim.models.shared.traffic.claims import LONGEST_LANE
from throng_sim.models.shared.traffic.passing_places import SEARCH_RANGE, way_to_passing_place
from throng_sim.planning.polyline import Polyline

_BERTH = 0.2  # metres left to what it goes round, where there is room; most of a standoff
_KEEP_RIGHT = 0.15  # metres by which obstacles are widened leftward; over a cell, to settle a tie


class ConvoyVehicle:
    finds_own_detours = False

    def __init__(self, column: Column, navigator: ConvoyNavigator, world: Environment) -> None:
        self._column, self._navigator, self._world = column, navigator, world
        self.half_width, self.speed = world.config.radius, world.config.speed

    def bodies(self) -> Floats:
        return self._as_discs(self._column.whole_chain().places())

    def remaining(self) -> float | None:
        column, left = self._column, self._navigator.distance_left
        if column.recovery or (not left and (column.closed_up or column.cut_off)):
            return None
        return left + column.chain.lag

    def lane(self) -> tuple[Floats, float]:
        track = Polyline(self._chain().track[::-1])
        return np.vstack((track.points, self._navigator.ahead(LONGEST_LANE))), track.length

    def go_round(self, standing: Floats, extra: float) -> bool:
        navigator, chain = self._navigator, self._chain()
        if self._column.cut_off:
            standing = np.vstack((standing, self._as_discs(self._column.cut_off.places())))
        x, y = navigator.ahead(self._world.rules.gap)[-1] - chain.track[0]
        leftward = standing + np.array((-y, x, 0.0)) * _KEEP_RIGHT / (math.hypot(x, y) or 1.0)
        span = np.vstack((chain.track, navigator.ahead(LONGEST_LANE)))
        tight = self._world.among(standing, self.bodies(), span)
        if cuts(chain, tight):
            if whole := relinked(chain, tight):
                navigator.relink(whole)
            return whole is not None
        wide = np.vstack((standing, leftward)) + np.array((0.0, 0.0, _BERTH))
        return navigator.go_round(tight, self._world.among(wide, self.bodies(), span), extra)

    def pull_aside(self, standing: Floats, lanes: Floats) -> bool:
        column, radius = self._column, self._world.config.radius
        if column.recovery or column.cut_off:
            return False
        found = []
        for backward in (False, True)[: len(column.chain.vertices)]:
            chain = column.facing(backward=backward)
            track = Polyline(chain.track)
            rest = track.between(self._world.rules.spacing, track.length) if track.length else []
            own = self._as_discs(Polyline(rest).subdivided(radius).points) if rest else standing[:0]
            ground = self._world.among(
                np.vstack((standing, own)),
                self._as_discs(chain.track[:1]),
                chain.track,
                SEARCH_RANGE,
            )
            assert ground.grid
            if (way := way_to_passing_place(ground.grid, chain.track, radius, lanes)) is not None:
                route = smoothed(way, ground.walls, ground.config)
                manoeuvre = Manoeuvre(route, backward, trail_distance=math.inf)
                found += [manoeuvre] if manoeuvre.is_feasible(chain, self._world) else []
        if found:
            self._navigator.pull_aside(min(found, key=lambda manoeuvre: manoeuvre.route.length))
        else:
            self._navigator.unfold()
        return bool(found)

    def resume(self) -> None:
        self._navigator.resume()

    def _chain(self) -> Chain:
        return self._column.facing(backward=self._navigator.backing)

    def _as_discs(self, points: Floats) -> Floats:
        return np.column_stack((points, np.full(len(points), self._world.config.radius)))
