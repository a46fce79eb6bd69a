"""Sends our people on the trips of measured ones, through the keys that any scenario has."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from throng_sim.core.arrays import Ints, Vectors
from throng_sim.models.crowd.social.pacing import getting_going
from throng_sim.models.robot.actor import Robot
from throng_sim.models.robot.interface import Command
from throng_sim.studies.scenes import floor, simulate
from throng_sim.studies.validation.walks.recording import (
    ABSENT,
    FRAME,
    RADIUS,
    Recording,
    Trip,
    rate,
)
from throng_sim.world.agents import motion_of

_TICKS = 2  # a frame, which makes the default tick
_DT = FRAME / _TICKS
# Frames by which people appear early and further back, so as to enter at full speed. In a
# corridor, that has to be beyond where the other stream leaves.
_RUN_IN, _CORRIDOR_RUN_IN = 10, 30
_RUN_OUT = 1.0  # metres beyond the exit, so that nobody jostles for the exact point
_EMPTY = 30  # frames with nobody about, after which the next people are simulated apart
_GOAL_DEPTH = 0.4  # metres, of a goal across a corridor
_OPEN_FIELDS = 3  # MB; without walls coarse fields do as well, and are built ten times as quickly
_TANGENT = 5  # frames of a vehicle's track that give its course before and after


def reenacted(recording: Recording) -> Vectors:
    """Our people's tracks from each entry to the exit, with any vehicle driven as it was."""
    tracks = np.full_like(recording.tracks, ABSENT)
    for people in _episodes(recording):
        _play(recording, people, tracks)
    for track, trip in zip(tracks.T, recording.trips, strict=True):
        track[: trip.first] = ABSENT
        if trip.speed and (beyond := ((track - trip.exit) / trip.way).real > 0).any():
            track[beyond.argmax() :] = ABSENT
    return tracks


def reenacted_party(real: Vectors, seed: int) -> Vectors:
    """One of our parties, alone, from the real one's first formation and at its speed."""
    centre = real.mean(axis=1)
    group = {
        "party": real.shape[1],
        "start": {"points": [_point(place) for place in real[0]]},
        "goals": [_point(centre[0] + 3 * (centre[-1] - centre[0]))],
        "speed": float(np.nanmedian(np.abs(rate(centre)))),
    }
    crowd = {"type": "crowd", "groups": [group], "field_memory": _OPEN_FIELDS}
    simulation, tracks = simulate({"people": crowd}, dt=_DT, seed=seed), []
    for _ in real:
        tracks.append(motion_of(simulation.now.agents())[0])
        for _ in range(_TICKS):
            simulation.step()
    return np.array(tracks)


def _episodes(recording: Recording) -> Iterator[Ints]:
    """People who may meet. Each costs time in every tick of their simulation, present or not."""
    firsts, lasts = np.array([(trip.first, trip.last) for trip in recording.trips]).T
    order = np.argsort(firsts, kind="stable")
    gaps = firsts[order][1:] - np.maximum.accumulate(lasts[order])[:-1]
    yield from map(np.sort, np.split(order, np.flatnonzero(gaps > _EMPTY) + 1))


def _play(recording: Recording, people: Ints, tracks: Vectors) -> None:
    """Fill in the columns of `people`."""
    run_in = _CORRIDOR_RUN_IN if recording.floor else _RUN_IN
    trips = [recording.trips[person] for person in people]
    opens = max(min(trip.first for trip in trips) - run_in - 1, 0)
    groups = [_group(trip, opens, run_in, recording.floor) for trip in trips]
    crowd: dict[str, Any] = {"type": "crowd", "groups": groups}
    actors: dict[str, dict[str, Any]] = {"people": crowd}
    grid = course = None
    if recording.floor:
        x0, y0, x1, y1 = recording.floor
        grid = floor(x1 - x0, y1 - y0, origin=(x0, y0, 0.0))
    else:
        crowd["field_memory"] = _OPEN_FIELDS
    if recording.vehicle is not None:
        course = _continued(recording.vehicle)
        actors["cart"] = {
            "type": "robot",
            "start": _point(course[opens]),
            "radius": recording.notes["vehicle_radius"],
            "drive": "omnidirectional",
            "max_speed": 20,
            "max_acceleration": 1000,
        }
    simulation = simulate(actors, grid, dt=_DT, seed=recording.seed * len(tracks) + opens)
    cart = simulation.actors.get("cart")
    for frame in range(opens + 1, len(tracks)):
        if course is not None and isinstance(cart, Robot):
            velocity = (course[frame] - course[frame - 1]) / FRAME
            cart.command(Command(forward=velocity.real, left=velocity.imag))
        for _ in range(_TICKS):
            simulation.step()
        state = simulation.now.states["people"]
        tracks[frame, people[state.agents["group"]]] = motion_of(state.agents)[0]
        if state.finished:
            break


def _group(trip: Trip, opens: int, run_in: int, corridor: list[float] | None) -> dict[str, Any]:
    head_start = run_in * FRAME - getting_going(trip.speed)
    start = _point(trip.entry - trip.way * trip.speed * head_start)
    goal: Any = _point(trip.exit + trip.way * _RUN_OUT) if trip.speed else start
    if corridor:
        low, high = np.add(corridor[:2], RADIUS + 0.05), np.subtract(corridor[2:], RADIUS + 0.05)
        start, x = np.clip(start, low, high).tolist(), round(np.clip(goal, low, high)[0])
        goal = {"rect": [x - _GOAL_DEPTH / 2, corridor[1], x + _GOAL_DEPTH / 2, corridor[3]]}
    return {
        "count": 1,
        "rate": 1,
        "delay": round((trip.first - run_in - opens) * FRAME, 2),
        "start": {"points": [start]},
        "goals": [goal],
        "speed": trip.speed or 0.5,
        "wait": 0 if trip.speed else (trip.last - trip.first) * FRAME + 1,
    }


def _continued(track: Vectors) -> Vectors:
    """Straight on at both ends."""
    frames, seen = np.arange(len(track)), np.flatnonzero(np.isfinite(track))
    known = track[seen]
    before = np.minimum(frames - seen[0], 0) * (known[_TANGENT] - known[0])
    after = np.maximum(frames - seen[-1], 0) * (known[-1] - known[-1 - _TANGENT])
    return np.asarray(np.interp(frames, seen, known) + (before + after) / _TANGENT)


def _point(place: complex) -> list[float]:
    return [float(place.real), float(place.imag)]
