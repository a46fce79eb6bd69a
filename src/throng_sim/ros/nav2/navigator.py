"""Nav2's `bt_navigator`: whether it can take a goal, and what became of one.

Goals go by action where `nav2_msgs` can be imported, and else on `goal_pose`. Either way their fate
is read from the action's status topic, which needs only `action_msgs`, and which also shows the
goals that others send. rclpy's `ActionClient` would also take a hundred feedback messages a second,
at a fifth of a core, so the action's services are called directly.
"""

import time
import uuid
from collections import deque
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from rclpy.node import Node

from throng_sim.ros import qos
from throng_sim.ros.nav2.calls import Question
from throng_sim.ros.topics import GOAL_POSE

try:
    from nav2_msgs.action import NavigateToPose
except ImportError:
    NavigateToPose = None

SUCCEEDED = "succeeded"

_NODE, _ACTION = "bt_navigator", "navigate_to_pose"
_ENDINGS = {
    GoalStatus.STATUS_SUCCEEDED: SUCCEEDED,
    GoalStatus.STATUS_ABORTED: "aborted",
    GoalStatus.STATUS_CANCELED: "cancelled",
}
_ATTEMPTS = 3  # at handing over one goal
_ACCEPT_TIMEOUT = 5.0  # wall seconds for a goal to show in the status; discovery can take 3 s
_POSES_KEPT = 100  # of those sent on `goal_pose`, to know them when they come back


class Navigator:
    """All but `has_sent` and `cancel` is for the executor's thread."""

    def __init__(self, node: Node, prefix: str) -> None:
        self._node = node
        self._state = Question(node, GetState, f"{prefix}{_NODE}/get_state")
        action = f"{prefix}{_ACTION}"
        self._action = NavigateToPose and node.create_client(
            NavigateToPose.Impl.SendGoalService, f"{action}/_action/send_goal"
        )
        self._cancel = node.create_client(CancelGoal, f"{action}/_action/cancel_goal")
        self._status = node.create_subscription(
            GoalStatusArray, f"{action}/_action/status", self._on_status, qos.LATCHED
        )
        self._poses = node.create_publisher(PoseStamped, f"{prefix}{GOAL_POSE}", qos.STREAM)
        self._sent: deque[PoseStamped] = deque(maxlen=_POSES_KEPT)
        self._goals: dict[bytes, int] = {}
        """The status of each, in the order in which they first showed."""
        self._earlier: set[bytes] = set()
        self._pose: PoseStamped | None = None
        self._attempts, self._sent_at = 0, 0.0

    @property
    def reports(self) -> bool:
        """Whether it tells how goals end. A plain node that listens on `goal_pose` does not."""
        return bool(self._node.count_publishers(self._status.topic_name))

    @property
    def busy(self) -> bool:
        return self.reports and any(status not in _ENDINGS for status in self._goals.values())

    def obstacle(self) -> str:
        """What keeps it from taking a goal now; empty if nothing does."""
        if not (self._by_action or self._listens()):
            return f"Nav2's {_NODE} to listen on {self._poses.topic_name}{self._elsewhere()}"
        if self._state.is_served:
            answer = self._state.latest(GetState.Request())
            if not answer or answer.current_state.id != State.PRIMARY_STATE_ACTIVE:
                return f"Nav2's {_NODE} to become active"
        if self.busy:
            self.cancel()
            return "Nav2 to drop its earlier goal"
        return ""

    def send(self, pose: PoseStamped) -> None:
        self._pose, self._attempts, self._earlier = pose, 0, set(self._goals)
        self._attempt()

    def ending(self) -> str:
        """In a word, how the goal last sent has ended, or one that took its place. Else empty."""
        if new := [status for goal, status in self._goals.items() if goal not in self._earlier]:
            return "" if self.busy else _ENDINGS.get(new[-1], "lost")
        if self.reports and time.monotonic() - self._sent_at > _ACCEPT_TIMEOUT:
            if self._attempts == _ATTEMPTS:
                return "refused"
            self._attempt()
        return ""

    def cancel(self) -> None:
        """A request that names no goal stands for all."""
        if self._cancel.service_is_ready():
            self._cancel.call_async(CancelGoal.Request())

    def has_sent(self, pose: PoseStamped) -> bool:
        return pose in self._sent.copy()

    @property
    def _by_action(self) -> bool:
        return bool(self._action and self._action.service_is_ready() and self.reports)

    def _attempt(self) -> None:
        self._attempts, self._sent_at = self._attempts + 1, time.monotonic()
        if self._by_action:
            request = NavigateToPose.Impl.SendGoalService.Request()
            request.goal_id.uuid, request.goal.pose = list(uuid.uuid4().bytes), self._pose
            self._action.call_async(request)
        else:
            self._sent.append(self._pose)
            self._poses.publish(self._pose)

    def _on_status(self, message: Any) -> None:
        """Its order is the server's own, so new goals are sorted by when they were accepted."""

        def accepted(entry: Any) -> tuple[int, int, bool]:
            stamp = entry.goal_info.stamp
            return stamp.sec, stamp.nanosec, entry.status not in _ENDINGS

        for entry in sorted(message.status_list, key=accepted):
            self._goals[bytes(entry.goal_info.goal_id.uuid)] = entry.status
        listed = {bytes(entry.goal_info.goal_id.uuid) for entry in message.status_list}
        self._goals = {g: s for g, s in self._goals.items() if g in listed or s in _ENDINGS}

    def _listens(self) -> bool:
        """The robot itself listens there too, and so may a recorder."""
        listeners = self._node.get_subscriptions_info_by_topic(self._poses.topic_name)
        return any(listener.node_name == _NODE for listener in listeners)

    def _elsewhere(self) -> str:
        ours = self._poses.topic_name.rpartition("/")[0] or "/"
        found = self._node.get_node_names_and_namespaces()
        if others := sorted({space for name, space in found if name == _NODE} - {ours}):
            return f" (one runs under {', '.join(others)}; if that is it, see the key `prefixed`)"
        return ""
