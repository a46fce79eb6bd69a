"""`animation.gif`: the run from above."""

import gc
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from PIL import Image

from throng_sim.report.drawing import OBSTACLE_COLOUR, new_figure
from throng_sim.report.history.samples import Sample, interval
from throng_sim.report.scene import Scene, framing, map_inches, outlines_of
from throng_sim.sim.role import Outcome
from throng_sim.sim.scenario import Scenario

MOST_FRAMES = 300
"""A run too long to show in real time in so many frames is shown faster."""

_FRAME_SECONDS = 0.08
_TRAIL_SECONDS = 2.0
_TINTS = 13  # of each colour; ten colours of so many fit a GIF's palette of 256


def write_animation(
    scenario: Scenario, samples: list[Sample], outcomes: Mapping[str, Outcome], path: Path
) -> None:
    spacing = interval(samples)
    stride = max(round(_FRAME_SECONDS / spacing), -(-len(samples) // MOST_FRAMES))
    frames = _frames(scenario, samples, outcomes, stride, round(_TRAIL_SECONDS / spacing))
    first = next(frames)
    first.save(path, save_all=True, append_images=frames, duration=1000 * _FRAME_SECONDS, loop=0)


def _frames(
    scenario: Scenario,
    samples: list[Sample],
    outcomes: Mapping[str, Outcome],
    stride: int,
    trail: int,
) -> Iterator[Image.Image]:
    """The map is rendered once for each time that it changes; all frames share one palette."""
    everyone = (agents for sample in samples for agents in sample.agents.values())
    bounds = framing(samples[0].map.unpacked(), everyone)
    width, height = map_inches(bounds, 8.0)
    palette, background, drawn = None, None, None
    for index in range(0, len(samples), stride):
        sample = samples[index]
        if background is None or sample.map is not drawn:
            drawn, grid = sample.map, sample.map.unpacked()
            gc.collect()  # a figure is full of cycles, which would keep each earlier map's image
            figure = new_figure(max(width, 4.5) + 0.6, height + 0.75, dpi=100)
            ax, canvas = figure.subplots(), figure.canvas
            scene = Scene(ax, grid, bounds, scenario.cast, outlines_of(scenario.cast))
            scene.draw_sketches({name: outcome.sketch for name, outcome in outcomes.items()})
            scene.add_legend()
            clock = ax.set_title("t = 0.0 s", fontsize=9, alpha=0)  # hidden, but laid out
            canvas.draw()
            background = canvas.copy_from_bbox(figure.bbox)  # type: ignore[attr-defined]
            clock.set_alpha(1)
        canvas.restore_region(background)  # type: ignore[attr-defined]
        scene.show([earlier.agents for earlier in samples[max(0, index - trail) : index + 1]])
        clock.set_text(f"t = {sample.time:.1f} s")
        for artist in (*scene.moving, clock):
            ax.draw_artist(artist)
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3])  # type: ignore[attr-defined]
        palette = palette or _palette(scene)
        yield image.quantize(palette=palette, dither=Image.Dither.NONE)


def _palette(scene: Scene) -> Image.Image:
    """Each colour in use, in steps toward white: all that antialiasing needs."""
    inks = ["#000000", OBSTACLE_COLOUR, *dict.fromkeys(scene.colours.values())]
    rgb = np.array([list(bytes.fromhex(ink[1:])) for ink in inks], np.float64)
    shares = np.linspace(0, 1, _TINTS)[:, None, None]
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.rint(rgb + shares * (255 - rgb))[::-1].astype(np.uint8).tobytes())
    return palette
