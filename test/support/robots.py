"""A robot driven by hand, among agents that move exactly as a test says."""

import numpy as np

from support.scenes import simulate
from throng_sim import Command, Kind
from throng_sim.models.stage import Snapshot, State
from throng_sim.world.agents import AGENT

INSTANT = {"max_acceleration": 1e6, "max_turn_acceleration": 1e6, "max_speed": 100}


def walker(x, y, vx=0.0, vy=0.0, kind=Kind.PERSON, radius=0.2):
    return lambda time: (x + vx * time, y + vy * time, vx, vy, radius, kind)


class Bench:
    """Each of `others` gives (x, y, vx, vy, radius, kind) at a time, or None while it is away."""

    def __init__(self, *others, grid=None, dt=0.05, seed=1, **keys):
        robot = {"type": "robot", "start": [0, 0, 0], **keys}
        self.robot = simulate({"robot": robot}, grid, dt=dt, seed=seed).actors["robot"]
        self.others, self.grid, self.dt = others, grid, dt
        self._arrive_at(0)

    def _arrive_at(self, tick):
        time, rows = round(tick * self.dt, 9), []
        for number, other in enumerate(self.others, 1):
            if state := other(time):
                rows.append((number, *state[:2], 0, 0, *state[2:], 0))
        states = {"robot": State(self.robot.agents), "others": State(np.array(rows, AGENT))}
        self.now = Snapshot(tick, time, self.grid, states)
        self.robot.see(self.now)

    def drive(self, seconds, **command):
        """Returns the summary. Without a command, none is sent."""
        for _ in range(round(seconds / self.dt)):
            if command:
                self.robot.command(Command(**command))
            self.robot.step(self.now)
            self._arrive_at(self.now.tick + 1)
        return self.robot.summary()

    @property
    def scan(self):
        return self.robot.observe().scan
