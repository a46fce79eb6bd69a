"""Writes a first scenario for a map: a robot, and people coming the other way, some at it."""

import json
from string import Template

import numpy as np
from scipy import ndimage

from throng_sim.core.arrays import Mask
from throng_sim.core.errors import InputError
from throng_sim.models.robot.chassis import chassis_of
from throng_sim.models.robot.config import RobotConfig
from throng_sim.models.robot.drive import Motion
from throng_sim.models.robot.mission import Goal, Tolerance
from throng_sim.models.robot.routes import Routes
from throng_sim.planning.flow_field import flow_field
from throng_sim.planning.polyline import Polyline
from throng_sim.sim.indoors import indoors
from throng_sim.sim.scenario import Settings
from throng_sim.world.grid import Grid
from throng_sim.world.schema import Point
from throng_sim.world.shapes import shape_of

_FURTHEST = 25.0  # metres from start to goal
_MOST_PEOPLE = 12
_LEAST_ROOM = 0.07  # metres; the smallest bodies need this
_RIM_WEIGHT = 0.2  # of floor that reaches the map's edge, which may lie between a frame and a house
# The meetings are those of encounter_head_on, scaled to the robot and to its route.
_STRETCHES = ((0.25, 0.45), (0.5, 0.7))  # shares of the route; each has one, at its roomiest point
_WALK, _WALK_SHARE = 3.3, 0.3  # metres that someone walks to it; at most this share of the route
_PACE = 3.6  # robot's radii a second, which is 0.9 m/s for the usual robot
_SHORTEST_ROUTE = 8.0  # robot's radii; on a shorter one the two who wait would touch each other

_TEXT = Template("""\
# Run it:        throng run $file --out out
# Under ROS 2:   throng up $file --view
# Find mistakes: throng check $file
version: 1
map: $map  # relative to this file, or a bundled name
seed: 1  # the same seed gives the same run
dt: 0.05  # seconds a tick
duration: 120  # simulated seconds; it ends sooner once every actor has finished

actors:
  robot:
    type: robot
    start: [$x0, $y0, 0]  # x and y in metres, yaw in radians, in the map frame
    goal: [$x1, $y1]
    radius: $robot
    controller: builtin  # or cmd_vel for your ROS node, or module:function for your Python

  people:
    type: crowd  # the other types are convoy, swarm, flock and evacuation
    groups:
      - count: $count
        start: {circle: [$x1, $y1, $spread]}  # or rect: [x0, y0, x1, y1], polygon, points
        goals: [[$x0, $y0]]  # in order; people leave at the last, unless loop: true
        speed: {mean: 1.34, sd: 0.26}
        radius: $person
$meetings
# events:  # change the map during the run
#   - {at: 10, block: {rect: [0, 0, 1, 1]}}

$expect""")
_EXPECT = """\
# expect:  # the exit status is 1 unless these hold; any value of the summary will do
#   people.missed_meetings: {max: 0, premise: true}  # or the robot was not put to the test
#   robot.reached_goal: true
#   robot.collisions_by_robot: {max: 0}
"""
_TOO_SMALL = (
    "# There is no room on this map to meet anyone, so it cannot put a robot to the test.\n"
)
_MEETING = Template("""\
      - start: [$from_x, $from_y]
        goals: [[$x0, $y0]]
        speed: $speed
        radius: $person
        attention: 0  # does not look up, so the avoiding is left to the robot
        when: {actor: robot, meet: [$x, $y], on_course: true, near: 2}  # timed to meet it there
""")


def starter_text(grid: Grid, map_name: str, file: str) -> str:
    """Start and goal lie apart in the largest part indoors; on a cramped map the bodies shrink."""
    room = grid.walls.room
    if not room.any():
        raise InputError("has no free cell; check its negate, mode and thresholds")
    if room.max() < _LEAST_ROOM:
        raise InputError(
            f"has no room: no point is {_LEAST_ROOM} m from a wall; check its resolution"
        )
    inside = indoors(grid)
    if room[inside].max() < _LEAST_ROOM:
        inside = grid.walkable
    robot = float(f"{min(0.25, 0.3 * room[inside].max()):.2g}")
    parts, count = ndimage.label(room >= 1.6 * robot)
    sizes = np.bincount(parts[inside], minlength=count + 1).astype(float)
    sizes[np.unique(parts[_rim(room.shape, robot / grid.resolution)])] *= _RIM_WEIGHT
    part = parts == np.argmax(sizes[1:]) + 1
    room = np.where(part & inside, room, 0)
    roomy = room >= min(4 * robot, 0.7 * room.max())
    goal = np.unravel_index(np.argmax(room), room.shape)
    metres = flow_field(part, np.array([goal[0]]), np.array([goal[1]])) * grid.resolution / 10
    start = np.unravel_index(
        np.argmax(np.where(roomy & (metres <= _FURTHEST), metres, -1)), room.shape
    )
    digits = max(2, 1 - int(np.floor(np.log10(robot))))
    (x0, y0), (x1, y1) = (np.round(grid.centres(*map(int, cell)), digits) for cell in (start, goal))
    spread = min(float(room[goal]), 3.0)
    person = f"{max(0.8 * robot, 0.02):.2g}"
    meetings = [
        _MEETING.substitute(
            x=x, y=y, from_x=u, from_y=v, x0=x0, y0=y0, person=person, speed=f"{_PACE * robot:.2g}"
        )
        for (x, y), (u, v) in np.round(_meetings(grid, (x0, y0), (x1, y1), robot), digits)
    ]
    return _TEXT.substitute(
        meetings="".join(meetings),
        expect=_EXPECT if meetings else _TOO_SMALL,
        file=file,
        map=json.dumps(map_name, ensure_ascii=False),
        x0=x0,
        y0=y0,
        x1=x1,
        y1=y1,
        robot=robot,
        person=person,
        spread=f"{spread:.2g}",
        count=int(np.clip(0.12 * (spread / robot) ** 2, 1, _MOST_PEOPLE)),
    )


def _meetings(grid: Grid, start: Point, goal: Point, radius: float) -> list[list[list[float]]]:
    """Places on the robot's own route, each with the place from which someone comes to it."""
    config = RobotConfig(type="robot", start=(*start, 0.0), radius=radius)
    tolerance = Tolerance(config.goal_tolerance, config.goal_yaw_tolerance)
    routes = Routes(shape_of(None, radius), chassis_of(config, Settings().dt), tolerance)
    way = Polyline(routes.to_drive(grid, Motion(*config.start), Goal(*goal)).points)
    if way.length < _SHORTEST_ROUTE * radius:
        return []
    stretches = (np.linspace(*shares) * way.length for shares in _STRETCHES)
    arcs = (max(s, key=lambda arc: grid.walls.room[grid.cell_at(*way.at(arc))]) for s in stretches)
    walk = min(_WALK, _WALK_SHARE * way.length)
    return [[way.at(arc), way.at(arc + walk)] for arc in arcs]


def _rim(shape: tuple[int, ...], radius: float) -> Mask:
    """The cells that a body of this radius, in cells, can stand on by the map's edge."""
    rim, depth = np.ones(shape, np.bool_), int(1.6 * radius) + 2
    rim[depth:-depth, depth:-depth] = False
    return rim
