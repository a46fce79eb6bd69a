"""Service calls that never block, for a timer's callback."""

import time
from typing import Any

from rclpy.node import Node

_ASK_AGAIN = 1.0  # wall seconds; a server drops its answer if it has not yet discovered the client


class Question:
    def __init__(self, node: Node, kind: Any, service: str) -> None:
        self._client = node.create_client(kind, service)
        self._future: Any = None
        self._answer: Any = None
        self._asked_at = -_ASK_AGAIN

    @property
    def is_served(self) -> bool:
        return bool(self._client.service_is_ready())

    def answer(self, request: Any) -> Any:
        """None until it has come. It asks as often as that takes, and then no more."""
        return self._answer or self.latest(request)

    def latest(self, request: Any) -> Any:
        """The last answer so far, or None. It goes on asking."""
        if self._future and self._future.done():
            self._answer, self._future = self._future.result(), None
        elif time.monotonic() - self._asked_at > _ASK_AGAIN and self.is_served:
            if self._future:
                self._client.remove_pending_request(self._future)
            self._future, self._asked_at = self._client.call_async(request), time.monotonic()
        return self._answer

    def forget(self) -> None:
        """The next `answer` asks anew."""
        if self._future:
            self._client.remove_pending_request(self._future)
        self._future = self._answer = None
