import csv
import unicodedata
import warnings

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image

from support.map_samples import CELLS, GREY, KEYS, pgm, write_map
from throng_sim.core.errors import InputError, InputWarning
from throng_sim.formats.map_files import load_map, save_map
from throng_sim.world.grid import Grid

pytestmark = pytest.mark.filterwarnings("error")
CLEAN = Grid(np.array(CELLS), 0.05, (-1.5, 2.25, 0.5)).digest


def test_public_maps_give_the_counts_of_a_separate_reader(data):
    warnings.simplefilter("ignore", InputWarning)
    rows = list(csv.DictReader((data / "maps" / "expected.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        grid = load_map(data / "maps" / row.pop("map"))
        counts = [np.count_nonzero(grid.data == value) for value in (0, 100, -1)]
        assert [grid.width, grid.height, *counts] == [int(value) for value in row.values()]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"resolution": "5e-2"},
        {"resolution": "'0.05'", "origin": '["-1.5", "2.25", "0.5"]'},
        {"mode": "Trinary"},
        *({"negate": text} for text in ("false", "0.0", "'0.0'", "'False'", "no", None)),
        {"encoding": "utf-16"},
    ],
)
def test_spellings_of_one_map(tmp_path, changes):
    assert load_map(write_map(tmp_path, **changes)).digest == CLEAN


@pytest.mark.parametrize("negate", ["1", "true", "1.0", "'1'"])
def test_negate(tmp_path, negate):
    assert load_map(write_map(tmp_path, 255 - GREY, negate=negate)).digest == CLEAN


@pytest.mark.parametrize(
    ("mode", "cells"),
    [
        ("trinary", [100, 100, 100, -1, -1, -1, 0, 0]),
        ("scale", [100, 100, 100, 99, 50, 1, 0, 0]),
        ("RAW", [0, 100, -1, -1, -1, -1, -1, -1]),
    ],
)
def test_modes_with_greys_exactly_on_the_thresholds(tmp_path, mode, cells):
    grey = [[0, 100, 102, 103, 153, 203, 204, 255]]
    path = write_map(tmp_path, grey, mode=mode, occupied_thresh=0.6, free_thresh=0.2)
    assert load_map(path).data.tolist() == [cells]


@pytest.mark.parametrize(
    ("mode", "cells"), [("trinary", [100, -1]), ("scale", [100, -1]), ("raw", [0, 0])]
)
def test_a_pixel_that_is_not_opaque_is_unknown_except_in_raw_mode(tmp_path, mode, cells):
    Image.fromarray(np.array([[(0, 255), (0, 254)]], np.uint8)).save(tmp_path / "a.png")
    assert load_map(write_map(tmp_path, image="a.png", mode=mode)).data.tolist() == [cells]


def test_unknown_cells_are_walkable_only_when_asked(tmp_path):
    assert load_map(write_map(tmp_path)).walkable.sum() == 6
    assert load_map(write_map(tmp_path), allow_unknown=True).walkable.sum() == 8


def test_warns_only_when_unknown_grey_is_there_and_reads_as_free(tmp_path):
    with pytest.warns(InputWarning, match="free_thresh: 0.25 reads the unknown grey 205 as free"):
        assert load_map(write_map(tmp_path, free_thresh=0.25)).data.min() == 0
    load_map(write_map(tmp_path, GREY[:, :3], free_thresh=0.25))


@pytest.mark.parametrize("yaw", ["-nan", "nan", ".nan", "-nan(ind)"])
def test_a_yaw_that_is_not_a_number_is_zero(tmp_path, yaw):
    with pytest.warns(InputWarning, match="origin: the yaw is .*; using 0"):
        assert load_map(write_map(tmp_path, origin=f"[1, 2, {yaw}]")).origin == (1, 2, 0)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"floor": 3}, "floor: unknown key, ignored"),
        ({"mdoe": "raw"}, "did you mean 'mode'"),
        ({"free_thresh": None}, "free_thresh: is missing.*using 0.196"),
        ({"image": "maps/room.pgm"}, "using 'room.pgm' beside"),
        ({"image": "/home/elsewhere/room.pgm"}, "using 'room.pgm' beside"),
        ({"image": r'"C:\Users\new\room.pgm"'}, "using 'room.pgm' beside"),
        ({"image": "package://absent/maps/room.pgm"}, "using 'room.pgm' beside"),
        ({"image": "Room.PGM"}, "using 'room.pgm' beside"),
    ],
)
def test_loads_with_a_warning(tmp_path, changes, warning):
    with pytest.warns(InputWarning, match=warning):
        assert load_map(write_map(tmp_path, **changes)).digest == CLEAN


@pytest.mark.parametrize(
    ("written", "encoding"),
    [
        ("share/site/café 1.pgm", "utf-8"),
        ("share/site/café 1.pgm", "cp1252"),
        ("share/site/карта.pgm", "utf-8"),
        (unicodedata.normalize("NFD", "share/site/café 1.pgm"), "utf-8"),
        (r".\share\site\café 1.pgm", "utf-8"),
        ("~/share/site/café 1.pgm", "utf-8"),
        ("package://site/café 1.pgm", "utf-8"),
        ("file://FOLDER/share/site/caf%C3%A9%201.pgm", "utf-8"),
    ],
)
def test_image_paths(tmp_path, monkeypatch, written, encoding):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path / 'other'}:{tmp_path}")
    (tmp_path / "share" / "site").mkdir(parents=True)
    for name in ("café 1.pgm", "карта.pgm"):
        (tmp_path / "share" / "site" / name).write_bytes(pgm(GREY))
    path = write_map(tmp_path, [[0]], encoding, image=written.replace("FOLDER", str(tmp_path)))
    assert load_map(path).digest == CLEAN


def test_an_image_name_in_another_code_page_is_not_guessed(tmp_path):
    (tmp_path / "карта.pgm").write_bytes(pgm(GREY))
    with pytest.raises(InputError, match=r"image: there is no file .* save this file as UTF-8"):
        load_map(write_map(tmp_path, [[0]], "cp1251", image="карта.pgm"))


def test_a_linked_yaml_finds_the_image_beside_its_target(tmp_path):
    (tmp_path / "install").mkdir()
    (tmp_path / "install" / "room.yaml").symlink_to(write_map(tmp_path))
    assert load_map(tmp_path / "install" / "room.yaml").digest == CLEAN


def test_jpeg_warns_of_its_blur(tmp_path):
    Image.fromarray(GREY.repeat(8, 0).repeat(8, 1)).save(tmp_path / "a.jpg", quality=100)
    with pytest.warns(InputWarning, match="JPEG"):
        assert load_map(write_map(tmp_path, image="a.jpg")).data[::8, ::8].tolist() == CELLS


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"resolution": -1}, "resolution: should be more than 0, not -1"),
        ({"resolution": "1e-60"}, "resolution: should be at least 0.000001"),
        ({"resolution": "0,05"}, "resolution: should be a number, not '0,05'; write 0.05"),
        ({"resolution": None, "resolutoin": 1}, "resolutoin: unknown key; did you mean 'resol"),
        ({"negate": None, "negat": 1}, "negat: unknown key; did you mean 'negate'?"),
        ({"negate": 2}, "negate: should be true or false, not 2"),
        ({"origin": "[.inf, 0, 0]"}, "origin.0: should be a finite number, not inf"),
        ({"origin": "[0, 0]"}, "origin: should be a list of 3 values, not [0, 0]"),
        ({"origin": "[1,5, 0]"}, "origin: line 3: '1,5' looks like a decimal comma"),
        ({"occupied_thresh": 65}, "occupied_thresh: should be at most 1, not 65"),
        ({"free_thresh": 0.7}, "free_thresh: should be at most occupied_thresh (0.65), not 0.7"),
        ({"image": "''"}, "image: should be the path of an image"),
        ({"image": "rom.pgm"}, "image: there is no file 'rom.pgm'"),
        ({"image": "room.yaml"}, "image: 'room.yaml' is damaged, or not an image"),
        ({"image": None, "actors": "{}"}, "is a scenario, not a map"),
    ],
)
def test_a_mistake_names_file_key_and_value(tmp_path, changes, message):
    path = write_map(tmp_path, **changes)
    with pytest.raises(InputError) as caught:
        load_map(path)
    (problem,) = caught.value.problems
    assert str(problem).startswith(f"{path}: {message}")


def test_keys_and_image_are_reported_together(tmp_path):
    with pytest.raises(InputError) as caught:
        load_map(write_map(tmp_path, image="gone.png", resolution=0, mode="fancy"))
    assert {problem.key for problem in caught.value.problems} == {"image", "resolution", "mode"}


def test_an_image_given_for_its_yaml(tmp_path):
    with pytest.raises(InputError, match=r"is an image; .* such as room\.yaml"):
        load_map(write_map(tmp_path).with_suffix(".pgm"))


ODD = ["", "1e999", "1e-9", "0", "1", "[]", "{}", "[[], x, .nan]", '"\\0"', "~x/", "/", "x" * 300]


@given(st.dictionaries(st.sampled_from([*KEYS, "mode"]), st.sampled_from(ODD), max_size=2))
def test_any_values_give_a_map_or_a_message(tmp_path_factory, changes):
    warnings.simplefilter("ignore", InputWarning)
    path = write_map(tmp_path_factory.getbasetemp(), **changes)
    try:
        outcome = load_map(path).data.shape
    except InputError as error:
        outcome = {problem.file for problem in error.problems}
    assert outcome in (GREY.shape, {str(path)})


@given(
    st.sampled_from([st.sampled_from([-1, 0, 100]), st.integers(-1, 100)]).flatmap(
        lambda values: arrays(np.int8, array_shapes(min_dims=2, max_dims=2), elements=values)
    ),
    st.floats(1e-5, 1e3),
    st.tuples(*[st.floats(-1e7, 1e7)] * 3),
)
def test_a_saved_map_loads_back_the_same(tmp_path_factory, cells, resolution, origin):
    grid, path = Grid(cells, resolution, origin), tmp_path_factory.getbasetemp() / "é: 1.yaml"
    save_map(grid, path)
    assert load_map(path).digest == grid.digest


def test_a_saved_map_has_what_nav2_requires(tmp_path):
    save_map(load_map(write_map(tmp_path)), tmp_path / "saved.yaml")
    keys = yaml.safe_load((tmp_path / "saved.yaml").read_text())
    assert set(keys) == {*KEYS, "mode"}
    assert keys["mode"] == "trinary"
    with Image.open(tmp_path / keys["image"]) as image:
        assert np.array_equal(image, GREY)
