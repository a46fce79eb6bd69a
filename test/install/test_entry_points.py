"""Another package adds a kind of actor, as the manual says, with no edit to ours."""

import json
import os
import re
import subprocess
import sys

import pytest

from support.processes import ROOT

PAGE = (ROOT / "docs/new-actors.md").read_text()


def block(language):
    return re.search(rf"^```{language}\n(.*?)^```", PAGE, re.S | re.M)[1]


@pytest.fixture
def install(tmp_path):
    """Leaves what pip would: a module, and its package's metadata."""

    def install(package, entry, source=""):
        (tmp_path / f"{package}.py").write_text(source)
        metadata = tmp_path / f"{package}-1.0.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text(f"Name: {package}\nVersion: 1.0\n")
        (metadata / "entry_points.txt").write_text(f"[throng_sim.actors]\n{entry}\n")

    return install


@pytest.fixture
def throng(tmp_path):
    (tmp_path / "raft.yaml").write_text(
        "duration: 2\nactors: {raft: {type: drifter, start: [1, 0]}}\n"
        "expect: {raft.x: {min: 2.999, max: 3.001}}"
    )
    path = os.pathsep.join(filter(None, (str(tmp_path), os.environ.get("PYTHONPATH"))))

    def throng(*words):
        command, env = (
            [sys.executable, "-m", "throng_sim", *words],
            os.environ | {"PYTHONPATH": path},
        )
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)

    return throng


def test_the_manuals_example_runs_and_is_in_the_schema(install, throng):
    group, entry = block("toml").splitlines()
    assert '"throng_sim.actors"' in group
    install("drifter", entry.replace('"', ""), block("python"))
    assert "passed  raft.x" in throng("run", "raft.yaml").stdout
    assert "DrifterConfig" in json.loads(throng("schema").stdout)["$defs"]


@pytest.mark.parametrize(
    ("source", "words"),
    [("raise OSError('no licence')", "OSError: no licence"), ("Config = 3", "subclass of Actor")],
)
def test_a_broken_kind_is_named_and_spoils_nothing_else(install, throng, source, words):
    install("broken", "drifter = broken:Config", source)
    done = throng("check", "raft.yaml")
    assert done.returncode == 2
    assert "raft.yaml: actors.raft.type: 'drifter'" in done.stderr
    assert words in done.stderr
    done = throng("schema")
    assert "CrowdConfig" in json.loads(done.stdout)["$defs"]
    assert words in done.stderr


def test_records_of_another_layout_are_refused(install, throng):
    source = block("python").replace(".copy()", '[["x", "vx"]].copy()')
    install("drifter", block("toml").splitlines()[1].replace('"', ""), source)
    done = throng("run", "raft.yaml")
    assert done.returncode == 1
    assert "raft: its agents must be records as new_agents makes them" in done.stderr


def test_a_kind_that_two_packages_offer_is_refused(install, throng):
    install("one", "drifter = one:Config")
    install("two", "drifter = two:Config")
    assert "offered twice, as one:Config and two:Config" in throng("check", "raft.yaml").stderr
