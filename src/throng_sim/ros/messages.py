"""To and from standard ROS messages.

Building a message costs about as much as publishing it. So what goes out every tick is built once,
and filled anew by a `set_` function.
"""

import math
from array import array

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Pose, PoseArray, PoseStamped, Quaternion
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header

from throng_sim.core import limits
from throng_sim.core.arrays import Floats
from throng_sim.core.errors import InputError
from throng_sim.formats.map_files import MapFile
from throng_sim.formats.schema_errors import validated
from throng_sim.world.agents import AGENT, Agents
from throng_sim.world.grid import OCCUPIED, UNKNOWN, Grid

MAP_FRAME = "map"

_MOST_TILT = 1e-3  # of a quaternion's x and y: a tenth of a degree, far above any rounding
_FIELD_TYPES = {"<u4": PointField.UINT32, "<u2": PointField.UINT16, "<f4": PointField.FLOAT32}
_AGENT_FIELDS = [
    PointField(name=name, offset=layout[1], datatype=_FIELD_TYPES[layout[0].str], count=1)
    for name, layout in (AGENT.fields or {}).items()
]


def stamp(time: float) -> Time:
    return set_stamp(Time(), time)


def set_stamp(message: Time, time: float) -> Time:
    message.sec, message.nanosec = divmod(round(time * 1e9), 10**9)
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


def set_yaw(rotation: Quaternion, yaw: float) -> None:
    rotation.z, rotation.w = math.sin(yaw / 2), math.cos(yaw / 2)


def yaw_of(q: Quaternion) -> float:
    if q.x == 0 and q.y == 0:  # exactly undoes `set_yaw`, also beyond half a turn
        return 2 * math.atan2(q.z, q.w)
    return math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y**2 + q.z**2))


def set_pose(pose: Pose, x: float, y: float, yaw: float) -> Pose:
    pose.position.x, pose.position.y = float(x), float(y)
    set_yaw(pose.orientation, yaw)
    return pose


def pose_stamped(head: Header, x: float, y: float, yaw: float) -> PoseStamped:
    message = PoseStamped(header=head)
    set_pose(message.pose, x, y, yaw)
    return message


def odometry(
    head: Header, child_frame: str, pose: tuple[float, float, float], twist: tuple[float, ...]
) -> Odometry:
    return set_motion(Odometry(header=head, child_frame_id=child_frame), pose, twist)


def set_motion(
    message: Odometry, pose: tuple[float, float, float], twist: tuple[float, ...]
) -> Odometry:
    """`twist` is forward, leftward and turning speed, in the child frame."""
    set_pose(message.pose.pose, *pose)
    motion = message.twist.twist
    motion.linear.x, motion.linear.y, motion.angular.z = map(float, twist)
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


def as_bytes(*parts: np.ndarray) -> "array[int]":
    """The one type that a `uint8[]` field takes without checking every element."""
    data = array("B")
    for part in parts:
        data.frombytes(np.ascontiguousarray(part).view(np.uint8).data)
    return data


def cloud(time: float, agents: Agents) -> PointCloud2:
    message = PointCloud2(header=header(time), height=1, is_dense=True)
    message.fields, message.point_step = _AGENT_FIELDS, AGENT.itemsize
    return set_agents(message, agents)


def set_agents(message: PointCloud2, agents: Agents) -> PointCloud2:
    message.width, message.row_step, message.data = len(agents), agents.nbytes, as_bytes(agents)
    return message


def poses(time: float, agents: Agents) -> PoseArray:
    places = zip(*(agents[name].tolist() for name in ("x", "y", "yaw")), strict=True)
    return PoseArray(header=header(time), poses=[set_pose(Pose(), *place) for place in places])


def occupancy_grid(time: float, grid: Grid) -> OccupancyGrid:
    message = OccupancyGrid(header=header(time))
    info = message.info
    info.map_load_time = message.header.stamp
    info.resolution, info.width, info.height = grid.resolution, grid.width, grid.height
    set_pose(info.origin, *grid.origin)
    message.data = array("b", grid.data.tobytes())
    return message


def to_grid(message: OccupancyGrid, allow_unknown: bool) -> Grid:
    """Held to what a map's file must meet."""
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
