"""Agents: people as upright figures, vehicles as solids, the rest as balls, thousands as a cloud.

From above, each covers the ground that its body does. Heights are only for the eye.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from throng_sim.core.arrays import Floats
from throng_sim.report.markers import shapes
from throng_sim.report.markers.marker import INK, Marker, lines, rgba, spheres, triangles
from throng_sim.report.markers.view import View
from throng_sim.world.agents import Agents, Kind, positions

MAX_MARKER_AGENTS = 500
"""An actor with more is drawn as a cloud: each point of a marker takes 3 µs to send."""
_MAX_SOLIDS = 20  # of one actor; each is about 200 points

# Metres above the floor, of an adult and of a small delivery robot.
_CHEST_Z, _HEAD_Z, _SOLID_HEIGHT = 1.2, 1.58, 0.45
_NOSE_Z = 0.06  # above all that lies on the floor
_LEAST_RADIUS, _RIM_WIDTH = 3.0, 3.0  # pixels
_SIZE_CLASS = 1.25  # a list has one size, so radii within this ratio are drawn with their mean
# In radii, with x ahead.
_NOSE = np.array([(1.75, 0.0), (0.45, 0.75), (0.45, -0.75)])
_DART = np.array([(2.6, 0.0), (0.0, 0.95), (0.0, -0.95)])
_ARROW = np.array([(0.85, 0.0), (0.1, 0.5), (0.1, -0.5)])

_COLOURED_POINT = np.dtype([(name, "<f4") for name in ("x", "y", "z", "rgb")])


def figures(
    name: str, agents: Agents, colour: str, outline: Floats | None, view: View
) -> Iterator[Marker]:
    """`outline` is the actor's `ActorConfig.outline()`."""
    if not 0 < len(agents) <= MAX_MARKER_AGENTS:
        return
    if len(airborne := agents[agents["z"] > 0]):
        floor = shapes.at_height(positions(airborne), 0.0)
        plumb_lines = np.stack((floor, _centres(airborne, 0.0)), axis=1)
        yield lines(f"{name}/heights", plumb_lines, view.detail, rgba(colour, 0.4))
    kind = agents["kind"][0]
    vehicle = outline is not None or kind in (Kind.ROBOT, Kind.CONVOY)
    radii = np.maximum(agents["radius"].astype(np.float64), _LEAST_RADIUS * view.detail)
    classes = (np.log(radii / radii.min()) / np.log(_SIZE_CLASS)).astype(int)
    for size in np.unique(classes):
        alike, radius = agents[classes == size], float(radii[classes == size].mean())
        if vehicle and len(agents) <= _MAX_SOLIDS:
            body = shapes.circle(radius) if outline is None else shapes.anticlockwise(outline)
            yield from _solids(name, alike, body, colour, view)
        elif kind == Kind.PERSON:
            yield from _people(name, alike, radius, colour)
        else:
            yield from _balls(name, alike, radius, colour)


def _people(name: str, agents: Agents, radius: float, colour: str) -> Iterator[Marker]:
    feet, chest, head = (_centres(agents, z) for z in (0.0, _CHEST_Z, _HEAD_Z))
    yield spheres(f"{name}/agents", chest, 2 * radius, rgba(colour))
    trunks = np.stack((feet, chest), axis=1)
    yield lines(f"{name}/figures", trunks, 1.3 * radius, rgba(colour, shade=0.85))
    yield spheres(f"{name}/figures", head, 1.15 * radius, rgba(colour, shade=0.55))
    noses = _placed(agents, shapes.at_height(radius * _NOSE, _NOSE_Z))
    yield triangles(f"{name}/headings", noses, rgba(colour))


def _balls(name: str, agents: Agents, radius: float, colour: str) -> Iterator[Marker]:
    yield spheres(f"{name}/agents", _centres(agents, radius), 2 * radius, rgba(colour))
    nose = _DART if agents["kind"][0] == Kind.FLOCK else _NOSE
    noses = _placed(agents, shapes.at_height(radius * nose, radius))
    yield triangles(f"{name}/headings", noses, rgba(colour))


def _solids(name: str, agents: Agents, body: Floats, colour: str, view: View) -> Iterator[Marker]:
    """A robot is dark, with a rim in its colour, so that it looks like nobody else."""
    robot = agents["kind"][0] == Kind.ROBOT
    top = shapes.at_height(shapes.filled(body), _SOLID_HEIGHT)
    hull = np.concatenate((top, shapes.sides(body[None], _SOLID_HEIGHT)))
    yield triangles(f"{name}/figures", _placed(agents, hull), rgba(INK if robot else colour))
    above = _SOLID_HEIGHT + 0.02
    size = float(np.ptp(body, axis=0).min()) / 2
    if robot:
        rim = shapes.at_height(shapes.segments([shapes.closed(body)]).reshape(-1, 2), above)
        width = min(_RIM_WIDTH * view.detail, size / 4)
        yield lines(f"{name}/figures", _placed(agents, rim), width, rgba(colour))
    arrow = size * _ARROW + (max(body[:, 0].max() - size, 0.0), 0.0)
    arrows = _placed(agents, shapes.at_height(arrow, above))
    yield triangles(f"{name}/headings", arrows, rgba("#FFFFFF"))
    yield spheres(f"{name}/agents", _centres(agents, above), 0.4 * size, rgba(colour))


def _centres(agents: Agents, height: float) -> Floats:
    return shapes.at_height(positions(agents), agents["z"] + height)


def _placed(agents: Agents, points: Floats) -> Floats:
    """(m, 3) points on a body to (agents, m, 3) in the map frame."""
    turned = np.exp(1j * agents["yaw"])[:, None] * (points[:, 0] + 1j * points[:, 1])
    offsets = shapes.at_height(np.stack((turned.real, turned.imag), axis=-1), points[:, 2])
    return _centres(agents, 0.0)[:, None] + offsets


def cloud_points(actors: Iterable[tuple[Agents, str]]) -> NDArray[np.void]:
    """A coloured point for each agent of the actors that are too large for markers."""
    parts = [np.empty((0, 4), np.float32)]
    for agents, colour in actors:
        if len(agents) > MAX_MARKER_AGENTS:
            parts.append(part := np.empty((len(agents), 4), np.float32))
            part[:, 0], part[:, 1] = agents["x"], agents["y"]
            part[:, 2] = agents["z"] + agents["radius"]
            part.view(np.uint32)[:, 3] = int(colour[1:], 16)
    return np.concatenate(parts).ravel().view(_COLOURED_POINT)
