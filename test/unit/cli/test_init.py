import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import Image
from scipy import ndimage

from throng_sim import Simulation, load_scenario
from throng_sim.cli.main import main
from throng_sim.formats.map_files import save_map
from throng_sim.report.verdict import judge
from throng_sim.world.grid import Grid

ROOT = Path(__file__).parents[3]
BAD = f"""
import runpy
follower = runpy.run_path("{ROOT}/examples/reference_controllers.py")["route_follower"]
blind, slow, parked = follower(0.9), follower(0.6), follower(0.0)
"""


def starter_runs(map_name, folder):
    scenario = folder / "new folder" / "first.yaml"
    assert main(["init", str(map_name), "--out", str(scenario)]) == 0
    assert main(["check", str(scenario)]) == 0
    return scenario


def test_the_starter_runs_to_its_goal_and_is_never_overwritten(tmp_path):
    scenario = starter_runs("station", tmp_path)
    assert main(["run", str(scenario), "--out", str(tmp_path / "out")]) == 0
    actors = json.loads((tmp_path / "out/summary.json").read_text())["actors"]
    assert actors["robot"]["reached_goal"]
    assert actors["people"]["arrived"] == actors["people"]["people"] > 1
    scenario.write_text("mine")
    assert main(["init", "station", "--out", str(scenario)]) == 2
    assert scenario.read_text() == "mine"


@pytest.mark.slow
def test_a_starter_fits_every_public_map(data, tmp_path):
    with (data / "maps/expected.csv").open() as file:
        maps = [data / "maps" / row["map"] for row in csv.DictReader(file)]
    for number, path in enumerate([*maps, *(data / "movingai").glob("*.map")]):
        starter_runs(path, tmp_path / str(number))


def passes(scenario, controller, seed):
    keys = {"seed": seed, "robot.controller": controller}
    simulation = Simulation(load_scenario(scenario, keys))
    simulation.run()
    return judge(simulation.scenario, simulation.outcomes(), simulation.time).passed


def assert_tells_good_from_bad(map_name, folder, seeds):
    scenario = starter_runs(map_name, folder)
    keys, _, expect = scenario.read_text().partition("# expect:")
    scenario.write_text(f"{keys}expect:" + expect.replace("\n#", "\n"))
    scenario.with_name("bad.py").write_text(BAD)
    for seed in seeds:
        controllers = ("builtin", "bad:blind", "bad:slow", "bad:parked")
        assert [c for c in controllers if passes(scenario, c, seed)] == ["builtin"], seed


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(path.stem for path in ROOT.glob("maps/*.yaml")))
def test_with_its_expectations_only_a_robot_that_avoids_people_passes(name, tmp_path):
    assert_tells_good_from_bad(name, tmp_path, (1, 2, 3))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*unknown grey")
def test_that_holds_on_public_maps_too(data, tmp_path):
    for path in data.glob("maps/*/*.yaml"):
        if "testmap" not in path.name:
            assert_tells_good_from_bad(path, tmp_path / path.stem, (1,))


def test_a_map_too_small_for_a_meeting_gets_no_expectations(tmp_path):
    save_map(Grid(np.zeros((6, 6)), 0.1), tmp_path / "box.yaml")
    text = starter_runs(tmp_path / "box.yaml", tmp_path).read_text()
    assert "expect" not in text
    assert "no room on this map to meet anyone" in text


@pytest.mark.parametrize(("free", "words"), [(0, "no free cell"), (1, "no room")])
def test_a_map_without_room_is_explained(tmp_path, capsys, free, words):
    cells = np.full((5, 5), 100)
    cells[2, 2 : 2 + free] = 0
    save_map(Grid(cells, 0.05), tmp_path / "full.yaml")
    assert main(["init", str(tmp_path / "full.yaml"), "--out", str(tmp_path / "s.yaml")]) == 2
    assert words in capsys.readouterr().err


def house(outside, door=False, wings=False):
    """A picture of 40 m by 40 m, and which of its pixels are the floor of the house on it."""
    floor = np.zeros((400, 400), bool)
    floor[150:250, 150:250] = True
    if wings:  # round a yard that is wider than any room
        floor[100:300, 100:300] = True
        floor[130:300, 130:270] = False
    picture = np.full(floor.shape, outside, np.uint8)
    picture[ndimage.binary_dilation(floor)] = 0
    picture[floor] = 254
    if door:
        picture[190:210, 95:105] = picture[190:210, 145:155] = 254
    return picture, floor


def slanted():
    picture, floor = house(254)
    return tuple(
        ndimage.rotate(a, 30, reshape=False, order=0, mode="nearest") for a in (picture, floor)
    )


def in_unknown_space():
    picture, floor = house(254)
    picture[:20] = picture[-20:] = picture[:, :20] = picture[:, -20:] = 128
    return picture, floor


def with_a_scale_bar():
    picture, floor = house(254, door=True)
    picture[380:383, 20:120] = picture[10:30, 370:390] = 0
    return picture, floor


def half_explored():
    picture, floor = house(205)
    picture[150:250, 180:251], floor[:, 180:] = 205, False
    return picture, floor


@pytest.mark.filterwarnings("ignore:.*unknown grey")
@pytest.mark.parametrize(
    "draw",
    [
        pytest.param(lambda: house(254), id="blank canvas"),
        pytest.param(lambda: house(254, door=True), id="open door"),
        pytest.param(lambda: house(205, door=True), id="grey read as free"),
        pytest.param(lambda: house(254, door=True, wings=True), id="yard"),
        slanted,
        in_unknown_space,
        with_a_scale_bar,
        half_explored,
    ],
)
def test_the_starter_is_set_indoors(tmp_path, draw):
    picture, floor = draw()
    Image.fromarray(picture[::-1]).save(tmp_path / "house.png")
    keys = {"image": "house.png", "resolution": 0.1, "origin": [0, 0, 0], "free_thresh": 0.25}
    (tmp_path / "house.yaml").write_text(yaml.safe_dump(keys | {"occupied_thresh": 0.65}))
    assert main(["init", str(tmp_path / "house.yaml"), "--out", str(tmp_path / "s.yaml")]) == 0
    robot = yaml.safe_load((tmp_path / "s.yaml").read_text())["actors"]["robot"]
    start, goal = robot["start"][:2], robot["goal"]
    assert all(floor[int(y * 10), int(x * 10)] for x, y in (start, goal))
    assert math.dist(start, goal) > 4


def test_the_outline_of_a_table_is_no_house(tmp_path):
    cells = np.zeros((200, 200))
    cells[90:110, 90:110] = 100
    cells[91:109, 91:109] = 0
    save_map(Grid(cells, 0.1), tmp_path / "field.yaml")
    scenario = starter_runs(tmp_path / "field.yaml", tmp_path)
    robot = yaml.safe_load(scenario.read_text())["actors"]["robot"]
    assert math.dist(robot["start"][:2], robot["goal"]) > 10
