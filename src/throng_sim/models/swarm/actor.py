"""The swarm as an actor."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.errors import InputError
from throng_sim.core.vectors import as_points
from throng_sim.models.actor import Actor, Incident, Sketch
from throng_sim.models.shared.others import NOBODY, bodies_of, other_discs
from throng_sim.models.shared.traffic.claims import Precedence
from throng_sim.models.shared.traffic.drivers import Driver
from throng_sim.models.stage import Snapshot, Stage
from throng_sim.models.swarm import placement
from throng_sim.models.swarm.config import SwarmConfig
from throng_sim.models.swarm.formation import Formation
from throng_sim.models.swarm.giving_way import PATIENCE, Journey
from throng_sim.models.swarm.guidance import Guidance
from throng_sim.models.swarm.law import Law
from throng_sim.models.swarm.metrics import SwarmMetrics
from throng_sim.models.swarm.others import keep_out_radii, threatening, within_reach
from throng_sim.models.swarm.parameters import parameters_for
from throng_sim.models.swarm.yaw import turn_yaws
from throng_sim.planning.free_space import check_point
from throng_sim.world.agents import Kind, new_agents, with_motion
from throng_sim.world.grid import Grid
from throng_sim.world.regions import Region
from throng_sim.world.schema import Point

# Without a goal, a swarm has finished once its diameter holds steady.
_SETTLING_SECONDS = 10.0  # s; chosen to outlast a pause in gathering
_SETTLING_TIME_CONSTANTS = 0.4  # of 1/attraction, if that is longer: weak attraction acts slowly
_SETTLED_SHARE = 0.01  # of the diameter; a smaller change is jostling
_SETTLED_METRES = 0.001  # the same, for a swarm that shrinks to a point
_ARRIVED_WITHIN = 0.02  # m from its stopping point at which an agent that brakes counts as there


class Swarm(Actor):
    def __init__(self, config: SwarmConfig, stage: Stage) -> None:
        self._config, self._name, self._dt = config, stage.name, stage.dt
        self.goal_topic = placement.goal_topic(config, stage)
        law = Law(*(float(getattr(config, key)) for key in Law._fields))
        self._gathering, self._travelling = (
            parameters_for(config, stage.dt, travelling=travelling) for travelling in (False, True)
        )
        places, guidance = placement.place_and_plan(config, stage, self._travelling)
        self._formation = Formation(law, self._gathering, stage.opening.walls, places)
        self._metrics = SwarmMetrics(config.body_radius, config.gathered_within)
        self._journey = Journey(self._formation, self._travelling, stage.opening.grid, guidance)
        self._driver = Driver(self._journey, stage, Precedence.SWARM, PATIENCE, config.height)
        self._steady_since, self._steady_diameter = 0.0, math.inf
        self._yaws = np.zeros(len(places))
        agents = new_agents(len(places), Kind.SWARM)
        agents["id"], agents["radius"] = stage.first_id + np.arange(len(places)), config.body_radius
        agents["z"] = config.height
        self.agents = with_motion(agents, places, 0 * places, self._yaws)
        self._near = agents[:0]
        self._landings: Mapping[int, complex] = {}
        placement.warn_of_collisions(stage.entry, config, law, self._gathering)
        if (clusters := self._formation.forest.clusters) > 1:
            advice = "make start smaller, or raise count or sight"
            message = f"starts as {clusters} clusters that cannot see each other; {advice}"
            placement.warn(stage.entry, message)

    def see(self, now: Snapshot) -> None:
        formation = self._formation
        places = formation.places
        if len(now.states) > 1:
            everyone = other_discs(now, (self._name,), self._config.height)
            self._near = within_reach(formation.params, formation.stops, everyone, self._dt)
            self._metrics.note_contacts(now.time, places, self._near)
        self._metrics.note_shape(now.time, now.walls, places, places[formation.forest.parents < 0])

    def step(self, now: Snapshot) -> None:
        self._driver.update(now)
        self.signal = self._driver.signal
        formation, journey = self._formation, self._journey
        before, guidance = formation.places, journey.guidance
        formation.params = params = self._travelling if guidance else self._gathering
        others, keep_out, threatened = NOBODY, NOBODY.radii, False
        if len(self._near):
            others = bodies_of(self._near)
            keep_out = keep_out_radii(others, self._dt)
            threatened = threatening(params, others, keep_out, formation.stops)
        if threatened and journey.resting and guidance:
            journey.resting = False
            guidance.reset_progress()
        steps = range(round(self._dt / params.step))
        if journey.resting:
            for _ in steps:
                formation.brake()
        else:
            for _ in steps:
                formation.step(guidance, others, keep_out, threatened=threatened)
                if others is not NOBODY:
                    others = others._replace(places=others.places + params.step * others.velocities)
            if guidance:
                guidance.note_progress(now.time, formation.stops)
                journey.resting = guidance.settled and not threatened
        velocities = (formation.places - before) * (1 / self._dt)
        turn_yaws(self._yaws, velocities, self._dt)
        self.agents = with_motion(self.agents, formation.places, velocities, self._yaws)
        self._note_finish(round(now.time + self._dt, 9))

    def _note_finish(self, time: float) -> None:
        journey = self._journey
        if to_goal := journey.to_goal:
            if journey.arrival_time is None and journey.guidance is to_goal and to_goal.settled:
                glides = np.abs(self._formation.stops - self._formation.places)
                journey.arrival_time = time if glides.max() < _ARRIVED_WITHIN else None
            self.finished = journey.arrival_time is not None
            return
        diameter, attraction = self._metrics.diameter, self._config.attraction
        if abs(diameter - self._steady_diameter) > max(_SETTLED_SHARE * diameter, _SETTLED_METRES):
            self._steady_diameter, self._steady_since = diameter, time
        slowest = _SETTLING_TIME_CONSTANTS / attraction if attraction else 0.0
        self.finished = time - self._steady_since > max(_SETTLING_SECONDS, slowest)

    def redirect(self, goal: Point) -> None:
        goal = (float(goal[0]), float(goal[1]))
        placement.check_goal(goal)
        journey = self._journey
        check_point(journey.grid, goal, self._travelling.radius)
        to_goal = Guidance(self._travelling, complex(*goal), journey.grid, self._formation.places)
        if not to_goal.reachable:
            raise InputError(placement.no_route_message(to_goal.goal, self._travelling))
        journey.head_for(to_goal)
        journey.arrival_time, self.finished = None, False

    def lift(self, places: Mapping[int, complex], taken: Floats) -> None:
        self._landings = places

    def map_changed(self, grid: Grid) -> None:
        journey, formation, params = self._journey, self._formation, self._travelling
        places = formation.places.copy()
        places[list(self._landings)] = list(self._landings.values())
        formation.relink(grid.walls, places)
        before, journey.grid, self._steady_diameter = journey.to_goal, grid, math.inf
        journey.resume()
        if before and before.reachable and not journey.guidance:
            message = placement.no_route_message(before.goal, params)
            waits = "the swarm waits for a change of map or goal"
            placement.warn(self._name, f"{message} now; {waits}")

    def summary(self) -> dict[str, Any]:
        journey = self._journey
        to_goal = journey.to_goal
        return self._metrics.summary() | {
            "arrived": journey.arrival_time is not None,
            "arrival_time": journey.arrival_time,
            "distance_to_goal": abs(journey.place() - to_goal.goal) if to_goal else None,
            **self._driver.standstills.summary(),
        }

    def incidents(self) -> dict[str, list[Incident]]:
        known = self._metrics.incidents()
        return self._driver.standstills.incidents(known, "arrived", "arrival_time")

    def sketch(self) -> Sketch:
        if not (to_goal := self._journey.to_goal):
            return Sketch()
        path, goal = to_goal.route.path, to_goal.goal
        routes = [as_points(path)] if len(path) > 1 else []
        return Sketch(routes, {"goal": Region(points=[(goal.real, goal.imag)])})

    def set_points(self) -> Mapping[int, int]:
        ids = self.agents["id"].tolist() if self._config.set_points else []
        return {agent_id: number for number, agent_id in enumerate(ids)}
