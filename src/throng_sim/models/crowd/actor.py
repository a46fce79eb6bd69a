"""The crowd actor: it runs the kernels, and deals with the events that they report."""

import math
import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats, Ints
from throng_sim.core.errors import InputWarning, Problems
from throng_sim.models.actor import Actor, Incident, Sketch
from throng_sim.models.crowd import contacts, stepping, tables
from throng_sim.models.crowd.behaviours.parties import CATCH_UP
from throng_sim.models.crowd.config import SPREAD_CUT_OFF, CrowdConfig, Group
from throng_sim.models.crowd.giving_way import GivingWay
from throng_sim.models.crowd.metrics import CrowdMetrics
from throng_sim.models.crowd.others import OtherAgents, people_in, priority_signal, vehicles_in
from throng_sim.models.crowd.population import Population
from throng_sim.models.crowd.social.company import parties_near_robots
from throng_sim.models.crowd.social.director import Director
from throng_sim.models.crowd.social.pacing import QUICKEST
from throng_sim.models.crowd.state import (
    BLOCKED_BY_VEHICLE,
    DUE,
    GROUP,
    LOST_SIGHT,
    NO_ROUTE,
    STUCK,
    Parameters,
    Row,
    Table,
)
from throng_sim.models.crowd.wayfinding import Wayfinding, other_actors
from throng_sim.models.stage import Snapshot, Stage
from throng_sim.world.agents import blank_agents, blank_pages
from throng_sim.world.grid import Grid

_LONGEST_PERIOD = 0.1  # seconds between decisions, half a reaction time; a longer tick has parts
_RESORT_EVERY = 32  # ticks; people move too little in that time to spoil the order in memory
_PEOPLE_A_THREAD = 1000  # with fewer, handing over takes longer than walking
_PERSONAL = DUE | STUCK | NO_ROUTE  # events that are dealt with person by person
_NOBODY: Ints = np.zeros(0, np.int64)


class Crowd(Actor):
    def __init__(self, config: CrowdConfig, stage: Stage) -> None:
        self._config, self._stage, self._grid = config, stage, stage.opening.grid
        self._substeps = math.ceil(stage.dt / _LONGEST_PERIOD - 1e-9)
        self._dt = stage.dt / self._substeps
        self._ticks_a_decision = max(math.floor(_LONGEST_PERIOD / stage.dt + 1e-9), 1)
        self._top_speed = max(_top_speed(config, group) for group in config.groups)
        self._radius = max(group.radius for group in config.groups)
        problems = Problems()
        self._other_agents = OtherAgents(stage)
        self._others = self._other_agents.others
        self._groups = self._group_table(config, problems)
        usual = max(group.speed.typical for group in config.groups)
        self._period = self._dt * self._ticks_a_decision
        self._wayfinding = Wayfinding(config, stage, usual * self._period, problems)
        self._population = Population(config, stage, self._wayfinding, problems)
        itinerary = self._wayfinding.itinerary
        self._director = Director(config, stage, itinerary, self._population, problems)
        problems.raise_any()
        self._giving_way = GivingWay(config, stage, self._wayfinding)
        self._metrics = CrowdMetrics(config.stuck_after, stage.dt)
        self._pool = ThreadPoolExecutor(config.threads - 1) if config.threads > 1 else None
        self._lost_sight = _NOBODY
        self._alarm_at = config.emergency.at if config.emergency else math.inf
        self._some_rest = any(group.stay or group.when for group in config.groups)
        self._some_party = any(group.party > 1 for group in config.groups)
        self._floor = stepping.Floor(
            self._parameters(),
            stage.opening.walls,
            self._others,
            self._wayfinding.fields.flow,
            itinerary.goals,
            self._groups,
            totals=self._metrics.walking,
        )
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
                row["closed_up"] = True  # or the actor might pass between them
            if flee := group.flee:
                row["flee_distance"], row["flee_haste"] = flee.distance, flee.haste
                with problems.under(f"groups.{number}.flee.actor"):
                    entry = other_actors(self._stage, flee.actor)[0].partition("/")[0]
                    row["threat"] = self._other_agents.entries.index(entry)
        return table

    def step(self, now: Snapshot) -> None:
        population, time = self._population, now.time + self._stage.dt
        self._other_agents.update(now, self._director.rings)
        if now.grid is not self._grid and now.grid:
            self._use_map(now.grid, now.time)
        if now.time >= self._alarm_at:
            self._sound_alarm(now.time)
        self._wayfinding.track(now, self._lost_sight)
        people = population.people
        self._director.direct(now, people)
        self._giving_way.review(now, people)
        self._floor.params.deciding = deciding = now.tick % self._ticks_a_decision == 0
        if deciding:
            self._decide_and_walk(people, now.time)
        else:
            self._walk(people, now.time, 0.0)
        nobody_left = people is population.people
        if now.tick % _RESORT_EVERY == 0 and nobody_left and len(people) > _PEOPLE_A_THREAD:
            index, _ = tables.index_bodies(people, people_in(self._others), 0.0, False)
            population.people = tables.reordered(people, index.order)
        if new := population.emit(now.tick, time, self._others):
            self._face_goals(-new)
        self._publish(time)

    def _decide_and_walk(self, people: Table, time: float) -> None:
        leavers: set[int] = set()
        blocked = _NOBODY
        self._giving_way.send_aside(self._floor)
        for substep in range(self._substeps if len(people) else 0):
            elapsed, self._lost_sight, blocked = substep * self._dt, _NOBODY, _NOBODY
            if kinds := self._walk(people, time + elapsed, elapsed):
                blocked = self._handle_events(kinds, time + elapsed, leavers)
        self._giving_way.call_back(self._floor)
        if leavers:
            self._population.people = people[: tables.close_up(people, np.array(sorted(leavers)))]
        self._wayfinding.detour(time + self._stage.dt, self._others, blocked)

    def _sound_alarm(self, time: float) -> None:
        assert self._config.emergency
        self._alarm_at, self._wayfinding.itinerary.hurried = math.inf, True
        self._director.hurry(time, self._population.people)
        self._population.hurry(self._config.emergency.haste, time)

    def lift(self, places: Mapping[int, complex], taken: Floats) -> None:
        self._population.lift(places)

    def _use_map(self, grid: Grid, time: float) -> None:
        before, self._grid = self._grid, grid
        if not before or before.digest != grid.digest:
            self._wayfinding.use(grid)
            self._population.map_changed(grid)
            self._wayfinding.itinerary.map_changed(self._population.people, time)
            self._floor.walls, self._floor.flow = grid.walls, self._wayfinding.fields.flow

    def _parameters(self) -> Parameters:
        config, weights = self._config, self._config.behaviours
        return Parameters(
            dt=self._dt,
            period=self._period,
            acceleration=config.acceleration,
            turn_rate=config.turn_rate,
            stuck_after=config.stuck_after,
            top_speed=self._top_speed,
            tick=self._stage.dt,
            diameter=2 * self._radius,
            touch_range=contacts.touch_range(self._radius, self._top_speed * self._dt),
            **{name: weight for name, weight in weights if hasattr(Parameters, name)},
        )

    def _walk(self, people: Table, time: float, elapsed: float) -> int:
        """Returns all the kinds of event that there were, if this step began with a decision."""
        floor = self._floor
        if not len(people):
            return 0
        if not self._pool or len(people) < 2 * _PEOPLE_A_THREAD:
            return stepping.step(floor, self.agents, time, elapsed)
        index, bodies = tables.index_bodies(
            people, people_in(self._others), elapsed, floor.params.deciding
        )
        walk = partial(stepping.step_part, floor, self.agents, time, elapsed, index, bodies)
        threads = min(self._config.threads, len(people) // _PEOPLE_A_THREAD)
        own, *rest = pairwise(len(index.order) * share // threads for share in range(threads + 1))
        futures = [self._pool.submit(walk, *part) for part in rest]
        walk(*own)
        for future in futures:
            future.result()
        return int(np.bitwise_or.reduce(floor.events))

    def _handle_events(self, kinds: int, time: float, leavers: set[int]) -> Ints:
        """Of the step from `time` on. Returns the goals of those whom a vehicle holds up."""
        people, events = self._floor.people, self._floor.events
        if kinds & _PERSONAL:
            for row in (events & _PERSONAL).nonzero()[0].tolist():
                its = events.item(row) & ~(DUE if row in leavers else 0)
                if self._attend_to(people[row], its, time):
                    leavers.add(row)
        if kinds & LOST_SIGHT:
            self._lost_sight = people["group"][(events & LOST_SIGHT).nonzero()]
        if kinds & BLOCKED_BY_VEHICLE:
            return people["goal"][(events & BLOCKED_BY_VEHICLE).nonzero()]
        return _NOBODY

    def _attend_to(self, person: Row, events: int, began: float) -> bool:
        """Returns whether they leave."""
        metrics, itinerary, time = self._metrics, self._wayfinding.itinerary, began + self._dt
        if events & STUCK:
            metrics.note("stuck", time, person, f"has not got on for {metrics.stuck_after:g} s")
        if events & NO_ROUTE and not itinerary.draw_another(person):
            if "unreachable" not in metrics.incidents:
                stop = itinerary.stops[person["goal"]]
                message = f"at {began:g} s there is no longer a way to {stop.region}"
                key = f"actors.{self._stage.entry}.{stop.key}"
                warnings.warn(f"{key}: {message}", InputWarning, stacklevel=2)
            for metric in ("unreachable", "stuck"):
                metrics.note(metric, time, person, "has no way to their goal")
        if not events & DUE:
            return False
        reached = int(person["goals_reached"])
        if itinerary.ends_journey(person):
            metrics.arrive(round(time - float(person["start_time"]), 4))  # float32
        leaves = itinerary.advance(person, time)
        metrics.goals_reached += int(person["goals_reached"]) - reached
        return leaves

    def _face_goals(self, first: int) -> None:
        people, goals = self._population.people[first:], self._wayfinding.itinerary.goals
        fields = goals["field"][people["goal"]]
        for field in np.unique(fields[fields >= 0]).tolist():
            chosen = fields == field
            people["facing"][chosen] = self._wayfinding.fields.directions(
                field, people["position"][chosen]
            )

    def _publish(self, time: float) -> None:
        people, director = self._population.people, self._director
        if people is not (floor := self._floor).people:
            floor.people, floor.events = people, np.empty(len(people), np.uint8)
            self._pages = [blank_agents(len(people))]
        self._pages = self._pages or blank_pages(len(people))
        self.agents = self._pages.pop()
        walkers = stepping.end_tick(floor, self.agents)
        self.signal = self._giving_way.walkers.signal
        if self._others.people:
            self.signal = self.signal | priority_signal(people[people["pressure"] > 0])
        if len(director.rings):
            self.signal = self.signal | {"rings": director.rings.tolist()}
        if self._some_party and self._others.vehicles:
            parties = parties_near_robots(people, vehicles_in(self._others))
            self.signal = self.signal | {"parties": parties}
        self.finished = not (
            walkers
            or (len(people) and not self._some_rest)
            or director.expects_cue
            or director.busy
            or self._population.more_to_come(time)
        ) and self._wayfinding.itinerary.all_at_rest(people)

    def summary(self) -> dict[str, Any]:
        population = self._population
        summary = self._metrics.summary(population.people, population.created)
        summary |= self._director.summary()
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
