"""What every node of the simulation has: parameters, the scenario, and a way to end."""

import threading
import traceback
import uuid
from collections.abc import Callable, Iterable
from typing import Any, ClassVar

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.timer import Timer

from throng_sim.core.errors import InputError, NeverCameUp, Problem, RunError
from throng_sim.ros.sync.packets import Ending
from throng_sim.sim.loading import load_scenario
from throng_sim.sim.overrides import parse_assignments
from throng_sim.sim.scenario import Scenario

FILES_TIMEOUT = 600.0
"""Wall seconds for the recorder's last work; long, as a large run's files must not be lost."""


class BaseNode(Node):
    shutdown_timeout = 0.4
    """Wall seconds for its last work; chosen so that the process ends within 2 s of Ctrl-C."""
    gives_verdict: ClassVar[bool] = False
    """Whether its status tells if `expect` was met."""

    def __init__(self, name: str, scenario: Scenario | None = None, **options: Any) -> None:
        """Pass a `scenario` that the process has already read, to save reading it again."""
        super().__init__(name, **options)
        self.uid = uuid.uuid4().hex[:12]
        self.ending: Ending | None = None
        self.stopping = threading.Event()
        self.stopped = threading.Event()
        self._ending_lock = threading.Lock()
        self.before_loading()
        source = self.read_parameter("scenario", "", "A scenario file or a bundled name")
        overrides = self.read_parameter(
            "overrides", [""], "KEY=VALUE changes to it, such as seed=3"
        )
        if not (scenario or source):
            raise InputError("no scenario; add: --ros-args -p scenario:=NAME_OR_PATH")
        self.source, self.assignments = source, list(filter(None, overrides))
        self.scenario = scenario or load_scenario(
            source, parse_assignments(self.assignments), map=False
        )

    def before_loading(self) -> None:
        """For what must be done even if the scenario turns out to be bad."""

    def read_parameter(
        self, name: str, default: Any, description: str, *, any_type: bool = False
    ) -> Any:
        """Declare a parameter that is read once, at the start, and return its value."""
        descriptor = ParameterDescriptor(
            description=description, read_only=True, dynamic_typing=True
        )
        value = self.declare_parameter(name, default, descriptor).value
        if isinstance(default, float) and type(value) is int:
            return float(value)
        if not (any_type or type(value) is type(default)):
            wanted = Parameter.Type.from_parameter_value(default).name.lower().replace("_", " ")
            raise InputError(
                Problem(f"{value!r} should be of type {wanted}", name, self.get_name())
            )
        return value

    def steady_timer(self, seconds: float, callback: Callable[[], None]) -> Timer:
        """A timer on the steady clock, which neither `use_sim_time` nor NTP can upset."""
        return self.create_timer(seconds, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def stop(self, ending: Ending) -> None:
        """Start shutting down, from any thread. Only the first call counts."""
        with self._ending_lock:
            if self.ending:
                return
            self.ending = ending
        self.stopping.set()
        self.begin_shutdown(ending)

    def begin_shutdown(self, ending: Ending) -> None:
        """Arrange for `stopped` to be set once the last work is done. It must not block."""
        self.stopped.set()

    def fail(self, error: Exception) -> None:
        if not self.ending:  # what fails from then on only follows from that
            self.stop(self.ending_for(error))

    def ending_for(self, error: Exception) -> Ending:
        if isinstance(error, InputError | RunError):
            status = 2 if isinstance(error, InputError) else 1
            return Ending(status, str(error), never_came_up=isinstance(error, NeverCameUp))
        if not self.stopped.is_set():  # after that, the context may be gone from under a thread
            traceback.print_exception(error)  # a fault of ours, not of the user's
        return Ending(1, f"node '{self.get_name()}' failed: {error!r}")


def quoted(names: Iterable[str]) -> str:
    return ", ".join(f"'{name}'" for name in sorted(names))
