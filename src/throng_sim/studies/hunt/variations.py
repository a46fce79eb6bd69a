"""The ranges that a hunt chooses by itself: when, where and how fast people walk, and whether they
look up. All are within what people do."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.crowd.config import CrowdConfig, Group
from throng_sim.models.robot.config import RobotConfig
from throng_sim.sim.overrides import overridden
from throng_sim.sim.scenario import Scenario
from throng_sim.studies.engine.ranges import Range
from throng_sim.studies.engine.source import Data
from throng_sim.studies.hunt.aiming import Crossing, aimed_delay, aimed_stop, crossing
from throng_sim.studies.hunt.parameters import Parameter
from throng_sim.world.regions import Region
from throng_sim.world.walls import way_clear

_FEW = 4  # people, who may run or stop as one; a larger group only walks
_SPEEDS_OF_FEW = (0.3, 3.0)  # metres a second: from a shuffle to a jog
_SPEEDS_OF_MANY = (0.7, 1.8)  # from a stroll to a hurry
_SHIFTS = np.arange(1.5, 0.0, -0.25)  # metres by which a place may move; the largest that is free
_DELAYS = (2.0, 15.0)  # seconds: the least and the most for the longest delay
_LEAD = 1.0  # seconds by which people who time themselves by the robot may be earlier or later
_STOPS_AT = (0.1, 1.9)  # share of the first leg at which people stop; from 1 up they do not
_INATTENTION = 4  # the power of an even setting; half of all groups then have under 0.07
_STOP = 8.0  # seconds for which they stand there, as to look at a telephone

Keys = dict[str, Any]
Edit = Callable[[Keys, Group, float], Keys]
"""From a group's keys as they are so far, the group as it was, and a value: the keys to change."""


class _Variation(NamedTuple):
    name: str
    ends: tuple[float, float]
    edit: Edit
    pick: Callable[[Keys, Group, float, Floats], float] | None = None
    """As a parameter's, from the group's keys so far and the group as it was."""


def people_parameters(scenario: Scenario) -> list[Parameter]:
    """In the order in which they are to be set."""
    parameters = []
    for entry, config in scenario.actors.items():
        for number, group in enumerate(config.groups if isinstance(config, CrowdConfig) else ()):
            for name, (low, high), edit, pick in _variations(group, scenario):
                if low < high:
                    put = partial(_put, entry, number, group, edit)
                    span = Range(f"{entry}.groups.{number}.{name}", low, high, put)
                    picked = pick and partial(_pick, entry, number, group, pick)
                    parameters.append(Parameter(span, f"{entry}/{number}", picked))
    return parameters


def _pick(
    entry: str, number: int, group: Group, pick: Any, setting: float, data: Data, course: Floats
) -> float:
    return float(pick(data["actors"][entry]["groups"][number], group, setting, course))


def _put(entry: str, number: int, group: Group, edit: Edit, data: Data, value: float) -> Data:
    keys = data["actors"][entry]["groups"][number]
    return overridden(data, {f"actors.{entry}.groups.{number}": keys | edit(keys, group, value)})


def _variations(group: Group, scenario: Scenario) -> Iterator[_Variation]:
    few, cue, walks = (group.size or _FEW + 1) <= _FEW, group.when, group.goals or group.follow
    direct = few and group.goals and not (group.roams or group.rate or (cue and cue.meet))
    if walks:
        (slowest, fastest), usual = _SPEEDS_OF_FEW if few else _SPEEDS_OF_MANY, group.speed.typical
        yield _Variation(
            "speed", (min(slowest, usual), max(fastest, usual)), partial(_set, "speed")
        )
    if not group.ignore_robot:
        yield _Variation("attention", (0.0, 1.0), partial(_set, "attention"), _mostly_low)
    for axis, name in enumerate("xy"):
        if few or not group.goals:
            room = _room(group.start, axis, group.radius, scenario)
            yield _Variation(f"start moved in {name}", room, partial(_move_start, axis))
        if direct and not (group.goals[0].queue or group.goals[0].gather):
            room = _room(group.goals[0], axis, group.radius, scenario)
            yield _Variation(f"goal moved in {name}", room, partial(_move_goal, axis))
    if cue and cue.meet:
        yield _Variation("when.lead", (max(cue.lead - _LEAD, 0.0), cue.lead + _LEAD), _set_lead)
    elif walks:
        longest, usual = _DELAYS[0] if cue else _crossing_time(scenario), group.delay.typical
        ends, aim = (max(usual - longest, 0.0), usual + longest), direct and not cue
        yield _Variation("delay", ends, partial(_set, "delay"), _on_time if aim else None)
    if direct:
        yield _Variation("stops at", _STOPS_AT, partial(_stop_on_the_way, scenario), _in_the_way)


def _mostly_low(keys: Keys, group: Group, setting: float, course: Floats) -> float:
    """Those who look up do the avoiding themselves, and hide a robot's faults."""
    return setting**_INATTENTION


def _on_time(keys: Keys, group: Group, setting: float, course: Floats) -> float:
    return aimed_delay(_crossing(keys, course), setting)


def _in_the_way(keys: Keys, group: Group, setting: float, course: Floats) -> float:
    """The upper half of the settings is not to stop."""
    return min(aimed_stop(_crossing(keys, course), 2 * setting), 1.0) if setting < 0.5 else 1.0


def _crossing(keys: Keys, course: Floats) -> Crossing:
    return crossing(*_first_leg(keys), keys["speed"], course)


def _first_leg(keys: Keys) -> tuple[complex, complex]:
    return _middle(_shape_of(keys["start"])), _middle(_shape_of(keys["goals"][0]))


def _crossing_time(scenario: Scenario) -> float:
    """Seconds that the slowest robot needs at least; people who set off later would miss it."""
    times = []
    for robot in scenario.actors.values():
        if isinstance(robot, RobotConfig):
            way = [robot.start, *robot.goals, *filter(None, [robot.goal])]
            times.append(sum(math.dist(a[:2], b[:2]) for a, b in pairwise(way)) / robot.max_speed)
    return round(float(np.clip(max(times, default=0.0), *_DELAYS)), 1)


def _room(region: Region, axis: int, radius: float, scenario: Scenario) -> tuple[float, float]:
    """How far a region can move each way before its middle meets a wall."""
    middle, grid = _middle(region), scenario.grid
    starts = [complex(*point) for point in region.points or ()] or [middle]

    def free(shift: float) -> bool:
        step = shift * (1, 1j)[axis]
        return not grid or all(way_clear(grid.walls, at, at + step, radius) for at in starts)

    back, forth = (next(filter(free, (side * _SHIFTS).tolist()), 0.0) for side in (-1, 1))
    return back, forth


def _middle(region: Region) -> complex:
    return complex(*np.mean(region.bounds(), axis=0))


def _set(key: str, keys: Keys, group: Group, value: float) -> Keys:
    return {key: value}


def _set_lead(keys: Keys, group: Group, value: float) -> Keys:
    return {"when": keys["when"] | {"lead": value}}


def _move_start(axis: int, keys: Keys, group: Group, metres: float) -> Keys:
    return {"start": _moved(keys["start"], axis, metres)}


def _move_goal(axis: int, keys: Keys, group: Group, metres: float) -> Keys:
    first, *rest = keys["goals"]
    return {"goals": [_moved(first, axis, metres), *rest]}


def _shape_of(written: Any) -> Region:
    """Of a region or a goal, in any of the ways to write it."""
    if isinstance(written, dict):
        written = {key: written[key] for key in Region.model_fields.keys() & written.keys()}
    return Region.model_validate(written)


def _moved(written: Any, axis: int, metres: float) -> Any:
    ((shape, numbers),) = _shape_of(written).model_dump(exclude_none=True).items()
    moved = np.array(numbers, np.float64)
    moved[..., axis : 2 if shape == "circle" else None : 2] += metres
    moved = moved.round(6).tolist()
    return written | {shape: moved} if isinstance(written, dict) else moved[0]


def _stop_on_the_way(scenario: Scenario, keys: Keys, group: Group, share: float) -> Keys:
    start, goal = _first_leg(keys)
    place, grid = start + share * (goal - start), scenario.grid
    if share >= 1 or (grid and not way_clear(grid.walls, start, place, group.radius)):
        return {}
    stop = {"points": [[round(place.real, 2), round(place.imag, 2)]], "wait": _STOP}
    return {"goals": [stop, *keys["goals"]]}
