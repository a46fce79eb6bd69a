"""What the controller does at every turn: follow who is near, choose a manoeuvre, and brake."""

import math

from throng_sim.core.compiled import direct, inlined_leaf, kernel
from throng_sim.core.structs import Struct, array_of
from throng_sim.core.vectors import length
from throng_sim.models.robot.builtin.braking import made_safe
from throng_sim.models.robot.builtin.closeness import Care, company_of
from throng_sim.models.robot.builtin.following import Course, approach_rate, keep_up
from throng_sim.models.robot.builtin.manoeuvres import (
    KEPT,
    MANOEUVRE,
    PLAIN,
    Manoeuvres,
    choose,
    command_of,
)
from throng_sim.models.robot.builtin.memory import Memory, Tracks, tracks_in
from throng_sim.models.robot.builtin.prediction import halt_shufflers, with_turns
from throng_sim.models.robot.drive import Motion, Twist
from throng_sim.world.shapes import facing

_CHOICE_PERIOD = 0.2  # seconds between two choices of manoeuvre; the brakes are checked every turn
_FEW, _CROWD_RANGE = 5, 2.5  # more agents than this within so many metres are a crowd
_PATIENCE = 15.0  # seconds without progress, after which it accepts smaller gaps


class Pilot(Struct):
    course: Course
    memory: Memory
    ticks: int  # for which a command holds
    repertoire: Manoeuvres = array_of(MANOEUVRE)  # in the robot's frame
    plans: Manoeuvres = array_of(MANOEUVRE)  # the same, as they were last chosen from
    chosen: int = PLAIN
    chosen_at: float = -math.inf


@direct
def steer(
    pilot: Pilot, motion: Motion, time: float, askew: float, has_way: bool
) -> tuple[Twist, int]:
    """The command, and what stands in the way of more.

    `motion` is that at which it will reach the wheels.
    Unless it is NaN, `askew` is the radians that are left to turn on the spot at the goal.
    It `has_way` while people are keeping out of its lane.
    """
    course, tracks = pilot.course, tracks_in(pilot.memory)
    course.motion, walls, body = motion, course.walls, course.body
    period = pilot.ticks * body.chassis.dt
    keep_up(course, time)
    if math.isnan(askew):
        if not len(tracks):
            pilot.chosen = PLAIN
        elif time >= pilot.chosen_at + _CHOICE_PERIOD - 1e-9:
            _choose(pilot, tracks, time, has_way)
        plan, elapsed = pilot.plans[pilot.chosen], max(time - pilot.chosen_at, 0.0)
        wanted = command_of(course, course.at, motion, plan, elapsed, period)
    else:
        wanted = 0.0, 0.0, approach_rate(askew, body.chassis.turn_acceleration, period)
    return made_safe(walls, tracks, body, motion, wanted, pilot.ticks)


@kernel
def _choose(pilot: Pilot, tracks: Tracks, time: float, has_way: bool) -> None:
    course, plans, under_way = pilot.course, pilot.plans, pilot.chosen != PLAIN
    if under_way:
        plans[KEPT] = plans[pilot.chosen]
        plans[KEPT]["dash_until"] -= time - pilot.chosen_at
        plans[KEPT]["slow_until"] -= time - pilot.chosen_at
    heading = facing(course.motion.yaw)
    for row in range(KEPT + under_way, len(plans)):
        plans[row] = pilot.repertoire[row]
        plans[row]["dash"] *= heading
    expected = with_turns(course.walls, tracks, course.path, course.at)
    if has_way:
        halt_shufflers(expected)
    place = complex(course.motion.x, course.motion.y)
    company = company_of(expected, place, _care(course, tracks, time))
    pilot.chosen, pilot.chosen_at = choose(course, company, plans), time


@inlined_leaf
def _care(course: Course, tracks: Tracks, time: float) -> Care:
    """Less in a crowd and after a wait, or it would freeze; the brakes are checked as ever.

    Trautman and Krause, "Unfreezing the robot", IROS 2010, name the problem. A crowd excuses
    only passing close: not all in it look up, so being in their way costs as much as ever.
    """
    place, near = complex(course.motion.x, course.motion.y), 0
    for track in tracks:
        near += length(track["place"] - place) - course.body.shape.reach < _CROWD_RANGE
    crowd = max(near / _FEW, 1.0)
    waited = max((time - course.progress.since) / _PATIENCE, 1.0)
    return Care(1 / (crowd * crowd) / waited, 1 / waited)
