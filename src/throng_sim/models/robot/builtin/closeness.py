"""The price of one step of a manoeuvre: for passing close to someone, and for being in their way.

Most are far from any one step, so all are first sifted in batches, and only the rest are priced.
"""

from typing import NamedTuple

import numpy as np

from throng_sim.core import simd
from throng_sim.core.arrays import Floats
from throng_sim.core.compiled import inlined_leaf, kernel
from throng_sim.core.simd import Batch, load
from throng_sim.core.vectors import length, scaled
from throng_sim.models.robot.builtin.braking import nears, safe_gap
from throng_sim.models.robot.builtin.following import Body
from throng_sim.models.robot.builtin.memory import Tracks
from throng_sim.models.robot.drive import Motion
from throng_sim.world.footprint import nearest_on_edge
from throng_sim.world.shapes import gap_to_point, heading_of

# These values are chosen for a robot at walking pace among people; none is a measurement.
HORIZON = 4.0
"""Seconds that are played out."""
STEP = 0.2
"""Seconds."""
_PASSING_GAP = 0.25  # metres that it likes to leave to someone who stands
_WALKER_GAP = 0.25  # metres more to someone who walks
_DOUBT = 0.08  # metres more for each second that a walker is predicted ahead
_CLOSENESS_COST = 6.0  # for each second with no gap left
_CONTACT_COST = 15.0  # for each second in someone's way
_HASTE_COST = 10.0  # for each metre from which it would be braked in a walker's way

_X, _Y, _VX, _VY, _SPEED, _RADIUS = range(6)
_SLACK = 1e-3  # metres; more than single precision loses within sight
_NOWHERE = 1e9  # metres off, for the columns that fill up the last batch


class Care(NamedTuple):
    """The shares of two prices that are paid."""

    comfort: float
    """Of passing close to someone."""
    safety: float
    """Of being in someone's way."""


class Company(NamedTuple):
    """Those whom the robot has to get past."""

    tracks: Tracks
    table: Floats  # the same in single precision, a column each, with places from `origin`
    origin: complex
    care: Care


@inlined_leaf
def company_of(tracks: Tracks, origin: complex, care: Care) -> Company:
    table = np.zeros((_RADIUS + 1, len(tracks) + simd.WIDTH), np.float32)
    for column in range(len(tracks)):
        track = tracks[column]
        place, velocity = track["place"] - origin, track["velocity"]
        table[_X, column], table[_Y, column] = place.real, place.imag
        table[_VX, column], table[_VY, column] = velocity.real, velocity.imag
        table[_SPEED, column], table[_RADIUS, column] = track["speed"], track["radius"]
    for column in range(len(tracks), table.shape[1]):
        table[_X, column] = _NOWHERE
    return Company(tracks, table, origin, care)


@kernel
def passing(
    company: Company, body: Body, before: Motion, after: Motion, time: float
) -> tuple[float, bool]:
    """The price of a step's gaps, and whether `braking` would forbid it even at a crawl."""
    shape, chassis, care, price, blocked = body.shape, body.chassis, company.care, 0.0, False
    start, end = complex(before.x, before.y), complex(after.x, after.y)
    heading, seconds = heading_of(shape, after.yaw), chassis.latency + time
    least, for_walkers = safe_gap(chassis.latency + 3 * chassis.dt), _WALKER_GAP + _DOUBT * seconds
    middle, swept = scaled(start + end, 0.5), shape.reach + length(end - start) / 2
    for first in range(0, len(company.tracks), simd.WIDTH):
        gaps = simd.minimum(load(company.table, _SPEED, first), 1.0) * for_walkers + _PASSING_GAP
        near = _sifted(company, first, seconds, STEP, middle, simd.maximum(gaps, least) + swept)
        while near:
            track, near = company.tracks[first + simd.lowest(near)], near & (near - 1)
            place = track["place"] + scaled(track["velocity"], seconds)
            later = place + scaled(track["velocity"], STEP)
            offset = nearest_on_edge(place - start, later - end, 0j)
            gap = gap_to_point(shape, offset, heading) - track["radius"]
            wanted = _PASSING_GAP + min(track["speed"], 1.0) * for_walkers
            squeeze = min(max(1.0 - gap / wanted, 0.0), 1.5)
            price += care.comfort * STEP * _CLOSENESS_COST * squeeze * squeeze
            price += care.safety * STEP * _CONTACT_COST * (gap < 0.0)
            blocked = blocked or (gap < least and nears(shape, before, after, end + offset))
    return price, blocked


@kernel
def haste(company: Company, body: Body, before: Motion, after: Motion, time: float) -> float:
    """The price of a speed from which braking would end in a walker's way.

    Without it, the robot would set out to cross just ahead of someone, and then stop there.
    """
    shape, chassis, in_the_way = body.shape, body.chassis, 0
    start, end = complex(before.x, before.y), complex(after.x, after.y)
    heading, seconds = heading_of(shape, after.yaw), chassis.latency + time + STEP
    speed = length(end - start) / STEP
    stopping = chassis.latency + chassis.dt + speed / chassis.deceleration
    stop = end + scaled(end - start, speed / chassis.deceleration / 2 / STEP)
    least, room = safe_gap(chassis.latency + 3 * chassis.dt), safe_gap(stopping)
    for first in range(0, len(company.tracks) * (speed > 0.0), simd.WIDTH):
        near = _sifted(company, first, seconds, stopping, stop, simd.broadcast(shape.reach + room))
        while near:
            track, near = company.tracks[first + simd.lowest(near)], near & (near - 1)
            velocity, radius = track["velocity"], track["radius"]
            place = track["place"] + scaled(velocity, seconds)
            soon = nearest_on_edge(place - stop, place + scaled(velocity, stopping) - stop, 0j)
            if gap_to_point(shape, soon, heading) < radius + room:
                ever = nearest_on_edge(place - stop, place + scaled(velocity, HORIZON) - stop, 0j)
                if gap_to_point(shape, ever, heading) < radius + least:
                    in_the_way += nears(shape, before, after, place)
    return company.care.safety * STEP * _HASTE_COST * speed * in_the_way


@inlined_leaf
def _sifted(
    company: Company, first: int, seconds: float, lasting: float, point: complex, reach: Batch
) -> int:
    """A bit for each of a batch whose rim may come within `reach` of a point.

    That is in the time that begins so many `seconds` from now, and is so long `lasting`.
    """
    table, point, midway = company.table, point - company.origin, seconds + lasting / 2
    dx = load(table, _X, first) + load(table, _VX, first) * midway - point.real
    dy = load(table, _Y, first) + load(table, _VY, first) * midway - point.imag
    reach += load(table, _RADIUS, first) + load(table, _SPEED, first) * (lasting / 2) + _SLACK
    return int(simd.bits(dx * dx + dy * dy < reach * reach))
