"""RViz's configuration for a scenario. This module does not import rclpy."""

import json
import math
import struct
from collections.abc import Iterator
from typing import Any

import yaml

from throng_sim.models.evacuation.config import EvacuationConfig
from throng_sim.models.robot.config import NAV2, RobotConfig
from throng_sim.report.markers.view import PICTURE, View
from throng_sim.report.scene import colours
from throng_sim.ros.topics import goal_topic, plan_topic, stack_robots
from throng_sim.sim.scenario import Scenario

Keys = dict[str, Any]

_WINDOW, _PANEL_WIDTH = (1500, 900), 350  # pixels; what is left for the scene is `view.PICTURE`
_PANEL_HEIGHTS = {"Views": 290, "Tool Properties": 80}  # pixels; Displays has the rest
_BACKGROUND = "#E4E7EB"
_MAP_OPACITY = 0.65  # softens black walls to slate, and the white floor a little
_FIELD_OF_VIEW = math.pi / 4  # radians, from bottom to top: that of RViz's camera
_PITCH = 0.85  # radians down, of the angled views; chosen so that figures hardly hide each other
_FOLLOWING_DISTANCE = 16.0  # metres
_CLOUD_RADIUS, _CLOUD_PIXELS = 0.2, 3.0  # metres, for an actor that names none; least diameter


def configuration(scenario: Scenario, namespace: str = "", map_topic: str = "") -> str:
    """The text of a `.rviz` file. It opens on `scenario.grid`, or else on the scenario's places."""
    view, names = View.of(scenario, scenario.grid), _Names(namespace)
    goals = [
        {"Class": "rviz_default_plugins/SetGoal", "Topic": names.topic(topic, latched=False)}
        for topic in _goal_topics(scenario)
    ]
    panels = ["Displays", "Views"]
    if len(goals) > 1:  # their buttons look alike, and this panel tells their topics
        panels.append("Tool Properties")
    tools = [{"Class": f"rviz_default_plugins/{tool}"} for tool in ("MoveCamera", "Measure")]
    above, *others = _views(scenario, view)
    keys = {
        "Panels": [{"Class": f"rviz_common/{panel}", "Name": panel} for panel in panels],
        "Visualization Manager": {
            "Class": "",
            "Name": "root",
            "Enabled": True,
            "Global Options": {
                "Fixed Frame": "map",
                "Background Color": _colour(_BACKGROUND),
                "Frame Rate": 30,
            },
            "Displays": [*_displays(scenario, view, names, map_topic), _layers(scenario, names)],
            "Tools": tools + goals,
            "Views": {"Current": above | {"Name": "Current View"}, "Saved": [above, *others]},
        },
        "Window Geometry": {
            "Width": _WINDOW[0],
            "Height": _WINDOW[1],
            "QMainWindow State": _window_state(panels),
        },
    }
    text = yaml.safe_dump(keys, sort_keys=False, width=math.inf)
    return f"# RViz 2, set up for the scenario {json.dumps(scenario.name)}.\n{text}"


class _Names:
    """Makes displays whose topics are under the simulation's namespace."""

    def __init__(self, namespace: str) -> None:
        self._prefix = f"/{namespace.strip('/')}".rstrip("/")

    def topic(self, name: str, *, latched: bool = True) -> Keys:
        """RViz takes one message a frame, so any more depth would only be lag."""
        return {
            "Value": name if name.startswith("/") else f"{self._prefix}/{name}",
            "Depth": 1,
            "History Policy": "Keep Last",
            "Reliability Policy": "Reliable",
            "Durability Policy": "Transient Local" if latched else "Volatile",
        }

    def display(
        self, kind: str, name: str, topic: str, *, on: bool = True, latched: bool = True
    ) -> Keys:
        return _display(kind, name, on) | {"Topic": self.topic(topic, latched=latched)}


def _display(kind: str, name: str, on: bool) -> Keys:
    return {"Class": f"rviz_default_plugins/{kind}", "Name": name, "Enabled": on}


def _displays(scenario: Scenario, view: View, names: _Names, map_topic: str) -> Iterator[Keys]:
    if scenario.settings.map:
        topic = map_topic.replace("~", "map_server") or "map"
        yield names.display("Map", "Map", topic) | {"Alpha": _MAP_OPACITY, "Draw Behind": True}
    yield names.display("MarkerArray", "Ground", "sim/ground")
    yield names.display("MarkerArray", "Time and legend", "sim/caption")
    for name in scenario.cast:
        yield names.display("MarkerArray", name, f"{name}/markers")
    for name, robot in stack_robots(scenario).items():
        if robot.driven_by == NAV2:
            yield from _nav2_displays(name, _prefix(name, robot), names)
    largest = max(scenario.actors.values(), key=lambda config: config.population())
    radius = getattr(largest, "body_radius", None) or getattr(largest, "radius", _CLOUD_RADIUS)
    yield names.display("PointCloud2", "Large crowds", "sim/cloud") | {
        "Style": "Spheres",
        "Size (m)": round(max(2 * radius, _CLOUD_PIXELS * view.pixel), 3),
        "Position Transformer": "XYZ",
        "Color Transformer": "RGB8",
        "Selectable": False,
    }


def _nav2_displays(name: str, prefix: str, names: _Names) -> Iterator[Keys]:
    costmap = names.display("Map", f"{name}: Nav2's costmap", f"{prefix}local_costmap/costmap")
    yield costmap | {"Alpha": 0.3, "Color Scheme": "costmap"}
    plan = names.display("Path", f"{name}: Nav2's plan", f"{prefix}plan", latched=False)
    yield plan | {"Color": "25; 150; 70", "Line Style": "Billboards", "Line Width": 0.06}


def _layers(scenario: Scenario, names: _Names) -> Keys:
    """What helps to explain a run, and would clutter the picture of one. Each is off at first."""

    def overlay(name: str, topic: str, scheme: str) -> Keys:
        return names.display("Map", name, topic, on=False) | {"Alpha": 0.4, "Color Scheme": scheme}

    layers = []
    if scenario.settings.map:
        layers.append(overlay("Corridors", "planner/corridors", "map"))
        line = {"Color": "90; 90; 90", "Line Style": "Billboards", "Line Width": 0.06}
        layers.append(names.display("Path", "Latest plan", plan_topic(scenario), on=False) | line)
    for name, config in scenario.cast.items():
        if isinstance(config, EvacuationConfig):
            layers.append(overlay(f"{name}: static field", f"{name}/static_field", "map"))
            layers.append(overlay(f"{name}: dynamic field", f"{name}/dynamic_field", "costmap"))
    for name, robot in _robots(scenario).items():
        dots = {"Style": "Spheres", "Size (m)": 0.08, "Color Transformer": "FlatColor"}
        dots["Color"] = _colour(colours(scenario.cast)[name])
        for scan in ("scan", *(f"scan_{extra}" for extra in robot.extra_scans)):
            topic = _prefix(name, robot) + scan
            display = names.display("LaserScan", f"{name}: {scan}", topic, on=False, latched=False)
            layers.append(display | dots)
    layers.append(_display("TF", "TF", on=False))
    return {"Class": "rviz_common/Group", "Name": "More", "Enabled": True, "Displays": layers}


def _goal_topics(scenario: Scenario) -> list[str]:
    """Each robot's, and then those of the other actors."""
    robots = _robots(scenario)
    topics = [r.goal_topic or f"{_prefix(name, r)}goal_pose" for name, r in robots.items()]
    for name, config in scenario.actors.items():
        topic = getattr(config, "goal_topic", None)
        if topic == "auto":
            topic = "goal_pose" if getattr(config, "goal", None) else None
        topics += [goal_topic(scenario, name, topic)] if topic else []
    return list(dict.fromkeys(topics))


def _views(scenario: Scenario, view: View) -> Iterator[Keys]:
    x, y = (round(float(value), 3) for value in view.centre)
    above = {"Class": "rviz_default_plugins/TopDownOrtho", "Name": "From above", "Angle": 0}
    yield above | {"Scale": float(f"{1 / view.pixel:.4g}"), "X": x, "Y": y}

    def orbit(name: str, distance: float, x: float, y: float) -> Keys:
        return {
            "Class": "rviz_default_plugins/Orbit",
            "Name": name,
            "Distance": round(distance, 2),
            "Focal Point": {"X": x, "Y": y, "Z": 0},
            "Pitch": _PITCH,
            "Yaw": round(1.5 * math.pi, 5),
        }

    # As far off as shows the same width at the near edge, which the tilt brings closer.
    level = view.pixel * PICTURE[1] / 2 / math.tan(_FIELD_OF_VIEW / 2)
    yield orbit("Angled", level + float(view.high[1] - y) * math.cos(_PITCH), x, y)
    for name, robot in _robots(scenario).items():
        frame = {"Target Frame": _prefix(name, robot) + robot.base_frame}
        yield orbit(f"Following {name}", _FOLLOWING_DISTANCE, 0, 0) | frame


def _robots(scenario: Scenario) -> dict[str, RobotConfig]:
    return {name: c for name, c in scenario.cast.items() if isinstance(c, RobotConfig)}


def _prefix(name: str, robot: RobotConfig) -> str:
    return f"{name}/" if robot.prefixed else ""


def _colour(colour: str) -> str:
    return "; ".join(map(str, bytes.fromhex(colour[1:])))


def _window_state(panels: list[str]) -> str:
    """What Qt's `QMainWindow::saveState` writes for panels on the left and the toolbar on top.

    It is the only way to set their width, and so that of the scene.
    """
    state_mark, area_mark, stack_mark, panel_mark, vertical = 0xFF, 0xFD, 0xFC, 0xFB, 2
    toolbars_mark, top_side, corner_owners = 0xFC, 2, (4, 4, 8, 8)
    height, top, unlimited = PICTURE[1], 0, 2**24 - 1
    state = struct.pack(">iiBi", state_mark, 0, area_mark, 1)
    state += struct.pack(">iiiBBi", 0, _PANEL_WIDTH, height, stack_mark, vertical, len(panels))
    for panel in panels:
        size = _PANEL_HEIGHTS.get(panel) or height - sum(_PANEL_HEIGHTS[p] for p in panels[1:])
        state += struct.pack(">B", panel_mark) + _qt_string(panel)
        state += struct.pack(">Biiii", 1, top, size, 0, unlimited)
        top += size
    state += struct.pack(">6i", *PICTURE, *corner_owners)
    state += struct.pack(">Biii", toolbars_mark, 1, top_side, 1) + _qt_string("Tools")
    return (state + struct.pack(">Biiii", 1, 0, -1, 0, 0)).hex()


def _qt_string(text: str) -> bytes:
    letters = text.encode("utf-16-be")
    return struct.pack(">i", len(letters)) + letters
