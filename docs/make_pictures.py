"""Draws the picture that opens each model's page, from the bundled scenarios; and a scorecard.

python docs/make_pictures.py              # all of them, into docs/images
python docs/make_pictures.py crowd robot  # or some
"""

import argparse
import os
import shutil
import tempfile
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

import throng_sim
from throng_sim.report.drawing import new_figure
from throng_sim.report.plan_picture import plan_picture
from throng_sim.report.scene import Scene
from throng_sim.world.agents import Agents

WIDTH_INCHES, DPI = 9.0, 100
EXAMPLES = Path(__file__).parents[1] / "examples"


@dataclass(frozen=True)
class Panel:
    """One moment of a scenario."""

    scenario: str
    title: str
    time: float
    trail_seconds: float
    window: tuple[float, float, float, float]
    """What is shown: least x and y, then greatest x and y, in metres."""
    groups: tuple[str, ...] = ()
    """Names for the groups of the only actor, to give each its own colour."""
    overrides: dict[str, float] = field(default_factory=dict)

    @property
    def aspect(self) -> float:
        left, bottom, right, top = self.window
        return (right - left) / (top - bottom)


PANELS = {
    "crowd": [
        Panel(
            "crowd",
            "Three groups share a hall with two doors",
            time=11,
            trail_seconds=4,
            window=(0, 0, 30, 16),
            groups=("commuters", "pairs", "guided tour"),
        ),
    ],
    "people": [
        Panel(
            str(EXAMPLES / "foyer.yaml"),
            "A queue, a conversation, a crossing and onlookers",
            time=21,
            trail_seconds=14,
            window=(1, -4.5, 20.5, 5),
            overrides={"robot.scan.range": 0.3},  # so that no beam hides a face
        ),
    ],
    "convoy": [
        Panel("convoy", "Five carts and the leader's route", 20, 20, (0, 0, 25, 25)),
        Panel("convoy", "Followers keep to its track", 20, 20, (11, 5, 17, 11)),
    ],
    "swarm": [
        Panel("gathering", "Thirty drones gather", 85, 85, (0, 0, 20, 20)),
        Panel("travelling", "A swarm travels as one", 22, 5, (10.5, 4.5, 16, 10)),
    ],
    "flock": [
        Panel("head_on", "Two flocks meet head on", 1.5, 0.4, (-5.5, -3.5, 5.5, 3.5)),
        Panel("head_on", "They pass through", 5.5, 0.4, (-4, -3.5, 4, 3.5)),
    ],
    "evacuation": [
        Panel("evacuation", "400 people leave by three exits", 22, 2, (-1, -1, 45, 25)),
    ],
    "replay": [
        Panel(str(EXAMPLES / "replay.yaml"), "A robot among recorded people", 9, 9, (-1, -2, 15, 2))
    ],
    "robot": [
        Panel(
            "encounter_crossing",
            "A robot, its route and its laser scan, as people cross",
            time=8.5,
            trail_seconds=8.5,
            window=(-1.5, -6.5, 15.5, 6.5),
            overrides={"robot.scan.range": 20},  # so that every beam meets something
        ),
    ],
}


def by_group(agents: Agents, names: tuple[str, ...]) -> dict[str, Agents]:
    return {name: agents[agents["group"] == group] for group, name in enumerate(names)}


def draw_panel(ax: Axes, panel: Panel) -> None:
    scenario = throng_sim.load_scenario(panel.scenario, panel.overrides)
    simulation = throng_sim.Simulation(scenario)
    history = deque(maxlen=1 + scenario.tick_at(panel.trail_seconds))
    for now in simulation.snapshots():
        by_actor = {name: state.agents for name, state in now.states.items()}
        history.append(by_group(now.agents(), panel.groups) if panel.groups else by_actor)
        if now.tick >= scenario.tick_at(panel.time):
            break
    low, high = np.reshape(panel.window, (2, 2))
    scene = Scene(ax, simulation.now.grid, (low, high), history[-1])
    scene.show(list(history))
    outcomes = {} if panel.groups else simulation.outcomes()
    sketches = {name: outcome.sketch for name, outcome in outcomes.items()}
    scene.draw_sketches(sketches)
    for name, sketch in sketches.items():
        if len(sketch.sensed):  # the floor that a laser scanner sees, and where its beams end
            ax.fill(*sketch.sensed.T, color=scene.colours[name], alpha=0.1, linewidth=0)
            ax.plot(*sketch.sensed.T, ".", color=scene.colours[name], markersize=2.5, zorder=6)
    if len(set(scene.colours.values())) > 1:
        scene.add_legend()
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    ax.set_title(f"{panel.title} ({simulation.time:g} s)")


def scenario_picture(panels: list[Panel]) -> Figure:
    """The panels in a row, all of one height."""
    aspects = [panel.aspect for panel in panels]
    labels = 0.65  # inches beside and below each map
    height = (WIDTH_INCHES - labels * len(panels)) / sum(aspects) + labels
    figure = new_figure(WIDTH_INCHES, height)
    axes = figure.subplots(1, len(panels), squeeze=False, width_ratios=aspects)[0]
    for ax, panel in zip(axes, panels, strict=True):
        draw_panel(ax, panel)
    return figure


def planner_picture() -> Figure:
    """What `throng plan --plot` draws for the first command of the planner's page."""
    planner = throng_sim.Planner(throng_sim.load_map("labyrinth"), radius=0.25)
    ends = (3.125, 0.6), (16.875, 24.4)
    return plan_picture(planner, *ends, "corridor", planner.plan(*ends))


def draw_scorecard(path: Path) -> None:
    """What the README's first suite draws."""
    os.chdir(EXAMPLES.parent)
    with tempfile.TemporaryDirectory() as out:
        controller = "examples/reference_controllers.py:stop_and_wait"
        throng_sim.run_suite(controller, out, seeds=5, replays=0)
        shutil.copy(Path(out, "scorecard.png"), path)


def draw_environment(path: Path) -> None:
    """What `render` gives, after five seconds of driving straight."""
    from throng_sim.gym import NavigateEnv

    env = NavigateEnv("encounter_crossing", render_mode="rgb_array")
    env.reset(seed=1)
    for _ in range(100):
        env.step(np.float32((1, 0)))
        frame = env.render()
    Image.fromarray(frame).save(path)


def main() -> None:
    known = [*PANELS, "planner", "scorecard", "gym"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(known)} (all)")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "images", metavar="DIR")
    args = parser.parse_args()
    if unknown := [name for name in args.names if name not in known]:
        parser.error(f"there is no picture '{unknown[0]}'; choose from {', '.join(known)}")
    args.out.mkdir(parents=True, exist_ok=True)
    for name in args.names or known:
        path = args.out.absolute() / f"{name}.png"
        if name == "scorecard":
            draw_scorecard(path)
        elif name == "gym":
            draw_environment(path)
        else:
            figure = planner_picture() if name == "planner" else scenario_picture(PANELS[name])
            figure.savefig(path, dpi=DPI * WIDTH_INCHES / figure.get_figwidth())
        print(f"{path}: {path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
