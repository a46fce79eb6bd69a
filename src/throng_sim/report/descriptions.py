"""The ROS messages that both the bag and a live topic carry, each described once as plain data.

`bag/encoding.py` turns a description into CDR, and `ros/messages.py` into an rclpy message.
"""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.models.robot.sensors.frames import MAP_FRAME, Link, over_six_axes
from throng_sim.report.markers.marker import Marker
from throng_sim.world.grid import Grid

if TYPE_CHECKING:
    from throng_sim.models.robot.sensors.odometry import Covariance
    from throng_sim.models.robot.sensors.scanner import Scanner

Fields = dict[str, Any]
"""A message's values by field name. A field that is left out is zero, or empty.

A nested message is a dict, and a sequence of messages a list of dicts. A sequence of numbers is a
flat array of the field's type, and a sequence of `geometry_msgs/Point` an (n, 3) array. A single
number has the field's Python type, because rclpy takes no int for a float.
"""

_POINT_FIELD_TYPES = {"<u2": 4, "<u4": 6, "<f4": 7}  # as sensor_msgs/PointField numbers them


class Description(NamedTuple):
    type: str
    """As in `nav_msgs/Odometry`."""
    fields: Fields


def nanoseconds(time: float) -> int:
    return round(time * 1e9)


def stamp(time: float) -> Fields:
    sec, nanosec = divmod(nanoseconds(time), 10**9)
    return {"sec": sec, "nanosec": nanosec}


def header(time: float, frame: str = MAP_FRAME) -> Fields:
    return {"stamp": stamp(time), "frame_id": frame}


def pose(x: float, y: float, yaw: float) -> Fields:
    turn = {"z": math.sin(yaw / 2), "w": math.cos(yaw / 2)}
    return {"position": {"x": float(x), "y": float(y)}, "orientation": turn}


def twist(forward: float, left: float, turn: float) -> Fields:
    return {"linear": {"x": float(forward), "y": float(left)}, "angular": {"z": float(turn)}}


def odometry(
    time: float, frame: str, child: str, motion: Sequence[float], *covariances: "Covariance"
) -> Description:
    """`motion` is x, y and yaw, and then forward, leftward and turning speed in the child frame.

    `covariances`, if given, are those of the pose and of the velocity.
    """
    place: Fields = {"pose": pose(*motion[:3])}
    velocity: Fields = {"twist": twist(*motion[3:])}
    if covariances:
        place["covariance"], velocity["covariance"] = map(over_six_axes, covariances)
    head = header(time, frame)
    fields = {"header": head, "child_frame_id": child, "pose": place, "twist": velocity}
    return Description("nav_msgs/Odometry", fields)


def laser_scan(time: float, frame: str, scanner: "Scanner", ranges: Floats) -> Description:
    fields = {
        "header": header(time, frame),
        "angle_min": scanner.angles.item(0),
        "angle_max": scanner.angles.item(-1),
        "angle_increment": scanner.step,
        "scan_time": scanner.period,
        "range_min": scanner.config.min_range,
        "range_max": scanner.config.range,
        "ranges": ranges,
    }
    return Description("sensor_msgs/LaserScan", fields)


def transforms(time: float, links: Iterable[Link]) -> Description:
    stamped = [
        {
            "header": header(time, parent),
            "child_frame_id": child,
            "transform": dict(zip(("translation", "rotation"), pose(*place).values(), strict=True)),
        }
        for parent, child, place in links
    ]
    return Description("tf2_msgs/TFMessage", {"transforms": stamped})


def occupancy_grid(time: float, grid: Grid) -> Description:
    info = {
        "map_load_time": stamp(time),
        "resolution": grid.resolution,
        "width": grid.width,
        "height": grid.height,
        "origin": pose(*grid.origin),
    }
    fields = {"header": header(time), "info": info, "data": grid.data.ravel()}
    return Description("nav_msgs/OccupancyGrid", fields)


def point_cloud(time: float, records: Any) -> Description:
    """A point for each record of a structured array."""
    fields = {
        "header": header(time),
        "height": 1,
        "width": len(records),
        "fields": [
            {"name": name, "offset": at, "datatype": _POINT_FIELD_TYPES[kind.str], "count": 1}
            for name, (kind, at) in records.dtype.fields.items()
        ],
        "point_step": records.itemsize,
        "row_step": records.nbytes,
        "data": np.ascontiguousarray(records).view(np.uint8),
        "is_dense": True,
    }
    return Description("sensor_msgs/PointCloud2", fields)


def marker_array(time: float, markers: Iterable[Marker]) -> Description:
    head = header(time)
    items = [
        {
            "header": head,
            "ns": marker.ns,
            "id": marker.id,
            "type": int(marker.type),
            "action": int(marker.action),
            "pose": {"position": _named("xyz", marker.position), "orientation": {"w": 1.0}},
            "scale": _named("xyz", marker.scale),
            "color": _named("rgba", marker.color),
            "points": marker.points,
            "text": marker.text.encode(errors="replace").decode(),
        }
        for marker in markers
    ]
    return Description("visualization_msgs/MarkerArray", {"markers": items})


def _named(names: str, values: Iterable[float]) -> Fields:
    return dict(zip(names, map(float, values), strict=True))
