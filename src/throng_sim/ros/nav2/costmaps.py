"""Nav2's costmaps: cleared of what an earlier run left, and checked for ghosts of people."""

from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.node import Node

from throng_sim.ros.nav2.calls import Question

try:
    from nav2_msgs.srv import ClearEntireCostmap
except ImportError:
    ClearEntireCostmap = None

_KEY = "inf_is_valid"


class Costmap:
    """For the executor's thread. `name` is `local_costmap` or `global_costmap`."""

    def __init__(self, node: Node, prefix: str, name: str) -> None:
        self._log, self._name = node.get_logger(), name
        self._clear = ClearEntireCostmap and Question(
            node, ClearEntireCostmap, f"{prefix}{name}/clear_entirely_{name}"
        )
        self._names = Question(node, ListParameters, f"{prefix}{name}/{name}/list_parameters")
        self._values = Question(node, GetParameters, f"{prefix}{name}/{name}/get_parameters")
        self._checked = False

    def begin(self) -> None:
        if self._clear:
            self._clear.forget()

    def obstacle(self) -> str:
        """Have it cleared, once a run. Empty when that is done, or cannot be."""
        clear = self._clear
        if clear and clear.is_served and not clear.answer(ClearEntireCostmap.Request()):
            return f"Nav2 to clear its {self._name}"
        return ""

    def check(self) -> None:
        """Warn once, when its parameters have come."""
        if self._checked or not (listed := self._names.answer(ListParameters.Request())):
            return
        keys = sorted(name for name in listed.result.names if name.endswith(f".{_KEY}"))
        if answer := self._values.answer(GetParameters.Request(names=keys)):
            self._checked = True
            if off := [k for k, v in zip(keys, answer.values, strict=False) if not v.bool_value]:
                self._log.warning(
                    f"Nav2's {self._name} will keep ghosts of people wherever no wall is in range "
                    f"behind them; set {', '.join(off)} to true for each laser scan"
                )
