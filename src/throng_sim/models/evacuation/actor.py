"""The evacuation as an actor: the automaton's steps, fitted to the scenario's ticks."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats, Ints, Mask
from throng_sim.core.errors import InputWarning, Problems
from throng_sim.models.actor import Actor, Incident, Sketch
from throng_sim.models.evacuation.alarm import Alarm
from throng_sim.models.evacuation.automaton import Automaton
from throng_sim.models.evacuation.config import EvacuationConfig
from throng_sim.models.evacuation.counterflow import swap_places
from throng_sim.models.evacuation.exit_choice import choose_by_queue, follow_assignments
from throng_sim.models.evacuation.floor import NEAREST, Floor, open_plane_grid
from throng_sim.models.evacuation.giving_way import ClearedCells, HoldUps
from throng_sim.models.evacuation.halting import halt_for
from throng_sim.models.evacuation.interpolation import Interpolator
from throng_sim.models.evacuation.metrics import summarise, trapped_incidents
from throng_sim.models.evacuation.others import StaticObstacles, close_cells
from throng_sim.models.evacuation.placement import populate, relocate
from throng_sim.models.evacuation.static_field import OBSTRUCTED
from throng_sim.models.evacuation.units import STEP
from throng_sim.models.shared.others import other_discs
from throng_sim.models.shared.progress import ProgressChecker, check_progress, restart_progress
from throng_sim.models.shared.traffic.claims import Precedence
from throng_sim.models.shared.traffic.clearing import Clearing
from throng_sim.models.shared.traffic.walkers import HeldUp, Walkers
from throng_sim.models.stage import Snapshot, Stage
from throng_sim.world.grid import UNKNOWN, Grid

_REVIEW_INTERVAL = 8
"""Steps between reviews of queues, parked agents and progress. Chosen so that most steps are
spared their cost, and people still react within 2.4 s."""
_LEAST_PATIENCE = 4 * _REVIEW_INTERVAL * STEP
"""Seconds; leaves time to find a parked agent and reroute."""
_MIN_GAIN = 0.5  # cells, summed over everyone: less than one step, and more than rounding
_NEVER = 2**30  # a step later than any start
_FIELD_MAX = 100  # the greatest value of an occupancy grid


class Evacuation(Actor):
    """A step is decided in the tick in which it begins, and shown over the ticks that it spans."""

    def __init__(self, config: EvacuationConfig, stage: Stage) -> None:
        self._config, self._stage = config, stage
        self._build_floor(stage.opening.grid or open_plane_grid(config))
        problems = Problems()
        for (name, region), exit in zip(config.exits.items(), self._floor.exits, strict=True):
            if not len(exit.cells):
                problems.add(
                    f"exits.{name}",
                    f"{region} has no floor of its own that a person could step onto: it is in a "
                    "wall, off the map, too narrow, or inside another exit",
                )
        self._alarm: Alarm | None = None
        with problems.under("when.actor"):
            self._alarm = Alarm(config.when, stage) if config.when else None
        self._cued_at = math.inf if config.when else 0.0  # seconds
        people = populate(config, self._floor, stage, problems)
        self.start_times: Floats = people["ready_at"] * STEP
        """By person, the simulated second at which they set off."""
        self._first_start = int(people["ready_at"].min(initial=_NEVER))
        self._last_start = int(people["ready_at"].max(initial=0))
        self._automaton = Automaton(config, people, self._floor, stage.rng)
        self._walkers = Walkers(stage, Precedence.EVACUEES, config.radius)
        self._hold_ups = HoldUps(len(people))
        self._progress = ProgressChecker(_MIN_GAIN)  # of everyone together, in cells and steps
        self._taken: Floats = np.zeros((0, 3))
        self._time = 0.0
        self._map_has_changed = self._warned = self._among_others = False
        self._route()
        self._note_progress()
        self.agents = self._interpolator.records(people, 0.0)
        self.finished = self._is_over()

    def _build_floor(self, grid: Grid) -> None:
        self._floor = Floor(self._config, grid)
        self._obstacles = StaticObstacles()
        self._cleared: ClearedCells | None = None
        stage = self._stage
        self._interpolator = Interpolator(
            self._floor.lattice, stage.dt, stage.first_id, self._config.radius
        )

    def lift(self, places: Mapping[int, complex], taken: Floats) -> None:
        self._taken = taken + np.array((0.0, 0.0, self._config.radius))

    def map_changed(self, grid: Grid) -> None:
        old = self._floor
        self._build_floor(grid)
        relocate(self._automaton.people, old, self._floor, self._taken)
        self._automaton.traces.carry_over(self._floor.lattice)
        self._map_has_changed = True
        self._route()
        self._note_progress()
        self.finished = self._is_over()

    def step(self, now: Snapshot) -> None:
        automaton = self._automaton
        self._time = (now.tick + 1) * self._stage.dt
        begun = math.ceil(self._time / STEP - 1e-9)
        if self._alarm and self._cued_at == math.inf and self._alarm.sounds(now, self.agents):
            self._put_off(begun)
        if begun <= self._first_start or self._cued_at == math.inf or not len(automaton.people):
            automaton.steps = begun
            if not self._map_has_changed:
                return
        else:
            self._walk(now, begun)
        self.agents = self._interpolator.records(automaton.people, self._time)

    def _walk(self, now: Snapshot, begun: int) -> None:
        automaton, floor, radius = self._automaton, self._floor, self._config.radius
        others = other_discs(now, (self._stage.name,))
        if self._walkers.update(now, self._held_up):
            self._keep_clear(self._walkers.clearing)
        if automaton.steps < begun:
            automaton.steps = max(automaton.steps, self._first_start)
            while automaton.steps < begun:
                still = close_cells(floor.lattice, others, radius, automaton.steps)
                if automaton.steps % _REVIEW_INTERVAL == 0:
                    self._review(still)
                automaton.step(floor)
            self.finished = self._is_over()
        if len(others) or self._among_others:
            halt_for(others, automaton.people, floor, radius, self._time, self._stage.dt, begun)
            self._among_others = bool(len(others) or automaton.people["halted"].any())
        self.signal = self._walkers.signal if len(automaton.people) else {}

    def _held_up(self) -> HeldUp | None:
        return self._hold_ups.find(self._automaton.people, self._floor, self._automaton.steps)

    def _keep_clear(self, clearing: Clearing | None) -> None:
        if self._cleared:
            self._cleared.undo()
        self._cleared = ClearedCells(self._floor, clearing) if clearing else None

    def _put_off(self, steps: int) -> None:
        """Have everyone set off so much later than was drawn."""
        self._cued_at = steps * STEP
        self._automaton.people["ready_at"] += steps
        self.start_times = self.start_times + self._cued_at
        self._first_start += steps
        self._last_start += steps

    def _route(self) -> None:
        """Choose exits, and count those with no way out, after the static fields have changed."""
        people = self._automaton.people
        follow_assignments(people, self._floor, self._config.exit_choice == "queue")
        self._cut_off = int(np.isinf(self._floor.distances[NEAREST, people["cell"]]).sum())

    def _review(self, still: Ints) -> None:
        """Check progress, reroute round parked agents, choose exits anew and undo counterflow jams.

        `still` are the cells under other actors' agents that are not moving.
        """
        config, floor, people = self._config, self._floor, self._automaton.people
        distance = self._total_distance()
        self._check_progress(distance)
        if rerouted := self._obstacles.update(floor.lattice, still):
            self._keep_clear(None)
            floor.compute_fields(self._obstacles.cells)
            self._keep_clear(self._walkers.clearing)
            self._route()
        if config.exit_choice == "queue":
            choose_by_queue(people, floor, config.time_gap, self._stage.rng)
        if rerouted or config.exit_choice == "queue":
            # A new route is neither progress nor loss.
            self._progress.least += self._total_distance() - distance
        swap_places(people, floor, self._automaton.steps)

    def _check_progress(self, distance: float) -> None:
        """The evacuation has stalled when nobody has left or got nearer for `patience` seconds."""
        people, step = self._automaton.people, self._automaton.steps
        nearer = check_progress(self._progress, distance, step)
        if nearer or len(people) < self._fewest_inside or step <= self._last_start:
            self._note_progress(distance)
        waited = (step - self._progress.since) * STEP
        may_open = self._time <= self._stage.last_unblock + 2 * self._stage.dt
        patience = max(self._config.patience or math.inf, _LEAST_PATIENCE)
        self._stalled = waited >= patience and not may_open
        if self._stalled and len(people) > self._cut_off and not self._warned:
            self._warned = True
            warnings.warn(
                f"{self._stage.name}: nobody has got nearer to an exit for {waited:.0f} s, so the "
                f"{len(people)} still inside count as trapped; raise patience to wait longer",
                InputWarning,
                stacklevel=2,
            )

    def _total_distance(self) -> float:
        """The walking distance left, in cells, summed over everyone who has a way out."""
        people = self._automaton.people
        distance = self._floor.distances[people["layer"], people["cell"]]
        return float(distance.sum(where=np.isfinite(distance)))

    def _note_progress(self, distance: float = math.inf) -> None:
        restart_progress(self._progress, distance, self._automaton.steps)
        self._fewest_inside, self._stalled = len(self._automaton.people), False

    def _is_over(self) -> bool:
        """Those whom an event has cut off are waited for, as another may let them out."""
        inside = len(self._automaton.people)
        all_cut_off = inside == self._cut_off and not self._map_has_changed
        return not inside or all_cut_off or (self._stalled and inside == self._fewest_inside)

    def _trapped(self) -> Mask:
        cells = self._automaton.people["cell"]
        return np.asarray(np.isinf(self._floor.distances[NEAREST, cells]) | self.finished)

    def summary(self) -> dict[str, Any]:
        automaton, trapped = self._automaton, int(self._trapped().sum())
        inside = len(automaton.people)
        summary = summarise(self._config, automaton.left_at, automaton.left_by, inside, trapped)
        if summary["time_from_alarm"] is not None:
            summary["time_from_alarm"] -= self._cued_at
        if self._alarm:
            summary["missed_cues"] = int(not self._alarm.cued)
        return summary | self._walkers.standstills.summary()

    def incidents(self) -> dict[str, list[Incident]]:
        people = self._automaton.people[self._trapped()]
        trapped = trapped_incidents(people, self._floor, self._stage.first_id, self._time)
        unmet = ("evacuated", "remaining") if len(self._automaton.people) else ()
        return self._walkers.standstills.incidents({"trapped": trapped}, *unmet)

    def sketch(self) -> Sketch:
        return Sketch(places=self._config.exits)

    def fields(self) -> dict[str, Grid]:
        """The static field is 100 at an exit and 0 furthest from one; the dynamic field is 100
        where there are most traces. Walls are unknown in both, and cells with no way out in the
        static field."""
        lattice, distance = self._floor.lattice, self._floor.static_field
        known, traces = distance < OBSTRUCTED, self._automaton.traces.counts
        if not len(self._automaton.people):  # the steps in which traces fade have ended
            traces = np.zeros_like(traces)
        static = _FIELD_MAX * (1 - np.where(known, distance, 0) / distance[known].max(initial=1))
        dynamic = _FIELD_MAX * traces / traces.max(initial=1)
        return {
            "static_field": lattice.as_grid(np.where(known, static.round(), UNKNOWN)),
            "dynamic_field": lattice.as_grid(
                np.where(lattice.cells["open"], dynamic.round(), UNKNOWN)
            ),
        }
