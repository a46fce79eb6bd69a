import numpy as np
import pytest
from matplotlib.colors import to_rgb

from support.environments import AHEAD, STROLLERS, bits, make, play, room
from throng_sim.gym.camera import HEIGHT, WIDTH
from throng_sim.report.scene import colours
from throng_sim.sim.loading import scenario_from

pytestmark = pytest.mark.slow


def film(scenario, steps):
    env = make(scenario, render_mode="rgb_array_list")
    env.reset(seed=1)
    for _ in range(steps):
        env.step(AHEAD)
    return env.render()


def showing(frame, scenario, actor):
    """Which pixels have the actor's colour."""
    colour = 255 * np.array(to_rgb(colours(scenario.cast)[actor]))
    return np.abs(frame - colour).max(axis=2) < 2


def test_a_frame_shows_the_robot_where_it_is_now():
    scene = room(STROLLERS, goal=[9, 3])
    first, *_, last = film(scene, 40)
    assert (last.shape, last.dtype) == ((HEIGHT, WIDTH, 3), np.uint8)
    before, after = (showing(frame, scene, "robot") for frame in (first, last))
    (rows_left, left), (rows_entered, entered) = (
        (before > after).nonzero(),
        (after > before).nonzero(),
    )
    assert np.median(entered) - np.median(left) > WIDTH / 10
    assert np.median(rows_entered) == pytest.approx(np.median(rows_left), abs=2)
    assert (showing(first, scene, "people") != showing(last, scene, "people")).sum() > 100


def test_a_wall_that_an_event_raises_is_drawn():
    scene = room(settings={"events": [{"at": 0.1, "block": {"rect": [6, 1, 9, 5]}}]})
    first, *_, last = film(scene, 3)
    assert (last.mean(axis=2) < first.mean(axis=2) - 50).mean() > 0.05


def test_on_the_open_plane_the_picture_follows_the_robot():
    quick = {"type": "robot", "start": [0, 0, 0], "max_speed": 5, "max_acceleration": 50}
    scene = scenario_from({"actors": {"robot": quick | {"control_every": 20}}})
    shown = [showing(frame, scene, "robot").sum() for frame in film(scene, 4)]
    assert min(shown) > shown[0] / 2


def test_drawing_changes_nothing():
    scene = room(STROLLERS, scan={"noise": 0.05}, settings={"duration": 0.5})
    drawn, plain = (make(scene, render_mode=mode) for mode in ("rgb_array_list", None))
    assert [bits(s[0]) for s in play(drawn, seed=1)] == [bits(s[0]) for s in play(plain, seed=1)]
    assert plain.render() is None
