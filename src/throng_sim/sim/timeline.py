"""The map as the scenario's events change it."""

from bisect import bisect_right

from throng_sim.sim.scenario import Scenario
from throng_sim.world.grid import OCCUPIED, Grid


class Timeline:
    """Every process works this out for itself, so an event falls on the same tick in all."""

    def __init__(self, scenario: Scenario, base: Grid | None) -> None:
        self.base = base
        self._events = sorted(scenario.settings.events, key=lambda event: event.at)
        self._ticks = [scenario.tick_at(event.at) for event in self._events]
        self._applied, self._grid = 0, base

    def events_due(self, tick: int) -> int:
        """How many events have happened by this tick."""
        return bisect_right(self._ticks, tick)

    def at(self, tick: int) -> Grid | None:
        return self.after(self.events_due(tick))

    def after(self, events: int) -> Grid | None:
        """The map after so many events; the same object for as long as the count stands."""
        if events < self._applied:
            self._applied, self._grid = 0, self.base
        if self.base and self._grid and events > self._applied:
            data = self._grid.data.copy()
            for event in self._events[self._applied : events]:
                if event.block:
                    data[event.block.cells(self.base)] = OCCUPIED
                if event.unblock:
                    cells = event.unblock.cells(self.base)
                    data[cells] = self.base.data[cells]
            self._applied, self._grid = events, self.base.with_data(data)
        return self._grid
