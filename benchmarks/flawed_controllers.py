"""One careful controller, and that controller with each of six flaws, for `hunts.py`.

It drives straight at the goal, as fast as leaves it able to stop short of wherever anyone may be.
"""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

from throng_sim import Command, Observation

SPEED, BRAKING, GAP = 1.0, 1.5, 0.2  # m/s, m/s², and metres to leave between rims
HORIZON = [0.25 * step for step in range(13)]  # seconds ahead at which people are predicted


class Person(NamedTuple):
    """In the robot's frame, with x ahead."""

    place: complex
    velocity: complex
    reach: float
    """Metres between centres at which they would touch."""


People = list[Person]


def people_in(seen: Observation) -> People:
    back, here = cmath.rect(1.0, -seen.yaw), complex(seen.x, seen.y)
    return [
        Person((complex(x, y) - here) * back, complex(vx, vy) * back, radius + seen.radius)
        for _, x, y, _, _, vx, vy, radius, *_ in seen.agents.tolist()
    ]


def room_ahead(person: Person, horizon: list[float]) -> float:
    """Metres to the nearest point of our lane that the person will take up."""
    room = math.inf
    for time in horizon:
        place = person.place + time * person.velocity
        if abs(place.imag) < person.reach + GAP and place.real > 0 and person.place.real > 0:
            room = min(room, place.real - person.reach - GAP)
    return room


def controller(
    heeded: Callable[[People], People] = list,
    latency: float = 0.3,
    horizon: list[float] = HORIZON,
) -> Callable[[Observation], Command]:
    def control(seen: Observation) -> Command:
        room = min((room_ahead(p, horizon) for p in heeded(people_in(seen))), default=math.inf)
        lag = BRAKING * latency
        safe = math.sqrt(lag**2 + 2 * BRAKING * max(room, 0.0)) - lag
        speed = min(SPEED, safe, 2 * seen.distance(seen.goal))
        return Command(forward=speed, turn=2 * seen.bearing(seen.goal))

    return control


def only(heeds: Callable[[Person], bool]) -> Callable[[People], People]:
    return lambda people: [person for person in people if heeds(person)]


careful = controller()
blind_sector = controller(only(lambda p: not 0.55 < cmath.phase(p.place) < 0.7))
no_heed_for_standing_aside = controller(
    only(lambda p: abs(p.velocity) > 0.05 or abs(p.place.imag) < 0.37)
)
no_heed_for_running = controller(only(lambda p: abs(p.velocity) < 2.7))
no_latency = controller(latency=0.0)
short_foresight = controller(horizon=HORIZON[:5])
nearest_only = controller(lambda people: sorted(people, key=lambda p: abs(p.place))[:1])

FLAWS = (
    *("blind_sector", "no_heed_for_standing_aside", "no_heed_for_running"),
    *("no_latency", "short_foresight", "nearest_only"),
)
