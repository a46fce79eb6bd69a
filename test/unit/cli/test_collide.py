import csv

import pytest

from throng_sim.cli.main import main

SMALL = ["collide", "--sizes", "14", "--impacts", "0.05,0.3,1.5", "--seeds", "2"]
TABLES = ("results.csv", "critical.csv", "series.csv")


@pytest.mark.slow
def test_a_small_study_is_the_same_on_any_number_of_workers(tmp_path, capsys):
    for workers in "12":
        assert main([*SMALL, "--workers", workers, "--out", str(tmp_path / workers)]) == 0
    one, two = tmp_path / "1", tmp_path / "2"
    assert all((one / name).read_bytes() == (two / name).read_bytes() for name in TABLES)
    figures = {"distance.png", "impact.png", "relaxation.png"}
    assert {path.name for path in one.iterdir()} == {*TABLES, *figures, "written.sha256"}
    rows = list(csv.DictReader((one / "results.csv").read_text().splitlines()))
    assert len(rows) == 12
    assert float(rows[0]["least_distance"]) == pytest.approx(0.05, abs=0.01)
    assert (rows[-1]["met"], rows[-1]["t_int"]) == ("false", "")
    out = capsys.readouterr().out
    assert "14 agents: ρ_c = 0." in out
    assert "1.5  never in contact" in out


def test_a_study_in_which_nobody_meets(tmp_path, capsys):
    words = ["collide", "--sizes=3", "--impacts=2", "--seeds=1", "--workers=1", f"--out={tmp_path}"]
    assert main(words) == 0
    assert "too few" in capsys.readouterr().out


def test_every_mistake_is_told_and_nothing_is_written(tmp_path, capsys):
    words = ["--sizes=50,95", "--impacts=-1", "--distance=5000", "--jitter=nan"]
    assert main(["collide", *words, "--out", str(tmp_path / "out")]) == 2
    assert capsys.readouterr().err.splitlines() == [
        "--sizes: 50 agents fill no formation; the nearest are 46 and 60",
        "--impacts: -1 should be from 0 to 2",
        "--jitter: nan should be from 0 to 250",
        "--distance: 5000 should be above 6500, for flocks of 95 to start out of contact, "
        "and at most 1000000",
    ]
    assert not (tmp_path / "out").exists()
