"""Who is in a crowd: people come at the start or from sources, and walls may displace them."""

import math
from collections.abc import Mapping

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.errors import InputError, Problems, RunError
from throng_sim.models.crowd import placement
from throng_sim.models.crowd.config import CrowdConfig
from throng_sim.models.crowd.others import Others, all_in
from throng_sim.models.crowd.spawning import Source, draws, new_people
from throng_sim.models.crowd.state import PERSON, Table
from throng_sim.models.crowd.traits import draw_traits
from throng_sim.models.crowd.wayfinding import Wayfinding
from throng_sim.models.shared.others import other_discs
from throng_sim.models.stage import Stage
from throng_sim.planning.free_space import check_point
from throng_sim.world.agents import IDS_PER_ACTOR, discs
from throng_sim.world.grid import Grid

_BRISK = 3.0  # metres a second at which another actor's agent at rest might set off


class Population:
    def __init__(
        self, config: CrowdConfig, stage: Stage, wayfinding: Wayfinding, problems: Problems
    ) -> None:
        self._config, self._stage, self._wayfinding = config, stage, wayfinding
        self.people = np.zeros(0, PERSON)
        self.created = 0
        self.haste = 1.0
        self._sources: list[Source] = []
        self._traits_rng = stage.rng.spawn(1)[0]
        emitters = [
            name
            for name, other in stage.cast.items()
            if isinstance(other, CrowdConfig) and any(group.rate for group in other.groups)
        ]
        # Crowds cannot see whom another is about to put down, so they take turns.
        self._turns = [name == stage.name for name in emitters] or [False]
        places: dict[int, Floats] = {}
        taken = discs(other_discs(stage.opening))
        for number, group in sorted(enumerate(config.groups), key=lambda g: not g[1].start.points):
            if not wayfinding.has_goals_in_walls(number):
                with problems.under():
                    places[number] = self._place(number, taken)
                    radii = np.full(len(places[number]), group.radius)
                    taken = np.vstack((taken, np.column_stack((places[number], radii))))
        self._add(sorted(places.items(), key=lambda item: item[0]), 0.0)

    def _place(self, number: int, taken: Floats) -> Floats:
        group, grid, rng = self._config.groups[number], self._stage.opening.grid, self._stage.rng
        allowed, problems = self._wayfinding.allowed(number), Problems()
        with problems.under(f"groups.{number}.start"):
            if not group.rate:
                return placement.starting_places(group, grid, rng, taken, allowed)
            for point in group.start.points or ():
                check_point(grid, point, group.radius)
            spawn_points = placement.spawn_points(group, grid, rng, allowed)
            if not len(spawn_points):
                who = "a person" if group.party == 1 else f"a party of {group.party}"
                raise InputError(f"{group.start} has no room for {who}, clear of walls")
            opens, cued = draws(group.delay, 1, rng)[0], math.inf if group.when else 0.0
            self._sources.append(Source(number, group, opens, spawn_points, cued))
            return np.zeros((0, 2))
        self._wayfinding.check_start(number)
        raise InputError(*problems.found)

    def _add(self, places: list[tuple[int, Floats]], time: float) -> None:
        parts, count = [self.people], len(self.people)
        for number, at in places:
            if len(at):
                group, itinerary = self._config.groups[number], self._wayfinding.itinerary
                new = new_people(number, group, at, time, itinerary, self._stage.rng)
                new["id"] = self._stage.first_id + self.created + new["slot"]
                new["slot"] += count
                new["party"] += count
                new["free_speed"] *= self.haste
                new["traits"] = draw_traits(group, len(new), self._traits_rng)
                parts.append(new)
                self.created, count = self.created + len(new), count + len(new)
        if self.created > IDS_PER_ACTOR:
            raise RunError(
                f"{self._stage.name} has used up its {IDS_PER_ACTOR:,} ids; lower its rate"
            )
        self.people = np.concatenate([part.view(f"V{PERSON.itemsize}") for part in parts]).view(
            PERSON
        )

    def more_to_come(self, time: float) -> bool:
        """Of sources that do not wait for a cue."""
        return not all(s.exhausted(time) or s.cued == math.inf for s in self._sources)

    def source_of(self, number: int) -> Source | None:
        return next((source for source in self._sources if source.number == number), None)

    def emit(self, tick: int, time: float, others: Others) -> int:
        """Put down whoever is due; returns how many."""
        if not self._sources:
            return 0
        before = self.created
        if self._turns[tick % len(self._turns)]:
            for source in self._sources:
                if source.due(time):
                    parties = source.emit(time, self._taken(all_in(others)), self._stage.rng)
                    if parties:
                        self._add([(source.number, np.concatenate(parties))], time)
        return self.created - before

    def _taken(self, others: Table) -> Floats:
        """x, y, radius of everyone; for other actors' agents, with all they may cover in a tick."""
        stride = (np.abs(others["velocity"]) + _BRISK) * self._stage.dt
        at = np.concatenate((self.people["position"], others["position"]))
        radii = np.concatenate((self.people["radius"], others["radius"] + stride))
        return np.column_stack((at.real, at.imag, radii))

    def hurry(self, haste: float, time: float) -> None:
        self.haste = haste
        self.people["free_speed"] *= haste
        self.people["wait_until"][self.people["wait_until"] != math.inf] = time

    def lift(self, places: Mapping[int, complex]) -> None:
        """`places` are by slot."""
        people = self.people
        for row in np.flatnonzero(np.isin(people["slot"], list(places))):
            people["position"][row] = people["tick_start"][row] = places[people["slot"][row]]
            people["velocity"][row] = 0.0

    def map_changed(self, grid: Grid) -> None:
        self.people["clearance"] = 0.0
        for source in self._sources:
            allowed = self._wayfinding.allowed(source.number)
            source.spawn_points = placement.spawn_points(
                source.group, grid, self._stage.rng, allowed
            )
