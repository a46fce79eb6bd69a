"""Keeps the flow fields up to date as the map changes, vehicles park, and followed agents move."""

import math
from functools import partial

import numpy as np

from throng_sim.core.arrays import Floats, Ints, Mask
from throng_sim.core.errors import InputError, Problems
from throng_sim.models.crowd.config import CrowdConfig, Group
from throng_sim.models.crowd.fields import Destination, Fields
from throng_sim.models.crowd.itinerary import WANDER_POINTS, Itinerary, stops_of
from throng_sim.models.crowd.others import Others, vehicles_in
from throng_sim.models.crowd.placement import fitting, sample
from throng_sim.models.crowd.state import OTHER_AGENT
from throng_sim.models.shared.placement import Allowed
from throng_sim.models.stage import Snapshot, Stage
from throng_sim.planning.free_space import misfit, nearest_free
from throng_sim.world.agents import IDS_PER_ACTOR
from throng_sim.world.grid import Grid
from throng_sim.world.regions import Region

_PARKED = 0.1  # m/s below which a vehicle counts as parked
_MOVED = 0.4  # metres that a vehicle or a followed agent moves before a field is out of date
_REBUILD_EVERY = 1.0  # seconds, at most; a field of a large map takes many ticks' time
_FOLLOWERS_SPREAD = 1.5  # radii, times the root of their number: how far back followers stand
_FAULT_SAMPLES = 2000  # points of a start, tried to find which goal cannot be reached
_START_SAMPLES = 200  # points of a start, enough to tell its largest connected part


class Wayfinding:
    def __init__(self, config: CrowdConfig, stage: Stage, step: float, problems: Problems) -> None:
        self._config, self._stage = config, stage
        stops = [
            stops_of(n, group, self._wander_points(group)) for n, group in enumerate(config.groups)
        ]
        self.itinerary = Itinerary(config.groups, stops, step)
        self._followed: dict[int, str] = {}
        for number, group in enumerate(config.groups):
            if group.follow:
                with problems.under(f"groups.{number}.follow.actor"):
                    self._followed[number] = other_actors(stage, group.follow.actor)[0]
        self._field_of: list[int] = self.itinerary.goals["field"].tolist()
        self.use(stage.opening.grid)
        self._check_goals(problems)

    def use(self, grid: Grid | None) -> None:
        """Build every field anew."""
        self._grid = grid
        self._parked = np.zeros(0, OTHER_AGENT)
        self.detoured: set[int] = set()
        """The fields that lead round parked vehicles."""
        self._rebuilt: dict[int | None, float] = {}  # when, by followed group; None is detours
        self.fields = Fields(self._config, self.itinerary.destinations, grid, self._stage.terrain)
        for field in range(len(self.fields.destinations)):
            self.fields.build(field)
        self.itinerary.use(self.fields)

    def allowed(self, number: int) -> Allowed:
        """Picks the places from which a group can reach all its goals."""
        group = self._config.groups[number]
        if not group.goals:
            plain = group.start.points or self._grid is not self._stage.opening.grid
            return _anywhere if plain else self._main_part(group)
        fields = {self._field_of[row] for row in self.itinerary.needed_at_first(number)}

        def reach_all(points: Floats) -> Mask:
            found = np.ones(len(points), np.bool_)
            for field in fields:
                found &= self.fields.reaches(field, points)
            return found

        return reach_all

    def check_start(self, number: int) -> None:
        """Raise an `InputError` that names a goal to which there is no way from the start."""
        group, problems = self._config.groups[number], Problems()
        rng = np.random.default_rng(0)  # only picks the wording of a message
        places = sample(group.start, _FAULT_SAMPLES, self._grid, rng, self._fits(group))
        for row in self.itinerary.needed_at_first(number):
            stop = self.itinerary.stops[row]
            if stop.region and len(places) and len(self.fields.goal_nodes(self._field_of[row])[0]):
                reached = self.fields.reaches(self._field_of[row], places)
                if not (reached.all() if group.start.points else reached.any()):
                    start = (
                        tuple(places[reached.argmin()].tolist())
                        if group.start.points
                        else group.start
                    )
                    message = (
                        f"cannot be reached from {start} by a body of radius {group.radius:g} m"
                    )
                    problems.add(stop.key, f"{stop.region} {message}; move it, or open a way")
        problems.raise_any()

    def has_goals_in_walls(self, number: int) -> bool:
        return number in self._misplaced

    def detour(self, time: float, others: Others, goals: Ints) -> None:
        """Route round parked vehicles toward `goals`, and stop doing so once they drive on."""
        if not self._config.behaviours.detours or not (len(goals) or self.detoured):
            return
        if time < self._rebuilt.get(None, -math.inf) + _REBUILD_EVERY:
            return
        self._rebuilt[None], vehicles = time, vehicles_in(others)
        parked = vehicles[np.abs(vehicles["velocity"]) < _PARKED]
        moved = np.abs(self._parked["position"][:, None] - parked["position"]) > _MOVED
        left, came = moved.all(axis=1).any(), moved.all(axis=0).any()
        blocked = {self._field_of[row] for row in goals.tolist()} - {-1}
        were_detoured = self.detoured
        if left:  # whoever another still holds up will say so again
            for field in sorted(self.detoured - blocked):
                self.fields.build(field)
            self.detoured = set()
        if left or (came and blocked):
            self._parked, stale = parked, blocked | self.detoured
        else:
            stale = blocked - self.detoured
        self.detoured = (self.detoured | blocked) if len(self._parked) else set()
        for field in sorted(stale if len(self._parked) else stale & were_detoured):
            self.fields.build(field, self._parked)

    def track(self, now: Snapshot, lost_sight: Ints) -> None:
        """Move the goals of followers, and their fields if any of these groups needs one."""
        for number, name in self._followed.items():
            group, row = self._config.groups[number], self.itinerary.rows[number][0]
            assert group.follow
            agents, goal, field = (
                now.states[name].agents,
                self.itinerary.goals[row],
                self._field_of[row],
            )
            found = agents[agents["id"] % IDS_PER_ACTOR == group.follow.agent]
            goal["field"] = field if len(found) else -1
            if not len(found):
                continue
            at = float(found["x"][0]), float(found["y"][0])
            reach = float(found["radius"][0]) + group.radius + group.follow.distance
            goal["point"], goal["reach"] = complex(*at), reach
            goal["crowd_reach"] = reach + _FOLLOWERS_SPREAD * group.radius * math.sqrt(
                group.size or 1
            )
            if (
                number in lost_sight
                and now.time >= self._rebuilt.get(number, -math.inf) + _REBUILD_EVERY
            ):
                target = nearest_free(self._grid, at, group.radius) or at
                before = self.fields.destinations[field]
                if (
                    number not in self._rebuilt
                    or math.dist(before.region.outline()[0], target) > _MOVED
                ):
                    self.fields.move_goal(field, Region(points=[target]))
                    self.fields.build(field, self._parked if field in self.detoured else None)
                self._rebuilt[number] = now.time

    def _fits(self, group: Group) -> Allowed:
        return lambda points: fitting(self._stage.opening.grid, points, group.radius)

    def _wander_points(self, group: Group) -> list[Region]:
        """Places in a wanderer's only goal."""
        if not group.wander or len(group.goals) != 1:
            return []
        grid, rng, area = self._stage.opening.grid, self._stage.rng, group.goals[0].region
        if area.points:
            return [Region(points=[point]) for point in area.points]
        joined, roomy = self._main_part(group), 2 * group.radius
        places = sample(
            area, WANDER_POINTS, grid, rng, lambda at: fitting(grid, at, roomy) & joined(at)
        )
        return [Region(points=[(x, y)]) for x, y in places.tolist()]

    def _main_part(self, group: Group) -> Allowed:
        """Picks the places that are joined to most of the group's start, and not sealed pockets."""
        grid = self._stage.opening.grid
        starts = sample(group.start, _START_SAMPLES, grid, self._stage.rng, self._fits(group))
        best: Allowed = _anywhere
        most, unsorted = 0, np.ones(len(starts), np.bool_)
        while grid and np.count_nonzero(unsorted) > most:
            first = int(unsorted.argmax())
            origin = Destination(Region(points=[tuple(starts[first])]), group.radius, False)
            probe = Fields(self._config, [origin], grid, None)
            probe.build(0)
            joined = probe.reaches(0, starts)
            if np.count_nonzero(joined) > most:
                best, most = partial(probe.reaches, 0), int(np.count_nonzero(joined))
            unsorted &= ~joined
            unsorted[first] = False
        return best

    def _check_goals(self, problems: Problems) -> None:
        self._misplaced: set[int] = set()
        for stop, field in zip(self.itinerary.stops, self._field_of, strict=True):
            if stop.region and self._grid and not len(self.fields.goal_nodes(field)[0]):
                radius = self._config.groups[stop.group].radius
                fault = stop.region.points and misfit(self._grid, stop.region.points[0], radius)
                no_room = (
                    f"{stop.region} has no place where a body of radius {radius:g} m can stand"
                )
                problems.add(stop.key, fault.message if fault else no_room)
                self._misplaced.add(stop.group)
        for number, patch in enumerate(self._config.terrain):
            if self._grid and not len(patch.region.cells(self._grid)[0]):
                problems.add(f"terrain.{number}.region", f"{patch.region} lies off the map")


def _anywhere(points: Floats) -> Mask:
    return np.ones(len(points), np.bool_)


def other_actors(stage: Stage, name: str) -> list[str]:
    """The whole names meant by `name`, which must not be this crowd's own."""
    found = stage.actors_called(name)
    if stage.name in found:
        raise InputError(f"'{name}' is this crowd itself; name another actor")
    return found
