import shutil

import pytest

from support.scenes import floor, write_scenario
from throng_sim import load_scenario
from throng_sim.formats.map_files import save_map
from throng_sim.ros.sync.agreement import Agreement, fingerprints_of
from throng_sim.sim.scenario import Settings

SPOT = {"circle": [3, 3, 0.5]}
CHANGES = {
    "map": None,
    "allow_unknown": True,
    "terrain": "scenario_map.yaml",
    "seed": 2,
    "dt": 0.1,
    "duration": 5,
    "obstacles": [SPOT],
    "events": [{"at": 1, "block": SPOT}],
    "expect": {"robot.path_length": 0},
}


@pytest.fixture
def here(tmp_path):
    folder = tmp_path / "here"
    folder.mkdir()
    (folder / "law.py").write_text("def drive(observation):\n    return 0.5, 0.0\n")
    (folder / "walk.csv").write_text("t,id,x,y\n0,1,1,1\n1,1,2,1\n")
    actors = {
        "robot": {"type": "robot", "start": [1, 3, 0], "controller": "law:drive"},
        "played": {"type": "replay", "file": "walk.csv"},
    }
    return write_scenario(folder, actors, floor(6, 6))


@pytest.fixture
def there(here, tmp_path):
    return shutil.copytree(here.parent, tmp_path / "there") / here.name


def differences(ours, theirs, changes=None):
    own = fingerprints_of(load_scenario(ours, map=False))
    return Agreement(own).differences(
        fingerprints_of(load_scenario(theirs, changes or {}, map=False))
    )


@pytest.mark.parametrize("key", sorted(CHANGES.keys() & Settings.model_fields.keys()))
def test_every_setting_counts(here, key):
    assert differences(here, here, {key: CHANGES[key]}) == [key]


def test_an_actors_keys_count(here):
    assert differences(here, here, {"robot.radius": 0.31}) == ["actors.robot"]


def test_the_folder_and_the_description_do_not(here, there):
    elsewhere = {"description": "x", "map": str(there.with_name("scenario_map.yaml"))}
    assert differences(here, there, elsewhere) == []


def test_files_count_by_what_is_in_them(here, there):
    save_map(floor(6, 6, (2, 2, 3, 3)), there.with_name("scenario_map.yaml"))
    for name, line in (("law.py", "GAIN = 2\n"), ("walk.csv", "2,1,3,1\n")):
        there.with_name(name).write_text(there.with_name(name).read_text() + line)
    assert differences(here, there) == ["the map's files", "the file of actors.played", "law.py"]


def test_a_host_needs_only_the_files_that_its_nodes_read(here, there):
    for name in ("scenario_map.yaml", "walk.csv"):
        there.with_name(name).unlink()
    assert differences(here, there) == differences(there, here) == []
