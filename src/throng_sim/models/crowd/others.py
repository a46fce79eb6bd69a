"""The agents of the other actors, as a crowd sees them."""

import math
from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.compiled import direct, inlined_leaf
from throng_sim.core.structs import Struct, array_of
from throng_sim.core.vectors import as_vectors
from throng_sim.models.crowd.behaviours.right_of_way import NO_PRIORITY
from throng_sim.models.crowd.behaviours.vehicles import BERTH
from throng_sim.models.crowd.state import OTHER_AGENT, RING, Table
from throng_sim.models.shared.others import as_discs, for_kernels, other_states
from throng_sim.models.stage import Snapshot, Stage
from throng_sim.world.agents import Agents, Kind

_PERSON_KIND = int(Kind.PERSON)
_RING_BERTH = 0.3  # metres between rims that people aim to leave to a standing party

# The berth grows with the floor that a vehicle sweeps a second: its width times its speed. The gain
# is fitted on people who pass a golf cart; see docs/models/people-and-robots.md.
_HARMLESS_SWEEP = 0.7  # m²/s, which adds nothing: about a walking person's own
_SWEEP_BERTH = 0.45  # metres for each m²/s beyond that, for the average person
_WIDEST_BERTH = 2.0  # metres


class Others(Struct):
    """People, then vehicles, then the rings of standing parties."""

    store: Table = array_of(OTHER_AGENT)
    count: int  # of the rows in use
    people: int
    vehicles: int
    largest: float  # the radius of the largest agent
    fastest: float  # the speed of the fastest vehicle


@inlined_leaf
def all_in(others: Others) -> Table:
    return others.store[: others.count]


@inlined_leaf
def people_in(others: Others) -> Table:
    return others.store[: others.people]


def vehicles_in(others: Others) -> Table:
    return others.store[others.people : others.people + others.vehicles]


class OtherAgents:
    """Writes `others` anew at each tick."""

    def __init__(self, stage: Stage) -> None:
        self._own = (stage.name,)
        self.entries = list(dict.fromkeys(name.partition("/")[0] for name in stage.cast))
        """An agent's `source` is a place in this list."""
        self._sources = {name: self.entries.index(name.partition("/")[0]) for name in stage.cast}
        self.others = Others()

    def update(self, now: Snapshot, rings: Floats) -> None:
        """`rings` are x, y, radius of this crowd's standing parties; other crowds signal theirs."""
        others = self.others
        others.count = others.people = others.vehicles = others.largest = others.fastest = 0
        for name, state in other_states(now, self._own).items():
            records = for_kernels(as_discs(state) if state.signal else state.agents)
            while not _add(others, records, self._sources[name]):
                self._make_room(len(records))
            if signal := state.signal:
                if "right_of_way" in signal:
                    rows = people_in(others)[-len(records) :]
                    _read_priorities(rows, records, signal["right_of_way"])
                if "rings" in signal:
                    rings = np.concatenate((rings, signal["rings"]))
        if len(rings):
            self._make_room(len(rings))
            others.count += len(rings)
            _fill_rings(all_in(others)[-len(rings) :], rings)

    def _make_room(self, rows: int) -> None:
        others = self.others
        if others.count + rows > len(others.store):
            before, others.store = all_in(others), np.empty(2 * (others.count + rows), OTHER_AGENT)
            others.store[: others.count] = before


def _fill_rings(table: Table, rings: Floats) -> None:
    table[:] = 0
    table["position"], table["radius"] = as_vectors(rings[:, :2]), rings[:, 2]
    table["kind"], table["source"], table["discs"], table["berth"] = RING, -1, 1, _RING_BERTH


def priority_signal(people: Table) -> dict[str, Any]:
    """The signal by which stand-offs between two crowd actors are settled as within one."""
    columns = (
        people["id"],
        people["priority"],
        people["pressure"],
        people["request"].real,
        people["request"].imag,
    )
    return {"right_of_way": np.column_stack(columns).tolist()} if len(people) else {}


def _read_priorities(table: Table, records: Agents, signalled: list[list[float]]) -> None:
    ids, priority, pressure, x, y = np.array(signalled).T
    rows = np.searchsorted(records["id"], ids)
    table["priority"][rows], table["pressure"][rows] = priority, pressure
    table["request"][rows] = x + 1j * y


@direct
def _add(others: Others, records: Agents, source: int) -> bool:
    """One actor's agents, if there is room for them. Records with one id cover one body."""
    store, size, on_foot = others.store, len(records), records[0].kind == _PERSON_KIND
    if others.count + size > len(store):
        return False
    start = others.people if on_foot else others.count
    for row in range(others.count - 1, start - 1, -1):
        store[row + size] = store[row]
    others.count, others.people = others.count + size, others.people + size * on_foot
    others.vehicles, first, table = others.count - others.people, 0, store[start:]
    for row in range(size):
        record, other = records[row], table[row]
        other.position, other.velocity = complex(record.x, record.y), complex(record.vx, record.vy)
        other.route = other.request = complex(math.cos(record.yaw), math.sin(record.yaw))
        other.radius, other.kind, other.source = record.radius, record.kind, source
        other.priority, other.pressure, other.jam_warning, other.field = NO_PRIORITY, 0.0, 0.0, -1.0
        first = first if record.id == records[first].id else row
        body, speed = table[first], abs(other.velocity)
        other.berth, other.discs = BERTH, 0
        berth = BERTH + _SWEEP_BERTH * (2 * other.radius * speed - _HARMLESS_SWEEP)
        body.berth, body.discs = min(max(body.berth, berth), _WIDEST_BERTH), body.discs + 1
        others.largest = max(others.largest, other.radius + abs(other.position - body.position))
        others.fastest = max(others.fastest, speed * (not on_foot))
    return True
