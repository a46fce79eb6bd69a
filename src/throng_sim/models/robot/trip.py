"""All that is noted of a robot after each step, in one call."""

from throng_sim.core.compiled import direct, kernel
from throng_sim.core.structs import Struct
from throng_sim.core.vectors import length
from throng_sim.models.robot.drive import Wheels, map_velocity
from throng_sim.models.robot.metrics import MotionMetrics, note_motion
from throng_sim.models.robot.mission import Goals, note_arrival
from throng_sim.models.robot.progress import FailureToProgress, note_progress
from throng_sim.world.agents import Agents, Kind

Step = tuple[float, float, float]
"""The changes in x, y and yaw during a tick."""

_ROBOT = int(Kind.ROBOT)


class Trip(Struct):
    who: int
    wheels: Wheels
    metrics: MotionMetrics
    progress: FailureToProgress
    goals: Goals

    @classmethod
    def of(cls, who: int, wheels: Wheels, goals: Goals, patience: float | None) -> "Trip":
        progress = FailureToProgress.after(patience)
        return cls(who, wheels, MotionMetrics.of(wheels), progress, goals)


@direct
def end_step(
    trip: Trip, record: Agents, x: float, y: float, time: float
) -> tuple[tuple[float, ...], Step, bool]:
    """For the tick that began at x, y and ends at `time`. It fills `record`.

    Returns the motion, the step, and whether a goal was reached.
    """
    wheels, goals = trip.wheels, trip.goals
    motion, turned, wheels.turned = wheels.motion, wheels.turned, 0.0
    place = complex(motion.x, motion.y)
    step = place - complex(x, y)
    note_motion(trip.metrics, time, length(step), 0 < goals.reached == len(goals.places))
    arrived = not trip.progress.gave_up and note_arrival(goals, motion, step)
    note_progress(trip.progress, goals, time, place)
    write_record(trip, record)
    plain = motion.x, motion.y, motion.yaw, motion.forward, motion.left, motion.turn
    return plain, (step.real, step.imag, turned), arrived


@kernel
def write_record(trip: Trip, record: Agents) -> None:
    motion, agent = trip.wheels.motion, record[0]
    velocity = map_velocity(motion)
    agent.id, agent.kind, agent.radius = trip.who, _ROBOT, trip.wheels.shape.reach
    agent.x, agent.y, agent.yaw = motion.x, motion.y, motion.yaw
    agent.vx, agent.vy = velocity.real, velocity.imag
