"""The package as pip installs it. `make test-jazzy` runs these on a wheel that it builds."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import throng_sim
from support.processes import ROOT, Domain


@pytest.mark.skipif(
    Path(throng_sim.__file__).is_relative_to(ROOT / "src"), reason="needs an install from a wheel"
)
def test_the_station_runs_far_from_the_checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    domain, throng = Domain(tmp_path), Path(sys.executable).with_name("throng")
    try:
        domain.start(throng, "up", "station", "--speed", "max", "--out", "out").ends_with(0, 600)
    finally:
        domain.close()
    assert json.loads(Path("out/summary.json").read_text())["actors"]["waiting"]["evacuated"] == 55
    assert "async function start()" in Path("out/report.html").read_text(encoding="utf-8")


def without(module, *words):
    """`throng` in a Python that cannot import a module."""
    code = f"import sys; sys.modules['{module}'] = None; import throng_sim.__main__"
    return subprocess.run([sys.executable, "-c", code, *words], capture_output=True, text=True)


def test_without_rclpy_only_up_refuses(tmp_path):
    assert without("rclpy", "run", "convoy", "--duration", "1", "--out", tmp_path).returncode == 0
    assert without("rclpy", "up", "convoy", "--list").stdout.startswith("clock\n")
    refused = without("rclpy", "up", "convoy")
    assert refused.returncode == 2
    assert "pip install '.[ros]'" in refused.stderr


@pytest.mark.parametrize(
    ("library", "wanted"),
    [("pydantic", "pydantic>=2.9"), ("charset_normalizer", "charset-normalizer>=3.3.2")],
)
def test_without_a_library_that_ubuntu_lacks_it_says_what_to_install(library, wanted):
    refused = without(library, "check", "convoy")
    assert refused.returncode == 2
    assert refused.stderr == f"{library} is missing or too old; pip install '{wanted}'\n"


def test_without_dask_a_sweep_runs_on_one_core(tmp_path):
    done = without("distributed", "sweep", "convoy", "--duration=1", "--seeds=2", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert len((tmp_path / "results.csv").read_text().splitlines()) == 3


@pytest.mark.parametrize("home_is_writable", [True, False])
def test_kernels_compile_where_nothing_can_be_written_beside_them(tmp_path, home_is_writable):
    """A file in the place of each folder stops root too, which permissions would not."""
    (tmp_path / "__pycache__").touch()
    home = tmp_path / "home"
    home.mkdir() if home_is_writable else home.touch()
    (tmp_path / "doubling.py").write_text(
        "from throng_sim.core.compiled import kernel\n@kernel\ndef twice(x):\n    return 2 * x\n"
    )
    command = [sys.executable, "-c", "import doubling; print(doubling.twice(21))"]
    assert subprocess.check_output(command, cwd=tmp_path, env={"HOME": str(home)}) == b"42\n"
    assert any(home.rglob("*.nbc")) == home_is_writable
