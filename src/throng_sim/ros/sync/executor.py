"""An executor for one node, with a fast path for messages and timers.

rclpy's own builds a new wait set, of every entity and QoS event, for each message; that is most of
the cost of a tick in lock-step. This one keeps its wait set, and leaves only the rare
services, clients and events to rclpy. It uses the binding of its executors, which is not public;
CI runs it on Jazzy and Kilted. Where that binding is different, rclpy does all the work.
"""

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.logging import get_logger
from rclpy.node import Node

_BINDING = "rclpy.impl.implementation_singleton"
_POLL = 0.05  # wall seconds; `wake` does not end rclpy's own wait, and an exit should not be slow


class NodeExecutor(SingleThreadedExecutor):
    """Subscriptions may be made from any thread, and destroyed from a callback of a timer."""

    def __init__(self, node: Node) -> None:
        super().__init__()
        self.add_node(node)
        self._node = node
        self._fast = True
        self._sizes: tuple[int, ...] = ()
        self._wait_set: Any = None

    def wait_and_dispatch(self) -> None:
        """Wait until something is ready, or for `wake`, and handle it."""
        if self._fast:
            for work in self._ready_work():
                work()
        else:
            self.spin_once(timeout_sec=_POLL)

    def _ready_work(self) -> Iterator[Callable[[], None]]:
        """The work is done by the caller, so an error here is the binding's and no callback's."""
        try:
            subscriptions, timers = list(self._node.subscriptions), list(self._node.timers)
            wait_set = self._wait(subscriptions, timers)
            ready = wait_set.get_ready_entities("subscription")
            for subscription in subscriptions:
                handle = subscription.handle
                if taken := handle.pointer in ready and handle.take_message(
                    subscription.msg_type, False
                ):
                    yield partial(subscription.callback, taken[0])
            for timer in timers if wait_set.get_ready_entities("timer") else ():
                if timer.handle.is_timer_ready():
                    timer.handle.call_timer()
                    yield timer.callback
            if any(map(wait_set.get_ready_entities, ("service", "client"))):
                yield partial(self.spin_once, timeout_sec=0)
        except (AttributeError, ImportError, TypeError) as error:
            self._fast = False
            get_logger("throng_sim").info(
                f"using rclpy's own executor, which is slower, as this rclpy differs: {error}",
                once=True,
            )

    def _wait(self, subscriptions: list[Any], timers: list[Any]) -> Any:
        services, clients = list(self._node.services), list(self._node.clients)
        sizes = (len(subscriptions), 1, len(timers), len(clients), len(services), 0)
        if sizes != self._sizes:
            binding = import_module(_BINDING).rclpy_implementation
            self._wait_set, self._sizes = binding.WaitSet(*sizes, self.context.handle), sizes
        wait_set = self._wait_set
        wait_set.clear_entities()
        wait_set.add_guard_condition(self._guard.handle)
        for subscription in subscriptions:
            wait_set.add_subscription(subscription.handle)
        for timer in timers:
            wait_set.add_timer(timer.handle)
        for service in services:
            wait_set.add_service(service.handle)
        for client in clients:
            wait_set.add_client(client.handle)
        wait_set.wait(-1)
        return wait_set
