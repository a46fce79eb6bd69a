"""The agents of the other actors, as a crowd sees them."""

import math
from typing import Any

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.compiled import kernel
from throng_sim.core.structs import Struct, array_of
from throng_sim.core.vectors import as_vectors
from throng_sim.models.crowd.behaviours.right_of_way import NO_PRIORITY
from throng_sim.models.crowd.behaviours.vehicles import BERTH
from throng_sim.models.crowd.state import OTHER_AGENT, RING, Table
from throng_sim.models.shared.others import as_discs, for_kernels, other_states
from throng_sim.models.stage import Snapshot, Stage
from throng_sim.world.agents import Agents, Kind

_PERSON_KIND = int(Kind.PERSON)
_NOBODY = np.zeros(0, OTHER_AGENT)
_RING_BERTH = 0.3  # metres between rims that people aim to leave to a standing party

# The berth grows with the floor that a vehicle sweeps a second: its width times its speed. The gain
# is fitted on people who pass a golf cart; see docs/models/people-and-robots.md.
_HARMLESS_SWEEP = 0.7  # m²/s, which adds nothing: about a walking person's own
_SWEEP_BERTH = 0.45  # metres for each m²/s beyond that, for the average person
_WIDEST_BERTH = 2.0  # metres


class Others(Struct):
    """People, then vehicles, then the rings of standing parties."""

    table: Table = array_of(OTHER_AGENT)
    people: int
    largest: float  # the radius of the largest agent
    fastest: float  # the speed of the fastest vehicle


class OtherAgents:
    def __init__(self, stage: Stage) -> None:
        self._own = (stage.name,)
        self.entries = list(dict.fromkeys(name.partition("/")[0] for name in stage.cast))
        """An agent's `source` is a place in this list."""
        self._sources = {name: self.entries.index(name.partition("/")[0]) for name in stage.cast}
        self.table = self.people = self.vehicles = _NOBODY
        """They are written anew each tick, and are the same arrays while their lengths stand."""
        self._lengths = (0, 0, 0)
        self.compiled = Others()

    def update(self, now: Snapshot, rings: Floats) -> None:
        """`rings` are x, y, radius of this crowd's standing parties; other crowds signal theirs."""
        parts, people, vehicles = [], 0, 0
        for name, state in other_states(now, self._own).items():
            records = for_kernels(as_discs(state))
            if on_foot := records["kind"].item(0) == _PERSON_KIND:
                parts.append((records, self._sources[name], state.signal, on_foot, people))
                people += len(records)
            else:
                parts.append((records, self._sources[name], state.signal, on_foot, vehicles))
                vehicles += len(records)
            if "rings" in state.signal:
                rings = np.concatenate((rings, state.signal["rings"]))
        if (people, vehicles, len(rings)) != self._lengths:
            self._lengths = people, vehicles, len(rings)
            self.table = np.empty(sum(self._lengths), OTHER_AGENT)
            self.people, self.vehicles = self.table[:people], self.table[people:][:vehicles]
            self.compiled.table, self.compiled.people = self.table, people
        self.compiled.largest = self.compiled.fastest = 0.0
        for records, source, signal, on_foot, first in parts:
            first += 0 if on_foot else people
            _fill(self.compiled, first, records, source)
            if "right_of_way" in signal:
                _read_priorities(self.table[first:], records, signal["right_of_way"])
        if len(rings):
            _fill_rings(self.table[people + vehicles :], rings)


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


@kernel
def _fill(others: Others, start: int, records: Agents, source: int) -> None:
    """Records with one id cover one body."""
    first, table = 0, others.table[start:]
    for row in range(len(records)):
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
        others.fastest = max(others.fastest, speed * (start >= others.people))
