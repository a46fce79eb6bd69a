import pytest

from throng_sim.cli.main import main
from throng_sim.studies.validation.case import Case, Chart, Evidence, Finding, Series
from throng_sim.studies.validation.report import validate


@pytest.mark.slow
def test_the_planner_and_pedpy_cases_pass(tmp_path):
    assert main(["validate", "--only", "planner", "pedpy", "--workers=1", f"--out={tmp_path}"]) == 0
    report = (tmp_path / "report.md").read_text()
    assert "| Density and flow from trajectories.csv | pass |" in report
    assert "| wavefront steps | 950 | 950 |" in report
    assert (tmp_path / "pedpy_1.png").exists()


def test_a_case_that_misses_or_raises_is_shown_as_failing(tmp_path):
    def misses():
        chart = Chart("x", "y", [Series("ours", [0, 1], [0, 1])])
        return Evidence(
            [Finding("speed", 1.3, 0.9, 1.1, 1.5), Finding("flow", 2, float("nan"), 1)], chart
        )

    cases = [
        ("crowd", Case("Slow", "", "", misses)),
        ("crowd", Case("Broken", "", "", lambda: 1 / 0)),
    ]
    assert [entry.verdict for entry in validate(cases, tmp_path, workers=1)] == ["FAIL", "FAIL"]
    report = (tmp_path / "report.md").read_text()
    assert "| speed | 1.3 | 0.9 | 1.1 to 1.5 | **FAIL** |" in report
    assert "| flow | 2 | nan | ≥ 1 | **FAIL** |" in report
    assert "ZeroDivisionError" in report


def test_without_the_recordings_their_cases_are_shown_as_not_run(tmp_path):
    arguments = ["validate", "--only", "walks", "--workers=1", f"--out={tmp_path / 'out'}"]
    assert main([*arguments, f"--data={tmp_path}"]) == 0
    report = (tmp_path / "out" / "report.md").read_text()
    assert "| Passing on open ground | not run |" in report
    assert "needs the folder `walks`" in report


def test_a_folder_of_data_that_is_not_there_is_refused(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["validate", f"--data={tmp_path / 'nowhere'}"])
    assert "nowhere is not a folder" in capsys.readouterr().err
