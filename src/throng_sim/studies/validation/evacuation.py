"""The evacuation's reference cases."""

from throng_sim.studies.validation import evacuation_rimea as rimea
from throng_sim.studies.validation.case import Case
from throng_sim.studies.validation.evacuation_doors import door_flows, lone_walker
from throng_sim.studies.validation.evacuation_table import published_table

_RIMEA = "RiMEA guideline for microscopic evacuation analysis, test {}; the ranges are ours"

CASES: tuple[Case, ...] = (
    Case(
        "The published automaton",
        "1,116 people leave a room of 63 × 63 cells by a door of one cell, with no time gap and a "
        "straight-line static field. Means of 4 seeds.",
        "A separate implementation of Kirchner and Schadschneider's (2002) model, 10 seeds",
        published_table,
    ),
    Case(
        "Flow through doors and exits",
        "80 people for each metre of width queue at a door that is out of line with the lattice. "
        "The flow is taken while the middle three fifths of them leave.",
        "The design figure of 1.3 persons per metre per second",
        door_flows,
    ),
    Case(
        "RiMEA 1: walking speed",
        "One person walks 40 m along a corridor 2 m wide.",
        "RiMEA guideline for microscopic evacuation analysis, test 1",
        lone_walker,
    ),
    Case(
        "RiMEA 5: reaction delays",
        "Ten people in a room of 8 × 5 m have delays of 10 to 100 s. Each one's first move is read "
        "from the records.",
        _RIMEA.format(5),
        rimea.own_delays,
    ),
    Case(
        "RiMEA 9: closing two of four exits",
        "1,000 people leave a room of 30 × 20 m by four exits of 1 m, and again with two of them "
        "blocked by an event.",
        _RIMEA.format(9),
        rimea.closed_exits,
    ),
    Case(
        "RiMEA 10: assigned exits",
        "23 people in twelve rooms along a corridor. Eight rooms are assigned to one exit, though "
        "for two of them the other is nearer.",
        _RIMEA.format(10),
        rimea.assigned_exits,
    ),
    Case(
        "RiMEA 11: choice of exit",
        "1,000 people start in one half of a room of 30 × 20 m with two exits of 1 m in the other, "
        "and choose by nearness and queue.",
        _RIMEA.format(11),
        rimea.choice_of_exit,
    ),
    Case(
        "RiMEA 12: bottlenecks in a row",
        "150 people pass from one room to another by a passage 1 m wide, and leave by an exit of "
        "the same width.",
        _RIMEA.format(12),
        rimea.bottlenecks_in_a_row,
    ),
)
