import json

from support.map_samples import write_map
from throng_sim.cli.main import main


def test_json_stays_clean_of_warnings(tmp_path, capsys):
    assert main(["map", str(write_map(tmp_path, floor=2)), "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out) == {
        "width": 4,
        "height": 3,
        "resolution": 0.05,
        "origin": [-1.5, 2.25, 0.5],
        "free": 6,
        "occupied": 4,
        "unknown": 2,
    }
    assert printed.err.startswith("warning: ")


def test_table_gives_the_extent_and_graded_cells(tmp_path, capsys):
    path = write_map(tmp_path, [[0, 128]], mode="scale", origin="[1, 2, 0]")
    assert main(["map", str(path)]) == 0
    table = capsys.readouterr().out
    assert "extent      x 1 to 1.1 m, y 2 to 2.05 m" in table
    assert "1 to 99     1 cells (50.0%)" in table


def test_a_bundled_name(capsys):
    assert main(["map", "labyrinth", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["free"] > 0


def test_bad_input_is_status_2(tmp_path, capsys):
    assert main(["map", str(write_map(tmp_path, resolution=0))]) == 2
    assert "room.yaml: resolution: should be more than 0, not 0" in capsys.readouterr().err
