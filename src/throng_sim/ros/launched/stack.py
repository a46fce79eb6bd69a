"""A user's ROS stack as a study knows it: a command, and the terms on which it is run."""

import fcntl
import math
import re
import shlex
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

from throng_sim.core.errors import InputError, Problem
from throng_sim.core.fingerprints import fingerprint
from throng_sim.models.robot.config import CMD_VEL, RobotConfig
from throng_sim.report.verdict import RunResult
from throng_sim.ros.graph import speed_factor
from throng_sim.ros.installed import require_ros
from throng_sim.ros.launched.kept_command import ENDING_SECONDS
from throng_sim.sim.scenario import Scenario
from throng_sim.studies.engine.variant import Variant

START_SECONDS = 60.0
"""Wall time for a stack to come up, by default; as long as a Python controller has to load."""

_RUNS, _LOCK = "runs", ".running"
_POLL = 0.05  # wall seconds
_LARGEST_WATCHED = 100_000_000  # bytes, of a file that the command names


@dataclass(frozen=True)
class Stack:
    """A shell command that is started for each run, and whose nodes drive the robot."""

    command: str
    lockstep: bool = False
    speed: float | str | None = None
    """A multiple of real time, or `max`. By default 1, and in lock-step `max`."""
    start_timeout: float = START_SECONDS
    _out: Path = field(default=Path(), repr=False)
    _files: Mapping[str, str] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        require_ros()
        if not self.command.strip():
            raise InputError(Problem(f"'{self.command}' is empty; give a command", "--launch"))
        if not 0 < self.start_timeout < math.inf:
            message = f"'{self.start_timeout}' should be a number of seconds above 0"
            raise InputError(Problem(message, "--start-timeout"))
        if self._factor == math.inf and not self.lockstep:
            raise InputError(Problem("max would outrun the stack; add --lockstep", "--speed"))

    @property
    def _factor(self) -> float:
        usual = "max" if self.lockstep else 1
        return speed_factor(usual if self.speed is None else self.speed, "--speed")

    @property
    def study_folder(self) -> Path:
        return self._out

    def for_study(self, folder: Path) -> "Stack":
        return replace(self, _out=folder.absolute(), _files=files_named_in(self.command))

    def inputs(self) -> dict[str, Any]:
        pace = "lockstep" if self.lockstep else self._factor  # in lock-step, speed changes nothing
        return {"command": self.command, "pace": pace, "files": dict(self._files)}

    def flags(self) -> list[str]:
        words = ["--launch", self.command, *["--lockstep"] * self.lockstep]
        if self.speed is not None:
            words += ["--speed", str(self.speed)]
        if self.start_timeout != START_SECONDS:
            words += ["--start-timeout", f"{self.start_timeout:g}"]
        return words

    def fitted(self, scenario: Scenario) -> Scenario:
        """A scenario's only robot is the stack's to drive, whatever its `controller`."""
        robots = {n: c for n, c in scenario.actors.items() if isinstance(c, RobotConfig)}
        if any(config.controller == CMD_VEL for config in robots.values()):
            return scenario
        if len(robots) != 1:
            advice = "give those that it drives `controller: cmd_vel`" if robots else "add one"
            message = f"needs a robot to drive, and there are {len(robots)}; {advice}"
            raise InputError(Problem(message, "--launch", scenario.file))
        driven = {n: c.model_copy(update={"controller": CMD_VEL}) for n, c in robots.items()}
        return replace(scenario, actors={**scenario.actors, **driven})

    def run_folder(self, variant: Variant, seed: int) -> str:
        """Values can be any text, so only their digest goes into the name."""
        name = re.sub(r"[^\w.-]", "_", variant.scenario.name)[:100]
        digest = fingerprint(ascii(sorted(variant.values.items())).encode())[:8]
        return f"{_RUNS}/{name}-{digest}-seed-{seed}"

    def run(self, variant: Variant, seed: int) -> RunResult:
        from throng_sim.ros.launched.run import Terms, run_with_stack

        scenario = variant.scenario.with_settings(seed=seed)
        terms = Terms(self.command, self.lockstep, self._factor, self.start_timeout)
        with self._lock() as running:
            fcntl.flock(running, fcntl.LOCK_SH)
            folder = self._out / self.run_folder(variant, seed)
            return run_with_stack(scenario, terms, folder, holds=[running.fileno()])

    def wait_until_ended(self) -> None:
        deadline = time.monotonic() + ENDING_SECONDS
        while (self._out / _RUNS / _LOCK).exists() and time.monotonic() < deadline:
            with suppress(BlockingIOError), self._lock() as running:
                fcntl.flock(running, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            time.sleep(_POLL)

    def _lock(self) -> IO[bytes]:
        (self._out / _RUNS).mkdir(parents=True, exist_ok=True)
        return (self._out / _RUNS / _LOCK).open("a+b")


def files_named_in(command: str) -> dict[str, str]:
    """The fingerprint of each file that it names, also as in `params_file:=nav2.yaml`.

    A file that it redirects output to is no input.
    """
    lexer = shlex.shlex(command, posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    found, before = {}, ""
    with suppress(ValueError):  # the shell will say what is wrong with it
        for word in lexer:
            name = word.rpartition("=")[2]
            with suppress(OSError, RuntimeError):
                path = Path(name).expanduser()
                if ">" not in before and path.is_file() and path.stat().st_size < _LARGEST_WATCHED:
                    found[name] = fingerprint(path.read_bytes())
            before = word
    return found
