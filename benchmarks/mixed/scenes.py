"""A seeded scene on any map: robots, convoys, swarms, wanderers, an evacuation, and doors."""

import math
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.errors import InputError
from throng_sim.planning.flow_field import STRAIGHT, flow_field
from throng_sim.planning.free_space import standing_room
from throng_sim.planning.polyline import Polyline
from throng_sim.sim.loading import scenario_from
from throng_sim.sim.simulation import Simulation
from throng_sim.world.grid import Grid

_DISTRICT = 14.0  # metres of walking from a random hub; on a large map they would else never meet
_WIDEST_BODY = 0.33  # metres of radius for which the district is in one piece
_ROOMY = 0.55  # metres from a wall at a start or a goal
_APART = 2.0  # metres between any two starts, and between any two goals
_SHORTEST_TRIP = 5.0  # metres, in a straight line
_LEAST_DISTRICT = 7.0  # metres across, below which those two shrink with it
_WANDERERS, _FLOOR_EACH = 40, 2.5  # people, but on a small floor only one to so many m²
_SECOND = 0.3  # the chance of a second convoy, swarm or robot, which makes the first's trip back
_DOOR = (0.3, 2.0)  # metres along and across a route
_LOAD_SIDES = (0.5, 2.0)  # metres; half of what shuts is such a dropped load, and not a door
_SHUT_AT, _SHUT_FOR = (1.0, 15.0), (5.0, 20.0)  # seconds
_DRAWS = 200  # of a scene, before a map counts as too small for one
_TRIES = 200  # of a trip


def mixed_scene(grid: Grid, seed: int, dt: float = 0.05) -> dict[str, Any]:
    """A scenario's keys, but for the map; an `InputError` if the actors fit nowhere on it."""
    rng = np.random.default_rng(seed)
    for _ in range(_DRAWS):
        with suppress(InputError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            scene = {"seed": seed, "dt": dt, "actors": _actors(grid, rng)}
            return scene | {"events": _doors(Simulation(scenario_from(scene, grid=grid)), rng)}
    raise InputError("this map has no room for a scene with every kind of actor")


def _actors(grid: Grid, rng: np.random.Generator) -> dict[str, Any]:
    district, area = _district(grid, rng)
    trips = _Trips(district, rng)
    actors: dict[str, Any] = {}
    for name, entry in (("robot", _robot), ("carts", _convoy), ("swarm", _swarm)):
        start, goal = trips.new()
        actors[name] = entry(start, goal, rng)
        if rng.random() < _SECOND:
            actors[f"{name}_back"] = entry(*trips.new(goal, start), rng)
    start, goal = trips.new()
    actors["drill"] = {
        "type": "evacuation",
        "count": int(rng.integers(5, 16)),
        "start": {"circle": [*start, 2.0]},
        "exits": {"out": {"circle": [*goal, 0.5]}},
    }
    everywhere = {"rect": [*district.min(axis=0).tolist(), *district.max(axis=0).tolist()]}
    count = min(_WANDERERS, int(area / _FLOOR_EACH))
    group = {"count": count, "start": everywhere, "goals": [everywhere], "wander": True}
    return actors | {"people": {"type": "crowd", "groups": [group]}}


def _robot(start: list[float], goal: list[float], rng: np.random.Generator) -> dict[str, Any]:
    pose = [*start, round(rng.uniform(-math.pi, math.pi), 2)]
    return {"type": "robot", "start": pose, "goal": goal, "controller": "builtin"}


def _convoy(start: list[float], goal: list[float], rng: np.random.Generator) -> dict[str, Any]:
    keys = {
        "count": int(rng.integers(2, 6)),
        "gap": rng.choice([0.6, 1.0, 1.0, 1.5]).item(),
        "law": rng.choice(["trail", "trail", "pursuit"]).item(),
    }
    return {"type": "convoy", "start": start, "goal": goal, "goal_topic": None, **keys}


def _swarm(start: list[float], goal: list[float], rng: np.random.Generator) -> dict[str, Any]:
    count = int(rng.integers(6, 16))
    return {"type": "swarm", "count": count, "start": {"circle": [*start, 0.55]}, "goal": goal}


def _district(grid: Grid, rng: np.random.Generator) -> tuple[Floats, float]:
    """(n, 2) roomy places that are joined to a random hub, and the square metres of floor there."""
    roomy = standing_room(grid, _ROOMY)
    if not len(hubs := np.argwhere(roomy)):
        raise InputError("no room")
    row, col = rng.choice(hubs)
    costs = flow_field(standing_room(grid, _WIDEST_BODY), [row], [col])
    near = costs < _DISTRICT / grid.resolution * STRAIGHT
    return grid.centres(*np.nonzero(near & roomy)), near.sum() * grid.resolution**2


class _Trips:
    def __init__(self, places: Floats, rng: np.random.Generator) -> None:
        self._places, self._rng = places, rng
        self._scale = min(np.ptp(places, axis=0).max() / _LEAST_DISTRICT, 1.0)
        self._starts: list[list[float]] = []
        self._goals: list[list[float]] = []

    def new(self, *near: list[float]) -> tuple[list[float], list[float]]:
        """A start and a goal, clear of the others; with `near`, just those if they are."""
        for attempt in range(_TRIES):
            start, goal = near if near and not attempt else self._two_places()
            if (
                math.dist(start, goal) >= _SHORTEST_TRIP * self._scale
                and all(math.dist(start, other) >= _APART * self._scale for other in self._starts)
                and all(math.dist(goal, other) >= _APART * self._scale for other in self._goals)
            ):
                self._starts.append(start)
                self._goals.append(goal)
                return start, goal
        raise InputError("no room")

    def _two_places(self) -> list[list[float]]:
        return list(self._rng.choice(self._places, 2).round(3).tolist())


def _doors(simulation: Simulation, rng: np.random.Generator) -> list[dict[str, Any]]:
    """Up to two that shut across someone's route, perhaps on them, and open again."""
    routes = [route for actor in simulation.actors.values() for route in actor.sketch().routes]
    events = []
    for number in rng.integers(0, len(routes), rng.integers(0, 3)):
        route = Polyline(routes[number])
        arc = rng.uniform(0.3, 0.8) * route.length
        here, onward = (complex(*route.at(arc + more)) for more in (0.0, _DOOR[0]))
        sides = np.array(_DOOR) if rng.random() < 0.5 else rng.uniform(*_LOAD_SIDES, 2)
        along, across = sides / 2 * (1, 1j) * (onward - here) / abs(onward - here)
        corners = here + np.array([along + across, across - along, -along - across, along - across])
        door = {"polygon": np.column_stack((corners.real, corners.imag)).round(2).tolist()}
        shut = round(rng.uniform(*_SHUT_AT), 1)
        opens = round(shut + rng.uniform(*_SHUT_FOR), 1)
        events += [{"at": shut, "block": door}, {"at": opens, "unblock": door}]
    return events
