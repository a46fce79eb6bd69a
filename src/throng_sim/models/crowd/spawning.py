"""New people: those of the start, and those whom sources emit."""

import math
import zlib
from dataclasses import dataclass

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.crowd.behaviours.right_of_way import NO_PRIORITY
from throng_sim.models.crowd.config import SPREAD_CUT_OFF, Group
from throng_sim.models.crowd.itinerary import UNTIL_CUE, Itinerary
from throng_sim.models.crowd.state import PERSON, STANDING, WALKING, Table
from throng_sim.models.shared.spread import Spread

_SLOWEST = 0.3  # of the mean speed, unless `min` is given; so a wide spread stops nobody
_TRIES = 24  # places that a source tries for one party in one tick, before it waits for room
_LEAST_GAP = 1e-3  # metres from a new person to anyone, so that float32 shows no overlap
_AMPLE_GAP = 0.5  # metres; more is no better, or people would only appear at a source's edges


def draws(spread: Spread, count: int, rng: np.random.Generator) -> Floats:
    """Pairs lie on opposite sides of the mean, so that even a few have the mean asked for."""
    half = rng.standard_normal(-(-count // 2))
    return spread.at(rng.permutation(np.concatenate((half, -half))[:count]), SPREAD_CUT_OFF)


def new_people(
    number: int,
    group: Group,
    places: Floats,
    time: float,
    itinerary: Itinerary,
    rng: np.random.Generator,
) -> Table:
    """People of group `number` at (n, 2) places, with slots from 0 and no ids yet."""
    people = np.zeros(len(places), PERSON)
    slots = np.arange(len(places))
    party, parties = slots // group.party, -(-len(places) // group.party)
    people["position"] = people["tick_start"] = people["stall_origin"] = (
        places[:, 0] + 1j * places[:, 1]
    )
    people["facing"], people["priority"], people["start_time"] = 1.0, NO_PRIORITY, time
    people["group"], people["radius"] = number, group.radius
    people["slot"], people["party"] = slots, party * group.party
    people["party_size"] = np.minimum(len(places) - people["party"], group.party)
    slowest = group.speed.min or _SLOWEST * group.speed.typical
    speeds = np.maximum(draws(group.speed, parties, rng), slowest)
    people["free_speed"] = speeds[party]
    seeds = rng.integers(2**32, size=parties)
    people["seed"] = seeds[party]
    if group.party > 1:  # by the place too, or the lone party of every scene would look alike
        marks = [zlib.crc32(place.tobytes()) for place in places[:: group.party]]
        people["formation"] = (seeds ^ marks)[party]
    people["goal"] = np.array([itinerary.first_stop(number, n) for n in seeds.tolist()])[party]
    if not (group.goals or group.follow):
        people["mode"], people["wait_until"] = STANDING, math.inf
    elif group.when and not group.rate:
        people["mode"], people["wait_until"] = STANDING, UNTIL_CUE
    elif not group.rate and group.delay.highest(SPREAD_CUT_OFF) > 0:
        people["wait_until"] = draws(group.delay, parties, rng)[party]
        people["mode"] = np.where(people["wait_until"] > 0, STANDING, WALKING)
    return people


@dataclass
class Source:
    """Emits a party whenever one is due and there is room; those kept back come later."""

    number: int
    group: Group
    opens: float
    spawn_points: Floats
    """(n, party, 2) places."""
    cued: float = 0.0
    """The time from which `opens` and `until` count; infinite until the cue of `when`."""
    emitted: int = 0

    def __post_init__(self) -> None:
        self._schedule()

    def exhausted(self, time: float) -> bool:
        size, until = self.group.size, self.group.until
        over = until is not None and time - self.cued > until
        return over or (size is not None and self.emitted >= size)

    def due(self, time: float) -> bool:
        waited = self._next_at <= time - self.cued + 1e-9
        return waited and not self.exhausted(time) and len(self.spawn_points) > 0

    def _schedule(self) -> None:
        """Seconds from the cue to the next party; infinite if there is none."""
        group = self.group
        next_at = self.opens + self.emitted / (group.rate or math.inf)
        last = (
            self.emitted >= (group.size or math.inf) or next_at >= (group.until or math.inf) - 1e-9
        )
        self._next_at = math.inf if last else float(next_at)

    def emit(self, time: float, taken: Floats, rng: np.random.Generator) -> list[Floats]:
        """The places of each party that appears now, clear of (m, 3) x, y, radius."""
        parties = []
        radius, places = self.group.radius, self.spawn_points.reshape(-1, 2)
        margin = (taken[:, 2] + radius)[:, None]
        near = (taken[:, :2] > places.min(axis=0) - margin) & (
            taken[:, :2] < places.max(axis=0) + margin
        )
        taken = taken[near.all(axis=1)]
        while self.due(time):
            size = min(self.group.party, (self.group.size or 2**62) - self.emitted)
            tries = self.spawn_points[rng.integers(len(self.spawn_points), size=_TRIES), :size]
            apart = np.hypot(tries[..., :1] - taken[:, 0], tries[..., 1:] - taken[:, 1])
            room = (apart - taken[:, 2] - radius).min(axis=(1, 2), initial=math.inf)
            if room.max() < _LEAST_GAP:
                break
            parties.append(tries[np.minimum(room, _AMPLE_GAP).argmax()])
            taken = np.vstack((taken, np.column_stack((parties[-1], np.full(size, radius)))))
            self.emitted += size
            self._schedule()
        return parties
