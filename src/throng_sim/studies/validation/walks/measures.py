"""What is measured, alike of real people and of ours. Samples can be pooled over recordings."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from throng_sim.core.arrays import Floats, Ints, Vectors
from throng_sim.studies.validation.walks.recording import FRAME, RADIUS, Recording, rate

Samples = dict[str, Floats]

_PASSING = 2.0  # metres between centres; two who come this near have passed each other
_HEAD_ON = math.cos(math.radians(135))  # between two trips
_EARLY, _COLLIDING = 3.0, 0.5  # metres apart, at which two are on course to come within these
_MOVING = 0.3  # m/s; anyone slower has no heading to speak of
_FORESIGHT = 20  # frames for which a velocity is carried on
_SHUFFLES = 3
_FORMING = 30  # frames that a party has to take its shape
_MIDDLE = 2.0  # metres to either side of x = 0, over which a corridor is measured


def pooled(parts: Iterable[Samples]) -> Samples:
    found = defaultdict(list)
    for part in parts:
        for name, values in part.items():
            found[name].append(values[~np.isnan(values)])
    return {name: np.concatenate(values) for name, values in found.items()}


def samples(recording: Recording, tracks: Vectors) -> Samples:
    """`tracks` are the recording's own, or their re-enactment."""
    walkers = recording.walkers
    tracks, real = tracks[:, walkers], recording.tracks[:, walkers]
    velocities, party = rate(tracks), recording.party[walkers]
    found = {"time": np.isfinite(tracks).sum(axis=0) / np.isfinite(real).sum(axis=0)}
    if recording.vehicle is not None:
        found["cart"] = np.array([_passing(track - recording.vehicle)[0] for track in tracks.T])
    if recording.floor:
        steady = np.percentile([trip.first for trip in recording.trips], (25, 75)).astype(int)
        inside = np.abs(tracks[slice(*steady)].real) < _MIDDLE
        return found | {"corridor speed": np.abs(velocities[slice(*steady)].real[inside])}
    ways = np.array([trip.way for trip in recording.trips])[walkers]
    found |= _head_on(tracks, ways, party) | _wavering(tracks, velocities)
    return found | _collision_times(tracks, velocities, party)


def formation(tracks: Vectors) -> Samples:
    """From each member of a party to the next on their left."""
    centre, size = tracks.mean(axis=1, keepdims=True), tracks.shape[1]
    local = ((tracks - centre) * np.exp(-1j * np.angle(rate(centre))))[_FORMING:-4]
    steps = np.diff(np.take_along_axis(local, local.imag.argsort(axis=1), axis=1)).ravel()
    abreast = np.abs(steps.imag) > np.abs(steps.real)
    return {f"spacing of {size}": np.abs(steps), f"{size} abreast": abreast.astype(float)}


def pair_distribution(found: Samples, low: float, high: float) -> float:
    """How often two are so many seconds from colliding, against how often they would be if blind
    to each other (Karamouzas, Skinner and Guy 2014)."""
    seen, chance = (
        float(np.mean((low <= found[name]) & (found[name] < high)))
        for name in ("time to collision", "time to collision, shuffled")
    )
    return seen / chance


def _head_on(tracks: Vectors, ways: Vectors, party: Ints) -> Samples:
    present = np.isfinite(tracks).astype(np.float32)
    opposed = (ways[:, None] * ways.conj()).real < _HEAD_ON
    pairs = np.argwhere(np.triu((present.T @ present > 0) & opposed & (party[:, None] != party)))
    met = np.array([_passing(tracks[:, a] - tracks[:, b]) for a, b in pairs]).reshape(-1, 2)
    met = met[met[:, 0] < _PASSING]
    return {"head-on": met[:, 0], "on course": met[:, 1]}


def _passing(apart: Vectors) -> tuple[float, float]:
    """The least distance, and 1 if they were still on a collision course `_EARLY`, else 0.

    Each is NaN if it was not seen.
    """
    closing = rate(apart := apart[np.isfinite(apart)])
    apart, closing = apart[np.isfinite(closing)], closing[np.isfinite(closing)]
    nearest = int(np.abs(apart).argmin()) if len(apart) else 0
    if not 0 < nearest < len(apart) - 1:
        return math.nan, math.nan
    between = np.linspace(apart[nearest - 1 : nearest + 1], apart[nearest : nearest + 2], 6)
    misses = np.abs((apart * np.exp(-1j * np.angle(closing))).imag)
    misses = misses[:nearest][np.abs(apart[:nearest]) > _EARLY]
    return np.abs(between).min(), float(misses[-1] < _COLLIDING) if len(misses) else math.nan


def _wavering(tracks: Vectors, velocities: Vectors) -> Samples:
    """Rad/s, and metres by which people end up aside of where their velocity pointed."""
    moving = np.abs(velocities) > _MOVING
    later = np.roll(tracks, -_FORESIGHT, axis=0)[moving] - tracks[moving]
    change, velocities = rate(velocities, 4)[moving], velocities[moving]
    return {
        "turn rate": np.abs((change / velocities).imag),
        "straying": np.abs((later * np.abs(velocities) / velocities).imag),
    }


def _collision_times(tracks: Vectors, velocities: Vectors, party: Ints) -> Samples:
    """With their times shuffled, the same samples are of people who cannot see each other."""
    step = round(0.2 / FRAME)
    frames, who = np.nonzero(np.isfinite(velocities[::step]))
    states = tracks[::step][frames, who], velocities[::step][frames, who], party[who]
    shuffles = np.random.default_rng(0).permuted(np.tile(frames, (_SHUFFLES, 1)), axis=1)
    by_chance = np.concatenate([_until_touch(shuffled, *states) for shuffled in shuffles])
    return {
        "time to collision": _until_touch(frames, *states),
        "time to collision, shuffled": by_chance,
    }


def _until_touch(frames: Ints, places: Vectors, velocities: Vectors, party: Ints) -> Floats:
    """Seconds, of every two strangers in one frame; infinite if they never would."""
    order, found = np.argsort(frames, kind="stable"), [np.zeros(0)]
    for later in range(1, int(np.bincount(frames, minlength=1).max())):
        a, b = order[:-later], order[later:]
        strangers = (frames[a] == frames[b]) & (party[a] != party[b])
        a, b = a[strangers], b[strangers]
        offset, velocity = places[a] - places[b], velocities[a] - velocities[b]
        closing, excess = -(offset * velocity.conj()).real, np.abs(offset) ** 2 - (2 * RADIUS) ** 2
        root = closing**2 - np.abs(velocity) ** 2 * excess
        seconds = excess / (np.abs(closing) + np.sqrt(np.abs(root)) + 1e-12)
        found.append(np.where((closing > 0) & (excess > 0) & (root > 0), seconds, np.inf))
    return np.concatenate(found)
