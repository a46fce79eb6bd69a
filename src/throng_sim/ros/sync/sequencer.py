"""The order of frames in a run: placing the actors one by one, then tick after tick.

Between the two, frames hold everyone at the start until the stacks of the robots are ready.
"""

from throng_sim.models.stage import State
from throng_sim.ros.sync.packets import Frame, Report
from throng_sim.ros.topics import stack_robots
from throng_sim.sim.scenario import Scenario
from throng_sim.sim.timeline import Timeline


class FrameSequencer:
    """It knows nothing of wall time; the clock node asks for each frame when that is due."""

    def __init__(self, scenario: Scenario, clock: str, lockstep: bool) -> None:
        self._scenario, self._clock, self._lockstep = scenario, clock, lockstep
        self._timeline = Timeline(scenario, None)
        self.map: str | None = None
        """The digest of the map before events, which the next frame will name."""
        self.captures = ""
        self._stacks = [] if lockstep else list(stack_robots(scenario))
        self.sequence, self._run, self._lead, self.tick = 0, -1, 0, -1
        self.reset()

    def reset(self) -> None:
        """With a stack `/clock` runs on: a jump back would empty its TF buffers and stall it."""
        self._run += 1
        self._lead += max(self.tick, 0) if self._stacks else 0
        self._unready = dict.fromkeys(self._stacks, "its stack")
        self.tick = -1
        self.over = self.held = False
        self.awaited: set[str] = set()
        self._states: dict[str, State] = {}
        self._unplaced = self._scenario.placing_order

    @property
    def time(self) -> float:
        return self._scenario.time_at(max(self.tick, 0))

    @property
    def clock_time(self) -> float:
        return self._scenario.time_at(self._lead + max(self.tick, 0))

    @property
    def holding(self) -> bool:
        """Whether all are placed, and stand until the stacks are ready and the run is let go."""
        return bool(self._stacks) and self.tick < 0 and not self._unplaced

    @property
    def unready(self) -> dict[str, str]:
        """By robot, what it waits for."""
        return {name: what for name, what in self._unready.items() if what and self.holding}

    @property
    def events(self) -> int:
        return self._timeline.events_due(self.tick)

    def add_report(self, report: Report) -> None:
        if (report.clock, report.sequence) == (self._clock, self.sequence) and self.awaited:
            self._states.update(report.states)
            self.awaited.discard(report.name)
            if report.name in self._unready and self.held:
                self._unready[report.name] = report.awaited

    def next_frame(self, *, hold: bool = False) -> Frame:
        """Call only when `awaited` is empty. To `hold` counts only while `holding`."""
        scenario = self._scenario
        self.sequence += 1
        self._lead += self.holding
        self.held = self.holding and (hold or bool(self.unready))
        placing = self._unplaced.pop(0) if self._unplaced else None
        states = {name: self._states[name] for name in scenario.cast if name in self._states}
        if placing:
            self.awaited = {placing}
        elif self.held:
            self.awaited = set(scenario.cast)
        else:
            self.tick += 1
            self.awaited = {*scenario.cast, "recorder"}
            if duration := scenario.settings.duration:
                finished = all(state.finished for state in states.values())
                self.over = finished or self.tick >= scenario.tick_at(duration)
        return Frame(
            clock=self._clock,
            sequence=self.sequence,
            run=self._run,
            tick=max(self.tick, 0),
            map=self.map,
            lockstep=self._lockstep,
            placing=placing,
            last=self.over,
            states=states,
            captures=self.captures,
            holding=self.held,
            lead=self._lead,
        )
