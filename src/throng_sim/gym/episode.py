"""One run of a scenario, a control period at a time."""

from typing import TYPE_CHECKING, Any, cast

from throng_sim.gym.reward import Transition
from throng_sim.gym.tasks import Task
from throng_sim.models.robot.interface import Command
from throng_sim.report.verdict import judge
from throng_sim.sim.simulation import Simulation

if TYPE_CHECKING:
    from throng_sim.models.robot.actor import Robot


class Episode:
    def __init__(self, task: Task, seed: int, end_on_collision: bool) -> None:
        self._task, self._seed, self._end_on_collision = task, seed, end_on_collision
        self.simulation = Simulation(task.seeded(seed))
        self.robot = cast("Robot", self.simulation.actors[task.robot_name])
        self.seen = self.robot.observe()
        self.ending: str | None = None
        """Once it is over: goal, collision, gave_up or time."""
        self._faults = self.robot.safety.collisions["collisions_by_robot"]

    @property
    def terminated(self) -> bool:
        """Whether it ended by what the robot did. The other endings come by a clock."""
        return self.ending in ("goal", "collision")

    def advance(self, command: Command) -> Transition:
        """To the tick at which a controller would next be called, or to the end."""
        robot, before = self.robot, self.seen
        goals, collisions = len(robot.mission.times), self._faults.value
        robot.command(command)
        for _ in range(robot.control_every):
            self.simulation.step()
            self.ending = self._ending()
            if self.ending:
                break
        self.seen = robot.observe()
        goals, collisions = len(robot.mission.times) - goals, self._faults.value - collisions
        return Transition(before, command, self.seen, goals, collisions)

    def _ending(self) -> str | None:
        if self._faults.value and self._end_on_collision:
            return "collision"
        if self.robot.mission.done:
            return "goal"
        if self.robot.finished:
            return "gave_up"
        return "time" if self.simulation.done else None

    def identity(self) -> dict[str, Any]:
        return {"scenario": self._task.name, "seed": self._seed}

    def result(self) -> dict[str, Any]:
        """The metrics and the scenario's verdict, as they stand.

        Vector environments gather each key in an array of its first value's type. So every number
        is a float, and a metric without a value is left out.
        """
        simulation = self.simulation
        run = judge(simulation.scenario, simulation.outcomes(sketched=False), simulation.time)
        replay = self._task.replay(self._seed, simulation.time)
        return {
            **self.identity(),
            "ending": self.ending,
            "time": float(simulation.time),
            "metrics": {
                key: float(value) if type(value) is int else value
                for key, value in run.metrics.items()
                if value is not None
            },
            "passed": run.passed,
            "status": run.status,
            "why": run.why,
            **({"replay": replay} if replay else {}),
        }
