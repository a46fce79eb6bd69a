"""Passes over the whole table of people: to the index, to the records, and tidying it."""

import numpy as np

from throng_sim.core.arrays import Floats, Ints
from throng_sim.core.compiled import inlined_leaf, kernel
from throng_sim.core.prefetch import prefetch
from throng_sim.core.simd import WIDTH
from throng_sim.core.vectors import angle, length, scaled
from throng_sim.models.crowd.metrics import Walking
from throng_sim.models.crowd.state import (
    BODY_ROWS,
    CLEARANCE,
    FIELD,
    JAM_WARNING,
    PRESSURE,
    PRIORITY,
    RADIUS,
    REQUEST_X,
    REQUEST_Y,
    ROUTE_X,
    ROUTE_Y,
    VX,
    VY,
    WALKING,
    Row,
    Table,
    X,
    Y,
)
from throng_sim.world.agents import Agents, Kind
from throng_sim.world.neighbours import NeighbourIndex, build_oblong_index

_AHEAD = 24  # people by which a prefetch leads, so that the record is there in time
_CELL_HEIGHT = 3.2  # metres: that of the view, which so lies in two rows of cells
_CELL_WIDTH = 0.3  # metres; narrow, so that a row's part of the view seldom fills a second batch
_PERSON_KIND = int(Kind.PERSON)


@kernel
def index_bodies(
    people: Table, other_people: Table, elapsed: float, deciding: bool
) -> tuple[NeighbourIndex, Floats]:
    """`Scene.neighbours` and `Scene.bodies`. `other_people` are of other actors.

    Unless people are `deciding`, only the places and radii of the bodies are filled in.
    """
    own, count = len(people), len(people) + len(other_people)
    x, y = np.empty(count), np.empty(count)
    for body in range(count):
        if body < own:
            at = people[body].position
        else:
            at = other_people[body - own].position + scaled(
                other_people[body - own].velocity, elapsed
            )
        x[body], y[body] = at.real, at.imag
    index = build_oblong_index(x, y, _CELL_WIDTH, _CELL_HEIGHT)
    bodies = np.empty((BODY_ROWS, count + WIDTH), np.float32)
    for row in range(BODY_ROWS):
        for place in range(count, count + WIDTH):
            bodies[row, place] = 1.0
    for place in range(count):
        bodies[X, place], bodies[Y, place] = (
            index.x[place] - index.left,
            index.y[place] - index.bottom,
        )
        if index.order[min(place + _AHEAD, count - 1)] < own:
            prefetch(people[index.order[min(place + _AHEAD, count - 1)]])
        body = index.order[place]
        if body < own:
            _write_body(people[body], people[body].clearance, bodies, place, deciding)
        else:
            _write_body(other_people[body - own], 0.0, bodies, place, deciding)
    return index, bodies


@inlined_leaf
def _write_body(body: Row, clearance: float, bodies: Floats, place: int, whole: bool) -> None:
    bodies[RADIUS, place] = body.radius
    if not whole:
        return
    bodies[VX, place], bodies[VY, place] = body.velocity.real, body.velocity.imag
    bodies[REQUEST_X, place], bodies[REQUEST_Y, place] = body.request.real, body.request.imag
    bodies[ROUTE_X, place], bodies[ROUTE_Y, place] = body.route.real, body.route.imag
    bodies[CLEARANCE, place], bodies[JAM_WARNING, place] = max(clearance, 0.0), body.jam_warning
    bodies[FIELD, place] = body.field
    bodies[PRESSURE, place], bodies[PRIORITY, place] = body.pressure, body.priority


@kernel
def write_records(people: Table, records: Agents, totals: Walking) -> int:
    """End the tick. Returns how many walked in it."""
    walked, walkers, stall = 0.0, 0, totals.longest_stall
    for row in range(len(people)):
        person = people[row]
        prefetch(records[people[min(row + _AHEAD, len(people) - 1)].slot])
        record = records[person.slot]
        record.id, record.group, record.kind = person.id, person.group, _PERSON_KIND
        record.x, record.y, record.z = person.position.real, person.position.imag, 0.0
        record.vx, record.vy = person.velocity.real, person.velocity.imag
        record.yaw, record.radius = angle(complex(person.facing)), person.radius
        if person.mode == WALKING and person.route != 0:
            walked, walkers = walked + length(person.position - person.tick_start), walkers + 1
        person.tick_start, stall = person.position, max(stall, person.stalled)
    totals.metres, totals.ticks = totals.metres + walked, totals.ticks + walkers
    totals.longest_stall = stall
    return walkers


@kernel
def close_up(people: Table, leavers: Ints) -> int:
    """Close the table up, once the people in these rows have gone. Returns how many stay."""
    gone_before = np.zeros(len(people) + 1, np.int32)
    for row in leavers:
        gone_before[people[row].slot + 1] = 1
    for slot in range(len(people)):
        gone_before[slot + 1] += gone_before[slot]
    kept = 0
    for row in range(len(people)):
        person = people[row]
        if gone_before[person.slot + 1] == gone_before[person.slot]:
            person.party_size -= (
                gone_before[person.party + person.party_size] - gone_before[person.party]
            )
            person.party -= gone_before[person.party]
            person.slot -= gone_before[person.slot]
            people[kept] = person
            kept += 1
    return kept


def reordered(people: Table, order: Ints) -> Table:
    """Neighbours in the plane as neighbours in memory; as bytes, which is many times quicker."""
    return people.view(f"V{people.itemsize}").take(order[order < len(people)]).view(people.dtype)
