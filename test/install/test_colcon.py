"""The package as colcon builds it, and its executables as `ros2 run` starts them."""

import os
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from support.processes import ROOT, Domain
from throng_sim import __version__, load_scenario
from throng_sim.formats.bundled import bundled
from throng_sim.ros.graph import RunOptions, graph_nodes

PARTS = "colcon.meta package.xml pyproject.toml setup.py setup.cfg README.md LICENSE"
FOLDERS = "config launch maps resource src"


@pytest.fixture(scope="module", params=[(), ("--symlink-install",)], ids=["copied", "symlinked"])
def install(request, tmp_path_factory):
    workspace = tmp_path_factory.mktemp("workspace")
    source = workspace / "src" / "throng_sim"
    for name in FOLDERS.split():
        shutil.copytree(
            ROOT / name, source / name, ignore=shutil.ignore_patterns("*.egg-info", "__pycache__")
        )
    for name in PARTS.split():
        shutil.copy(ROOT / name, source)
    command = [sys.executable, "-m", "colcon", "build", *request.param]
    done = subprocess.run(command, cwd=workspace, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return workspace / "install"


def sourced(install):
    """The words before a command that is to run in the built workspace."""
    return ["bash", "-c", f'source {install}/setup.bash && exec "$@"', "-"]


def test_scenarios_have_their_launch_files_and_are_found_in_the_workspace(install):
    share = install / "throng_sim/share/throng_sim"
    launch_files = {path.name for path in share.glob("launch/*")}
    launchable = {f"{name}.launch.py" for name in ("scenario", "nav2", *bundled("config"))}
    assert launch_files == {name for name in launchable if not name.startswith("encounter_")}
    assert (share / "config/throng_sim.rviz").is_file()
    assert (install / "throng_sim/share/ament_index/resource_index/packages/throng_sim").exists()
    where = (
        "from throng_sim.formats.bundled import locate; print(locate('station', 'maps').resolve())"
    )
    found = subprocess.check_output([*sourced(install), sys.executable, "-c", where], text=True)
    assert found.startswith(str(install.parent))


def test_the_page_finds_its_script_and_style(install):
    code = (
        "from throng_sim.report.page import markup; print(markup.WEB.resolve());"
        "print(markup.document('', markup.template('player.html'), modules=['main']))"
    )
    found = subprocess.check_output([*sourced(install), sys.executable, "-c", code], text=True)
    assert found.startswith(str(install.parent))
    assert "async function start()" in found


def test_the_executables_make_a_run(install, tmp_path):
    domain, folder = Domain(tmp_path), install / "throng_sim/lib/throng_sim"
    options = RunOptions("gathering", ("duration=0.5",), speed=10.0)
    try:
        for spec in graph_nodes(load_scenario("gathering"), options):
            words = [word for k, v in spec.parameters.items() if v for word in ("-p", f"{k}:={v}")]
            domain.start(*sourced(install), folder / spec.executable, "--ros-args", *words)
        assert "0.5 s simulated" in [child.ends_with(0) for child in domain.children][-1]
        for kind in ("map_server", "planner"):
            child = domain.start(*sourced(install), folder / f"throng_{kind}")
            assert "-p scenario:=" in child.ends_with(2)
    finally:
        domain.close()
    assert os.access(folder / "throng", os.X_OK)


def test_the_manifest_has_the_packages_version():
    assert ElementTree.parse(ROOT / "package.xml").findtext("version") == __version__
