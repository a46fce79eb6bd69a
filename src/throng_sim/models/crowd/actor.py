"""The crowd actor: it runs the kernels, and deals with the events that they report."""

import math
import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats, Ints
from throng_sim.core.errors import InputWarning, Problems
from throng_sim.models.actor import Actor, Incident, Sketch
from throng_sim.models.crowd import contacts, tables
from throng_sim.models.crowd.behaviours import vehicles
from throng_sim.models.crowd.behaviours.parties import CATCH_UP
from throng_sim.models.crowd.config import SPREAD_CUT_OFF, CrowdConfig, Group
from throng_sim.models.crowd.giving_way import GivingWay
from throng_sim.models.crowd.metrics import CrowdMetrics
from throng_sim.models.crowd.navigation import Navigator, other_actors
from throng_sim.models.crowd.others import OtherAgents, priority_signal
from throng_sim.models.crowd.population import Population
from throng_sim.models.crowd.social.company import parties_near_robots
from throng_sim.models.crowd.social.director import Director
from throng_sim.models.crowd.social.meeting import QUICKEST
from throng_sim.models.crowd.state import (
    BLOCKED_BY_VEHICLE,
    DUE,
    GROUP,
    LOST_SIGHT,
    NO_ROUTE,
    STUCK,
    Parameters,
    Scene,
    Table,
)
from throng_sim.models.crowd.walk import walk
from throng_sim.models.stage import Snapshot, Stage
from throng_sim.world.agents import AGENT
from throng_sim.world.grid import Grid

_LONGEST_STEP = 0.1  # seconds; a longer tick is walked in parts
_CELL = 3.2  # metres; at 1 person/m², a row of cells in view then seldom holds more than 8
_RESORT_EVERY = 32  # ticks; people move too little in that time to spoil the order in memory
_PEOPLE_A_THREAD = 1000  # with fewer, handing over takes longer than walking
_NOBODY: Ints = np.zeros(0, np.int64)


class Crowd(Actor):
    def __init__(self, config: CrowdConfig, stage: Stage) -> None:
        self._config, self._stage, self._grid = config, stage, stage.opening.grid
        self._substeps = math.ceil(stage.dt / _LONGEST_STEP - 1e-9)
        self._dt = stage.dt / self._substeps
        self._top_speed = max(_top_speed(config, group) for group in config.groups)
        self._radius = max(group.radius for group in config.groups)
        problems = Problems()
        self._others = OtherAgents(stage)
        self._groups = self._group_table(config, problems)
        usual = max(group.speed.typical for group in config.groups)
        self._navigator = Navigator(config, stage, usual * self._dt, problems)
        self._population = Population(config, stage, self._navigator, problems)
        itinerary = self._navigator.itinerary
        self._director = Director(config, stage, itinerary, self._population, problems)
        problems.raise_any()
        self._giving_way = GivingWay(config, stage, self._navigator)
        self._metrics = CrowdMetrics(config.stuck_after)
        self._pool = ThreadPoolExecutor(config.threads - 1) if config.threads > 1 else None
        self._lost_sight = _NOBODY
        self._some_rest = any(group.stay or group.when for group in config.groups)
        self._some_party = any(group.party > 1 for group in config.groups)
        self._face_goals(0)
        self._publish(0.0)

    def _group_table(self, config: CrowdConfig, problems: Problems) -> Table:
        table = np.zeros(len(config.groups), GROUP)
        for number, (group, row) in enumerate(zip(config.groups, table, strict=True)):
            row["usual_speed"], row["threat"] = group.speed.typical, -1
            row["leader"], row["ignores_robots"] = group.leader, group.ignore_robot
            row["late_distance"] = group.attention.distance
            row["view_cosine"] = math.cos(group.attention.field_of_view / 2)
            row["wary_berth"] = group.wary.distance if group.wary else 0.0
            if group.when and group.when.meet:
                row["usual_speed"] = 0.0  # keeping up would undo their dawdling
            if flee := group.flee:
                row["flee_distance"], row["flee_haste"] = flee.distance, flee.haste
                with problems.under(f"groups.{number}.flee.actor"):
                    entry = other_actors(self._stage, flee.actor)[0].partition("/")[0]
                    row["threat"] = self._others.entries.index(entry)
        return table

    def step(self, now: Snapshot) -> None:
        population, emergency = self._population, self._config.emergency
        self._others.update(now, self._director.rings)
        if now.grid and now.grid is not self._grid:
            self._use_map(now.grid, now.time)
        if emergency and now.time >= emergency.at and not self._navigator.itinerary.hurried:
            self._navigator.itinerary.hurried = True
            self._director.hurry(now.time, population.people)
            population.hurry(emergency.haste, now.time)
        self._navigator.track(now, self._lost_sight)
        self._director.direct(now, population.people)
        blocked = _NOBODY
        leavers: set[int] = set()
        with self._giving_way.errands(now, population.people):
            for substep in range(self._substeps if len(population.people) else 0):
                scene = self._scene(now, substep * self._dt)
                self._walk(scene)
                blocked = self._handle_events(scene, leavers)
        if leavers:
            population.people = tables.without(population.people, np.array(sorted(leavers)))
        elif len(population.people) > _PEOPLE_A_THREAD and now.tick % _RESORT_EVERY == 0:
            population.people = tables.reordered(population.people, scene.neighbours.order)
        time, known = now.time + self._stage.dt, len(population.people)
        self._navigator.detour(time, self._others.vehicles, blocked)
        if population.emit(now.tick, time, self._others.table):
            self._face_goals(known)
        self._publish(time)

    def lift(self, places: Mapping[int, complex], taken: Floats) -> None:
        self._population.lift(places)

    def _use_map(self, grid: Grid, time: float) -> None:
        before, self._grid = self._grid, grid
        if not before or before.digest != grid.digest:
            self._navigator.use(grid)
            self._population.map_changed(grid)
            self._navigator.itinerary.map_changed(self._population.people, time)

    def _scene(self, now: Snapshot, elapsed: float) -> Scene:
        people, others = self._population.people, self._others
        index, bodies = tables.index_bodies(people, others.people, elapsed, _CELL)
        return Scene(
            people,
            np.empty(len(people), np.uint8),
            self.agents,
            index,
            bodies,
            others.table,
            others.index,
            self._navigator.itinerary.goals,
            self._groups,
            self._navigator.fields.flow,
            now.walls,
            self._parameters(),
            now.time + elapsed,
            elapsed,
        )

    def _parameters(self) -> Parameters:
        config, others, weights = self._config, self._others, self._config.behaviours
        radii = self._radius + others.largest
        return Parameters(
            self._dt,
            config.acceleration,
            config.turn_rate,
            config.stuck_after,
            2 * self._radius,
            contacts.touch_range(self._radius, self._top_speed * self._dt),
            contacts.others_touch_range(radii, self._top_speed, others.fastest, self._stage.dt),
            vehicles.search_range(radii, others.fastest),
            weights.flow_field,
            weights.cohesion,
            weights.alignment,
            weights.separation,
            weights.anticipation,
            weights.feelers,
            weights.following,
            weights.fleeing,
            weights.keeping_up,
            weights.time_gap,
            float(weights.right_of_way),
            weights.meandering,
        )

    def _walk(self, scene: Scene) -> None:
        count = len(scene.neighbours.order)
        threads = max(min(self._config.threads, count // _PEOPLE_A_THREAD), 1)
        cuts = [count * share // threads for share in range(threads + 1)]
        futures = [
            self._pool.submit(walk, scene, cuts[share], cuts[share + 1])
            for share in range(1, threads)
            if self._pool
        ]
        walk(scene, 0, cuts[1])
        for future in futures:
            future.result()

    def _handle_events(self, scene: Scene, leavers: set[int]) -> Ints:
        """Act on the events of a step. Returns the goals of those whom a vehicle holds up."""
        self._lost_sight = _NOBODY
        if not scene.events.any():
            return _NOBODY
        people, metrics, itinerary = scene.people, self._metrics, self._navigator.itinerary
        time = scene.time + self._dt
        for row in np.flatnonzero(scene.events & (DUE | STUCK | NO_ROUTE)).tolist():
            person, events = people[row], scene.events[row]
            if events & STUCK:
                metrics.note("stuck", time, person, f"has not got on for {metrics.stuck_after:g} s")
            if events & NO_ROUTE and not itinerary.draw_another(person):
                if "unreachable" not in metrics.incidents:
                    stop = itinerary.stops[person["goal"]]
                    message = f"at {scene.time:g} s there is no longer a way to {stop.region}"
                    key = f"actors.{self._stage.entry}.{stop.key}"
                    warnings.warn(f"{key}: {message}", InputWarning, stacklevel=2)
                for metric in ("unreachable", "stuck"):
                    metrics.note(metric, time, person, "has no way to their goal")
            if events & DUE and row not in leavers:
                reached = int(person["goals_reached"])
                if itinerary.ends_journey(person):
                    metrics.arrive(round(time - float(person["start_time"]), 4))  # float32
                if itinerary.advance(person, time):
                    leavers.add(row)
                metrics.goals_reached += int(person["goals_reached"]) - reached
        self._lost_sight = people["group"][np.flatnonzero(scene.events & LOST_SIGHT)]
        return people["goal"][np.flatnonzero(scene.events & BLOCKED_BY_VEHICLE)]

    def _face_goals(self, first: int) -> None:
        people, goals = self._population.people[first:], self._navigator.itinerary.goals
        fields = goals["field"][people["goal"]]
        for field in np.unique(fields[fields >= 0]).tolist():
            chosen = fields == field
            people["facing"][chosen] = self._navigator.fields.directions(
                field, people["position"][chosen]
            )

    def _publish(self, time: float) -> None:
        people, metrics = self._population.people, self._metrics
        self.agents = np.empty(len(people), AGENT)
        walked, walkers, stall = tables.publish(people, self.agents)
        metrics.people, metrics.longest_stall = (
            self._population.created,
            max(metrics.longest_stall, stall),
        )
        metrics.walked += walked
        metrics.walking_time += walkers * self._stage.dt
        self.signal = (
            priority_signal(people[people["pressure"] > 0]) if len(self._others.people) else {}
        )
        if len(rings := self._director.rings):
            self.signal = {**self.signal, "rings": rings.tolist()}
        if claim := self._giving_way.walkers.signal:
            self.signal = {**self.signal, **claim}
        if self._some_party and len(self._others.vehicles):
            self.signal = {
                **self.signal,
                "parties": parties_near_robots(people, self._others.vehicles),
            }
        at_rest = not len(people) or (
            self._some_rest and not walkers and self._navigator.itinerary.all_at_rest(people)
        )
        self.finished = at_rest and not (
            self._population.more_to_come(time) or self._director.expects_cue or self._director.busy
        )

    def summary(self) -> dict[str, Any]:
        summary = self._metrics.summary(self._population.people) | self._director.summary()
        return summary | self._giving_way.walkers.standstills.summary()

    def incidents(self) -> dict[str, list[Incident]]:
        noted = self._metrics.incidents | self._director.incidents()
        noted = self._giving_way.walkers.standstills.incidents(noted, "arrived", "present")
        return {**noted, "longest_stall": noted["stuck"]} if "stuck" in noted else noted

    def sketch(self) -> Sketch:
        goals = {
            repr(goal.region): goal.region for group in self._config.groups for goal in group.goals
        }
        return Sketch(places={f"goal {n}": region for n, region in enumerate(goals.values())})


def _top_speed(config: CrowdConfig, group: Group) -> float:
    """Metres a second; never less than that of giving way."""
    haste = (config.emergency.haste if config.emergency else 1) * (
        group.flee.haste if group.flee else 1
    )
    haste *= QUICKEST if group.when and group.when.meet else 1
    return max(CATCH_UP * haste * group.speed.highest(SPREAD_CUT_OFF), 1.0)
