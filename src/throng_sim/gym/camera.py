"""An episode from above, in the look of a run's animation."""

from collections import deque
from typing import cast

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from numpy.typing import NDArray

from throng_sim.models.actor import Actor
from throng_sim.models.stage import Snapshot
from throng_sim.report.drawing import PALETTE, new_figure
from throng_sim.report.scene import Scene, framing, outlines_of
from throng_sim.sim.simulation import Simulation
from throng_sim.world.agents import AGENT, Agents, positions

WIDTH, HEIGHT = 640, 480
"""Pixels. All scenarios have the same, as a video or a vector environment needs."""

_DPI = 100
_TRAIL_SECONDS = 2.0  # as in `animation.gif`
_SURROUNDINGS = 3.0  # metres round the robot that a new view of the open plane takes in
_HIT_COLOUR = PALETTE[2]  # the first that a scenario of a robot and its people leaves unused


class Camera:
    """The map is drawn again only if it changes, or if the robot leaves the picture."""

    def __init__(self, simulation: Simulation, robot: Actor) -> None:
        self._simulation, self._robot = simulation, robot
        self._shown: deque[Snapshot] = deque()
        self._draw_background()

    def frame(self) -> NDArray[np.uint8]:
        now, shown = self._simulation.now, self._shown
        shown.append(now)
        while shown[0].time < now.time - _TRAIL_SECONDS:
            shown.popleft()
        (low, high), place = self._bounds, positions(self._robot.agents)[0]
        has_left = now.mapped is None and ((place < low) | (place > high)).any()
        if now.grid is not self._grid or has_left:
            self._draw_background()
        self._canvas.restore_region(self._background)
        self._scene.show([{n: state.agents for n, state in s.states.items()} for s in shown])
        self._hits.set_data(*self._robot.sketch().sensed.T)
        self._clock.set_text(f"t = {now.time:.1f} s")
        for artist in (self._hits, *self._scene.moving, self._clock):
            self._ax.draw_artist(artist)
        return np.array(self._canvas.buffer_rgba())[..., :3].copy()

    def _draw_background(self) -> None:
        simulation = self._simulation
        actors, self._grid = simulation.scenario.cast, simulation.now.grid
        self._bounds = framing(self._grid, (simulation.agents, self._landmarks()))
        figure = new_figure(WIDTH / _DPI, HEIGHT / _DPI, dpi=_DPI)
        self._ax = ax = figure.subplots()
        self._canvas = cast(FigureCanvasAgg, figure.canvas)
        self._scene = Scene(ax, self._grid, self._bounds, actors, outlines_of(actors))
        self._scene.draw_sketches({n: actor.sketch() for n, actor in simulation.actors.items()})
        self._scene.add_legend()
        (self._hits,) = ax.plot([], [], ".", color=_HIT_COLOUR, ms=2, scalex=False, scaley=False)
        self._clock = ax.set_title("t = 0.0 s", fontsize=9, alpha=0)  # hidden, but laid out
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(figure.bbox)
        self._clock.set_alpha(1)

    def _landmarks(self) -> Agents:
        """The robot's goals and surroundings, as records for `framing`."""
        corners = positions(self._robot.agents) + _SURROUNDINGS * np.array([(-1, -1), (1, 1)])
        goals = [region.outline() for region in self._robot.sketch().places.values()]
        points = np.concatenate((corners, *goals))
        records = np.zeros(len(points), AGENT)
        records["x"], records["y"] = points.T
        return records
