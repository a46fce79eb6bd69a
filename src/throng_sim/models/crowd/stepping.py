"""A crowd's step as one call: sort everyone into cells, set the `Scene`, and walk."""

import numpy as np
from numpy.typing import NDArray

from throng_sim.core.arrays import Floats
from throng_sim.core.compiled import direct, kernel
from throng_sim.core.structs import Struct, array_of
from throng_sim.models.crowd.behaviours.vehicles import search_range
from throng_sim.models.crowd.contacts import others_touch_range
from throng_sim.models.crowd.eikonal import NO_FIELDS
from throng_sim.models.crowd.metrics import Walking
from throng_sim.models.crowd.others import Others, all_in, people_in
from throng_sim.models.crowd.state import (
    GOAL,
    GROUP,
    PERSON,
    FlowArrays,
    Parameters,
    Scene,
    Table,
)
from throng_sim.models.crowd.tables import index_bodies, write_records
from throng_sim.models.crowd.walk import walk
from throng_sim.world.agents import Agents
from throng_sim.world.neighbours import NeighbourIndex, build_index
from throng_sim.world.walls import Walls

_OTHERS_CELL = 2.0  # metres; coarser than the crowd's own index, as vehicles are heeded from afar


class Floor(Struct):
    """The parts of a `Scene` that last from tick to tick."""

    params: Parameters
    walls: Walls
    others: Others
    flow: FlowArrays = NO_FIELDS
    goals: Table = array_of(GOAL)
    groups: Table = array_of(GROUP)
    people: Table = array_of(PERSON)
    events: NDArray[np.uint8] = array_of(np.uint8)
    totals: Walking


@direct
def step(floor: Floor, records: Agents, time: float, elapsed: float) -> int:
    """Move everyone. Returns all the kinds of event that there were."""
    other_people = people_in(floor.others)
    index, bodies = index_bodies(floor.people, other_people, elapsed, floor.params.deciding)
    step_part(floor, records, time, elapsed, index, bodies, 0, len(index.order))
    kinds = 0
    for events in floor.events:
        kinds |= events
    return kinds


@direct
def end_tick(floor: Floor, records: Agents) -> int:
    """Fill the records. Returns how many walked in this tick."""
    return write_records(floor.people, records, floor.totals)


@kernel
def step_part(
    floor: Floor,
    records: Agents,
    time: float,
    elapsed: float,
    index: NeighbourIndex,
    bodies: Floats,
    first: int,
    stop: int,
) -> None:
    """Move the people at these places of the index; a thread may move others meanwhile."""
    others, fastest, params = all_in(floor.others), floor.others.fastest, floor.params
    radii = params.diameter / 2 + floor.others.largest
    x, y = np.empty(len(others)), np.empty(len(others))
    for row in range(len(others)):
        x[row], y[row] = others[row].position.real, others[row].position.imag
    scene = Scene(
        people=floor.people,
        events=floor.events,
        records=records,
        neighbours=index,
        bodies=bodies,
        others=others,
        vehicle_range=search_range(radii, fastest),
        others_touch_range=others_touch_range(radii, params.top_speed, fastest, params.tick),
        others_index=build_index(x, y, _OTHERS_CELL),
        goals=floor.goals,
        groups=floor.groups,
        flow=floor.flow,
        walls=floor.walls,
        params=params,
        time=time,
        elapsed=elapsed,
    )
    walk(scene, first, stop)
