"""The map and its obstacles, as the scenario's events change them."""

from bisect import bisect_right

import numpy as np

from throng_sim.core.arrays import Mask
from throng_sim.sim.open_floor import floor_for
from throng_sim.sim.scenario import Event, Scenario
from throng_sim.world.grid import OCCUPIED, FurnishedGrid, Grid


class Timeline:
    """Every process works this out for itself, so an event falls on the same tick in all.

    Its grids are the true world. Their `mapped` is what a robot is given, and `/map` shows.
    """

    def __init__(self, scenario: Scenario, base: Grid | None) -> None:
        self.base = base
        settings = scenario.settings
        self._obstacles = settings.obstacles
        self._events = sorted(settings.events, key=lambda event: event.at)
        self._ticks = [scenario.tick_at(event.at) for event in self._events]
        furnished = bool(self._obstacles) or any(event.place for event in self._events)
        open_plane = not (base or settings.map)
        self._floor = floor_for(scenario) if furnished and open_plane else base
        self._restart(furnished)

    def _restart(self, furnished: bool) -> None:
        self._applied, self._mapped = 0, self.base
        self._covered: Mask | None = None
        if furnished and self._floor:
            self._covered = np.zeros(self._floor.data.shape, np.bool_)
            for region in self._obstacles:
                self._covered[region.cells(self._floor)] = True
        self._grid = self._world()

    def events_due(self, tick: int) -> int:
        """How many events have happened by this tick."""
        return bisect_right(self._ticks, tick)

    def at(self, tick: int) -> Grid | None:
        return self.after(self.events_due(tick)) if self._events else self._grid

    def after(self, events: int) -> Grid | None:
        """The world after so many events; the same object for as long as the count stands."""
        if events < self._applied:
            self._restart(self._covered is not None)
        if self._floor and events > self._applied:
            due = self._events[self._applied : events]
            self._change_map([event for event in due if event.block or event.unblock])
            for event in due:
                if self._covered is not None and (region := event.place or event.remove):
                    self._covered[region.cells(self._floor)] = event.place is not None
            self._applied, self._grid = events, self._world()
        return self._grid

    def _change_map(self, events: list[Event]) -> None:
        if events and self.base and self._mapped:
            data = self._mapped.data.copy()
            for event in events:
                if event.block:
                    data[event.block.cells(self.base)] = OCCUPIED
                if event.unblock:
                    cells = event.unblock.cells(self.base)
                    data[cells] = self.base.data[cells]
            self._mapped = self.base.with_data(data)

    def _world(self) -> Grid | None:
        floor = self._mapped or self._floor
        if floor is None or self._covered is None:
            return floor
        data = np.where(self._covered, np.int8(OCCUPIED), floor.data)
        return FurnishedGrid(
            data, floor.resolution, floor.origin, floor.allow_unknown, self._mapped
        )
