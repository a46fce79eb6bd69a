"""What the kernels work on: a record a person, and a few tables."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from throng_sim.core.arrays import Floats
from throng_sim.core.records import record_dtype
from throng_sim.core.structs import Struct
from throng_sim.world.agents import Agents
from throng_sim.world.neighbours import NeighbourIndex
from throng_sim.world.walls import Walls

Table = NDArray[np.void]
Row = Any
"""One record of a table; writing to it writes to the table."""

SQUEEZE = 0.92
"""People may close to this share of the sum of their radii, as shoulders give."""

WALKING, SETTLING, STANDING = range(3)
"""A person's mode. Those who have come to a goal to wait there first settle on a spot in it."""

NOTICES_LATE, NOTICES_AHEAD, NOTICES_NEVER, WARY, CURIOUS = (1 << bit for bit in range(5))
"""A person's `traits`: how they take a robot."""

NO_ERRAND, TO_SPOT, INTO_THE_WAY, HALT = range(4)
"""A person's `errand`, which overrides their mode for a tick: to go straight to their `spot` and
stand there; the same without stepping aside for a robot; or to stand where they are."""

RING = -1
"""The `kind` of the space within a standing party, which others steer round as round a vehicle."""

PERSON = record_dtype(
    [
        ("position", "c16"),
        ("velocity", "c16"),
        ("tick_start", "c16"),  # the position when the tick began
        ("facing", "c8"),
        ("route", "c8"),  # the way to the goal; zero for one who does not want to move
        ("request", "c8"),  # the way that others are asked to leave free
        ("stride", "c8"),  # the way that the last step was meant to go
        ("wanted", "c8"),  # the velocity that was last decided on
        ("stall_origin", "c16"),  # where `stalled` was last zero
        ("spot", "c8"),  # where to settle
        ("wait_until", "f8"),  # when waiting ends
        ("start_time", "f4"),  # when they first set off
        ("radius", "f4"),
        ("free_speed", "f4"),  # m/s when free
        ("safe_speed", "f4"),  # m/s that the room straight ahead allowed at the last decision
        ("remaining", "f4"),  # metres to the goal
        ("clearance", "f4"),  # no wall is nearer than this
        ("density", "f4"),  # people a square metre ahead
        ("course", "f4"),  # tangent of the angle off the route that was chosen at the last look
        ("straying", "f4"),  # what meandering added to it then
        ("sight", "f4"),  # metres that the next look will reach
        ("frustration", "f4"),  # seconds; rises while held up, and falls while not
        ("stalled", "f4"),  # seconds of trying without getting anywhere
        ("time_insisted", "f4"),  # those of them spent insisting
        ("jam_warning", "f4"),  # 0 to 1: the warning of a jam with people coming the other way
        ("time_yielded", "f4"),  # seconds spent backing off on the way to this goal
        ("priority", "f4"),  # metres; the higher has the right of way
        ("pressure", "f4"),  # 1 for one who insists, fading along those who give way
        ("alert", "f4"),  # seconds for which one who bumped into a robot goes on heeding it
        ("id", "u4"),
        ("slot", "i4"),  # place in the records, which are in order of id
        ("party", "i4"),  # slot of the party's first member; the others follow it
        ("goal", "i4"),  # row of the table of goals
        ("field", "i4"),  # of that goal
        ("goals_reached", "i4"),
        ("seed", "u4"),  # of the random choices that a party makes as one
        ("formation", "u4"),  # the seed of a party's spacing and bend
        ("group", "u2"),
        ("party_size", "u1"),
        ("mode", "u1"),
        ("traits", "u1"),
        ("errand", "u1"),
    ],
    align=True,
)

GOAL = record_dtype(
    [
        ("point", "c16"),  # of a goal that is one point, or of the agent who is followed
        ("reach", "f8"),  # metres from the goal at which it is reached
        ("crowd_reach", "f8"),  # the same for one who is held up
        ("field", "i4"),  # -1 for none: stand
        ("is_point", "?"),
        ("passing", "?"),  # people neither stop nor leave here
        ("moving", "?"),  # `point` is an agent
    ],
    align=True,
)

GROUP = record_dtype(
    [
        ("usual_speed", "f8"),
        ("flee_distance", "f8"),
        ("flee_haste", "f8"),
        ("late_distance", "f8"),
        ("view_cosine", "f8"),  # of half the field of view
        ("wary_berth", "f8"),
        ("threat", "i4"),  # the `source` of the agents to flee, or -1
        ("leader", "?"),
        ("closed_up", "?"),  # whether its parties walk shoulder to shoulder
        ("ignores_robots", "?"),
    ],
    align=True,
)
"""What the kernels need of each group's keys."""

OTHER_AGENT = record_dtype(
    [
        ("position", "c16"),
        ("velocity", "c16"),
        ("route", "c16"),  # the way that it faces
        ("request", "c16"),
        ("jam_warning", "f8"),
        ("field", "f8"),  # -1, so that it never counts as sharing a goal with this crowd
        ("radius", "f8"),
        ("priority", "f8"),
        ("pressure", "f8"),
        ("berth", "f8"),  # metres between rims that people aim to leave in passing a vehicle
        ("discs", "i4"),  # rows, from this one on, that cover one body; 0 in all but the first
        ("source", "i4"),  # which entry of the scenario it is of
        ("kind", "i4"),
    ],
    align=True,
)
"""An agent of another actor, as it was when the tick began."""

X, Y, VX, VY, RADIUS, FIELD, ROUTE_X, ROUTE_Y = range(8)
PRESSURE, PRIORITY, REQUEST_X, REQUEST_Y, JAM_WARNING, CLEARANCE = range(8, 14)
BODY_ROWS = 14
"""Rows of `Scene.bodies`. X and Y are measured from the corner of the index."""

DUE, BLOCKED_BY_VEHICLE, LOST_SIGHT, STUCK, NO_ROUTE = (1 << bit for bit in range(5))
"""Events, which the kernel leaves for Python. A person has reached a goal or waited long enough;
is held up by a vehicle; cannot see the agent followed; has just become stuck; has just lost all
ways to the goal."""


class Parameters(Struct):
    """The numbers that a step takes; the weights are those of `Behaviours`."""

    dt: float
    period: float  # seconds from one decision to the next: a whole number of steps
    deciding: bool  # whether this step begins with one
    acceleration: float
    turn_rate: float
    stuck_after: float
    diameter: float  # metres: the widest person
    touch_range: float  # metres within which one of the crowd could be touched in a step
    top_speed: float  # m/s, of anyone
    tick: float  # seconds
    flow_field: float
    cohesion: float
    alignment: float
    separation: float
    anticipation: float
    feelers: float
    following: float
    fleeing: float
    keeping_up: float
    time_gap: float
    right_of_way: float
    meandering: float


class FlowArrays(NamedTuple):
    """All flow fields, on one lattice."""

    bearings: Table  # (fields, rows, columns)
    origin: complex
    along: complex  # unit vector along the columns
    spacing: float  # metres between nodes


class Scene(NamedTuple):
    """All that a person's step may read, none of which changes during it, and `people`."""

    people: Table
    events: NDArray[np.uint8]  # (people,)
    records: Agents  # as last published
    neighbours: NeighbourIndex  # of the people, then other actors' people
    bodies: Floats  # (BODY_ROWS, places of the index + padding) float32
    others: Table  # other actors' agents, people first
    others_index: NeighbourIndex
    others_touch_range: float  # metres within which another actor's agent could be, in a tick
    vehicle_range: float  # metres within which a vehicle is worth avoiding
    goals: Table
    groups: Table
    flow: FlowArrays
    walls: Walls
    params: Parameters
    time: float
    elapsed: float  # since the tick began
