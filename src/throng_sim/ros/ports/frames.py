"""Where another frame lies in the map, by the latest transforms on TF. All is taken to be level."""

import cmath
from typing import Any

from rclpy.node import Node

from throng_sim.models.robot.sensors.frames import MAP_FRAME
from throng_sim.ros import messages, qos
from throng_sim.ros.messages import TFMessage

HAS_TF = TFMessage is not None
_STATIC_KEPT = 100  # messages, as tf2's own listener keeps

Placement = tuple[complex, complex]
"""A frame's origin as x + iy, and its rotation as a number of length 1."""


class Frames:
    def __init__(self, node: Node) -> None:
        self._parents: dict[str, tuple[str, Placement]] = {}
        if HAS_TF:
            node.create_subscription(TFMessage, "tf", self._take, qos.TRANSFORMS)
            node.create_subscription(TFMessage, "tf_static", self._take, qos.latched(_STATIC_KEPT))

    def _take(self, message: Any) -> None:
        for link in message.transforms:
            shift, yaw = link.transform.translation, messages.yaw_of(link.transform.rotation)
            placement = (complex(shift.x, shift.y), cmath.exp(1j * yaw))
            parent = link.header.frame_id.lstrip("/")
            self._parents[link.child_frame_id.lstrip("/")] = (parent, placement)

    def in_map(self, frame: str) -> Placement | None:
        """None if TF does not join the two."""
        above_map = self._ancestors(MAP_FRAME)
        for shared, (origin, turn) in self._ancestors(frame.lstrip("/")).items():
            if shared in above_map:
                map_origin, map_turn = above_map[shared]
                return (origin - map_origin) / map_turn, turn / map_turn
        return None

    def _ancestors(self, frame: str) -> dict[str, Placement]:
        """The frame's placement in itself and in each frame above it."""
        found: dict[str, Placement] = {}
        origin, turn = 0j, 1 + 0j
        while frame not in found:
            found[frame] = (origin, turn)
            if link := self._parents.get(frame):
                frame, (shift, rotation) = link
                origin, turn = shift + rotation * origin, rotation * turn
        return found
