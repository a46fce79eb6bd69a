"""To and from rclpy's messages. Those that the bag holds too are made from their descriptions.

Building a message costs about as much as publishing it. So one that goes out at every tick is
built once, and a `set_` function then writes only what changes, which is quicker than `fill`.
"""

import math
from array import array
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, PoseArray, PoseStamped, Quaternion
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header

from throng_sim.core import limits
from throng_sim.core.arrays import Floats
from throng_sim.core.errors import InputError
from throng_sim.formats.map_files import MapFile
from throng_sim.formats.schema_errors import validated
from throng_sim.models.robot.sensors.frames import MAP_FRAME
from throng_sim.report import descriptions
from throng_sim.report.descriptions import Description, Fields
from throng_sim.world.agents import Agents
from throng_sim.world.grid import OCCUPIED, UNKNOWN, Grid

try:
    from tf2_msgs.msg import TFMessage as TFMessage
except ImportError:  # ROS 2 from wheels has none
    TFMessage = None

_MOST_TILT = 1e-3  # of a quaternion's x and y: a tenth of a degree, far above any rounding


def to_message(description: Description) -> Any:
    return fill(_message_class(description.type)(), description.fields)


def fill(message: Any, fields: Fields) -> Any:
    """Fields that are left out stay as they are."""
    for name, value in fields.items():
        kind = type(value)
        if kind is dict:
            fill(getattr(message, name), value)
        elif kind is list:
            _fill_sequence(message, name, value)
        elif kind is np.ndarray:
            setattr(message, name, _from_array(value, getattr(message, name)))
        else:
            setattr(message, name, value)
    return message


def _fill_sequence(message: Any, name: str, items: list[Fields]) -> None:
    if len(getattr(message, name)) != len(items):
        declared = message.get_fields_and_field_types()[name]
        item_class = _message_class(declared.removeprefix("sequence<").removesuffix(">"))
        setattr(message, name, [item_class() for _ in items])
    for item, fields in zip(getattr(message, name), items, strict=True):
        fill(item, fields)


def _from_array(values: np.ndarray, present: Any) -> Any:
    """The values in the type of the field's `present` value."""
    if isinstance(present, array):
        return as_array(present.typecode, values)
    if isinstance(present, list):
        return [Point(x=x, y=y, z=z) for x, y, z in values.tolist()]
    return values


def as_array(typecode: str, *parts: np.ndarray) -> "array[Any]":
    """The one type that a sequence of numbers takes without checking every element."""
    data = array(typecode)
    for part in parts:
        data.frombytes(np.ascontiguousarray(part).view(np.uint8).data)
    return data


@cache
def _message_class(type_name: str) -> Any:
    package, name = type_name.split("/")
    return getattr(import_module(f"{package}.msg"), name)


def stamp(time: float) -> Time:
    return set_stamp(Time(), time)


def set_stamp(message: Time, time: float) -> Time:
    message.sec, message.nanosec = divmod(descriptions.nanoseconds(time), 10**9)
    return message


def seconds(time: Time) -> float:
    return round(float(time.sec + 1e-9 * time.nanosec), 9)


def header(time: float, frame: str = MAP_FRAME) -> Header:
    return Header(stamp=stamp(time), frame_id=frame)


def is_in_map(head: Header) -> bool:
    return head.frame_id.lstrip("/") in ("", MAP_FRAME)


def check_frame(head: Header) -> None:
    if not is_in_map(head):
        raise InputError(f"its frame is '{head.frame_id}', and should be '{MAP_FRAME}'")


def yaw_of(q: Quaternion) -> float:
    if q.x == 0 and q.y == 0:  # exactly undoes `set_pose`, also beyond half a turn
        return 2 * math.atan2(q.z, q.w)
    return math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y**2 + q.z**2))


def set_pose(pose: Pose, x: float, y: float, yaw: float) -> Pose:
    pose.position.x, pose.position.y = float(x), float(y)
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return pose


def pose_stamped(head: Header, x: float, y: float, yaw: float) -> PoseStamped:
    message = PoseStamped(header=head)
    set_pose(message.pose, x, y, yaw)
    return message


def set_motion(message: Odometry, time: float, motion: Sequence[float]) -> Odometry:
    """`motion` is as in `descriptions.odometry`."""
    set_stamp(message.header.stamp, time)
    set_pose(message.pose.pose, *motion[:3])
    twist = message.twist.twist
    twist.linear.x, twist.linear.y, twist.angular.z = map(float, motion[3:])
    return message


def set_agents(message: PointCloud2, agents: Agents) -> PointCloud2:
    message.width, message.row_step = len(agents), agents.nbytes
    message.data = as_array("B", agents)
    return message


def path(time: float, points: Floats) -> Path:
    """Each pose faces the next."""
    message = Path(header=header(time))
    legs = np.diff(points, axis=0) if len(points) > 1 else np.array([(1.0, 0.0)])
    yaws = np.arctan2(legs[:, 1], legs[:, 0]).tolist()
    message.poses = [
        pose_stamped(message.header, x, y, yaw)
        for (x, y), yaw in zip(points.tolist(), yaws + yaws[-1:], strict=False)
    ]
    return message


def poses(time: float, agents: Agents) -> PoseArray:
    places = zip(*(agents[name].tolist() for name in ("x", "y", "yaw")), strict=True)
    return PoseArray(header=header(time), poses=[set_pose(Pose(), *place) for place in places])


def occupancy_grid(time: float, grid: Grid) -> OccupancyGrid:
    return to_message(descriptions.occupancy_grid(time, grid))


def to_grid(message: OccupancyGrid, allow_unknown: bool) -> Grid:
    """The message must pass the same checks as a map's file."""
    check_frame(message.header)
    info, cells = message.info, len(message.data)
    place, turn = info.origin.position, info.origin.orientation
    if not cells == info.width * info.height > 0:
        raise InputError(f"it has {cells} cells for {info.width} x {info.height}")
    if cells > limits.MAP_CELLS:
        raise InputError(f"its {cells:,} cells are more than the limit of {limits.MAP_CELLS:,}")
    if not math.hypot(turn.x, turn.y) <= _MOST_TILT:
        raise InputError("its origin is tilted, and should only be turned about z")
    origin = (place.x, place.y, yaw_of(turn))
    validated(MapFile, {"image": "data", "resolution": info.resolution, "origin": list(origin)})
    data = np.frombuffer(message.data, np.int8).reshape(info.height, info.width)
    return Grid(data.clip(UNKNOWN, OCCUPIED), info.resolution, origin, allow_unknown)
