"""One run with a stack. The nodes live in the run's own process, which has their kernels ready."""

import atexit
import math
import os
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

from rclpy.utilities import get_rmw_implementation_identifier

from throng_sim.core.errors import InputError, NeverCameUp, RunError
from throng_sim.report.ownership import set_aside
from throng_sim.report.resolved import save_resolved
from throng_sim.report.staging import staged, writing_to
from throng_sim.report.verdict import RunResult
from throng_sim.ros.graph import RunOptions, graph_nodes, started_together
from throng_sim.ros.launched.domains import claim_domain
from throng_sim.ros.launched.environment import enter_domain, stack_environment
from throng_sim.ros.launched.kept_command import KeptCommand
from throng_sim.ros.nodes.actor import ActorNode
from throng_sim.ros.nodes.clock import ClockNode
from throng_sim.ros.nodes.recorder import RecorderNode
from throng_sim.ros.ports.robot.port import RobotPort
from throng_sim.ros.process import Process
from throng_sim.ros.sync.discovery import PROFILE_VARIABLES, reach_beyond_host
from throng_sim.ros.sync.packets import Ending
from throng_sim.sim.scenario import Scenario
from throng_sim.studies.engine.isolation.watchdog import WATCHDOG

STACK_LOG, SIMULATOR_LOG = "stack.log", "simulator.log"

_POLL = 0.05  # wall seconds between looks at the stack
_LAST_WORDS = 200  # characters of its log, in a message


class Terms(NamedTuple):
    command: str
    lockstep: bool
    speed: float
    start_timeout: float


def run_with_stack(
    scenario: Scenario, terms: Terms, folder: Path, holds: Sequence[int] = ()
) -> RunResult:
    """As `run_one`. It takes over this process: its environment, output and signals."""
    with writing_to(folder):
        set_aside(folder.parent, [folder.name] * folder.exists())  # of an earlier attempt
        with staged(folder) as aside:
            save_resolved(scenario, aside)
        _send_output_to(folder / SIMULATOR_LOG)
    domain, claim = claim_domain()
    enter_domain(domain, folder)
    middleware = get_rmw_implementation_identifier()
    if risk := reach_beyond_host(middleware):
        raise InputError(risk)
    environment = stack_environment(scenario, folder, middleware)
    holds = [*holds, claim.detach()]  # never closed here, as the nodes last until the exit
    with closing(KeptCommand(terms.command, folder / STACK_LOG, environment, holds)) as stack:
        graph = _Graph(scenario, terms, folder, stack)
        ending = graph.run()
        last_words = _last_line(folder / STACK_LOG)
    if ending.status == 2:
        raise InputError(ending.reason)
    run = graph.recorder.result
    if run and not run.result.abort:
        if not (silence := graph.silence()):
            return run.result
        ending = _never_came_up(silence)
    quote = f", and ends: {last_words}" if last_words else ""
    message = f"{ending.reason}. The stack's log is {folder / STACK_LOG}{quote}"
    if ending.never_came_up:
        raise NeverCameUp(f"the stack never came up: {message}")
    raise RunError(message)


def _never_came_up(why: str) -> Ending:
    return Ending(1, why, never_came_up=True)


class _Graph:
    """Holds tick 0 until the stack is up, and ends the run if the stack fails."""

    def __init__(self, scenario: Scenario, terms: Terms, folder: Path, stack: KeptCommand) -> None:
        self._terms, self._stack = terms, stack
        self._process = Process(["throng"])
        atexit.register(self._process.close)  # by then the result is safe, should this hang
        options = RunOptions(
            "", speed=terms.speed, paused=True, lockstep=terms.lockstep, out=str(folder)
        )
        specs = started_together(graph_nodes(scenario, options))
        clock, *others, recorder = (self._process.add_spec(spec, scenario) for spec in specs)
        assert isinstance(clock, ClockNode)
        assert isinstance(recorder, RecorderNode)
        self._clock, self.recorder = clock, recorder
        self._nodes = [node for node in others if isinstance(node, ActorNode)]
        self._held, self._placed_at, self._reached = True, math.inf, math.nan
        clock.steady_timer(_POLL, self._look)

    def run(self) -> Ending:
        return self._process.run(self._tell_watchdog)

    def silence(self) -> str:
        """A stack that let the whole run go by has not been tried, so it has not failed."""
        if topics := [port.commands.topic for port in self._ports() if not port.was_tried]:
            return f"it sent no command on {', '.join(topics)}"
        return ""

    def _ports(self) -> list[Any]:
        """Those of the robots that the stack drives."""
        ports = (port for node in self._nodes for port in node.ports)
        return [port for port in ports if isinstance(port, RobotPort) and port.commands]

    def _tell_watchdog(self) -> None:
        """The wait for the stack has a limit of its own."""
        now = self._clock.sequencer.time
        starting = self._placed() and self._clock.sequencer.tick <= 0 and bool(self.silence())
        if now != self._reached or starting:
            WATCHDOG.reached(now)
        self._reached = now

    def _look(self) -> None:
        """In the clock's thread."""
        if ending := self._exit() or (self._start() if self._held else None):
            self._clock.stop(ending)

    def _exit(self) -> Ending | None:
        """A stack may leave once its robots have arrived, and with status 0 once it has driven."""
        status, sequencer = self._stack.status, self._clock.sequencer
        if status is None or sequencer.over:
            return None
        how = f"exited with status {status}"
        with suppress(ValueError):
            how = f"was killed by {signal.Signals(-status).name}"
        if self._held or self.silence():
            return _never_came_up(f"its command {how}")
        if status == 0 or all(port.host.actor.finished for port in self._ports()):
            return None
        return Ending(1, f"the stack's command {how} at t = {sequencer.time:g} s")

    def _placed(self) -> bool:
        return self._clock.sequencer.tick >= 0 or self._clock.sequencer.held

    def _start(self) -> Ending | None:
        if not self._placed():
            return None
        self._placed_at = min(self._placed_at, time.monotonic())
        absent = list(filter(None, (port.absence() for port in self._ports())))
        if not absent:
            self._held = False
            self._clock.resume()
        elif time.monotonic() - self._placed_at > self._terms.start_timeout:
            return _never_came_up(
                f"{', and '.join(absent)} within the "
                f"{self._terms.start_timeout:g} s of --start-timeout"
            )
        return None


def _send_output_to(path: Path) -> None:
    with path.open("wb") as log:
        for stream in (sys.stdout, sys.stderr):
            stream.flush()
        for descriptor in (1, 2):
            os.dup2(log.fileno(), descriptor)


def _last_line(path: Path) -> str:
    """Passing over Fast DDS's remark on a variable that we set."""
    with suppress(OSError, IndexError), path.open("rb") as log:
        log.seek(max(0, path.stat().st_size - 16 * _LAST_WORDS))
        lines = log.read().decode(errors="replace").strip().splitlines()
        return [line for line in lines if PROFILE_VARIABLES[0] not in line][-1][:_LAST_WORDS]
    return ""
