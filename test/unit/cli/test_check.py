"""Commands that only read a scenario find its controller without running it."""

from pathlib import Path

import pytest

from support.scenes import write_scenario
from throng_sim.cli.main import main

TRAP = "open('ran', 'w')\n"
FILES = {
    "law.py": TRAP + "def drive(seen): ...\nif True:\n    made = print\n",
    "stack/__init__.py": TRAP,
    "stack/law.py": TRAP + "from law import drive as borrowed\n",
    "starred.py": TRAP + "from law import *\n",
    "torn.py": TRAP + "def drive(:\n",
}


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    write_scenario(tmp_path, {"robot": {"type": "robot", "start": [0, 0]}})


def throng(command, controller, *words):
    status = main([command, "scenario.yaml", f"--set=robot.controller={controller}", *words])
    assert not Path("ran").exists()
    return status


@pytest.mark.parametrize(
    "controller", ["law:drive", "law.py:made", "stack.law:borrowed", "starred:drive"]
)
@pytest.mark.parametrize("command", ["check", "rviz"])
def test_it_is_found_and_not_run(command, controller):
    assert throng(command, controller) == 0
    assert throng(command, controller, "--set=dt=-1") == 2


@pytest.mark.parametrize(
    ("controller", "words"),
    [
        ("law:drve", "did you mean 'drive'"),
        ("law:open", "no function 'open'"),
        ("lwa:drive", "no module 'lwa'"),
        ("stack.lwa:drive", "no module 'stack.lwa'"),
        ("torn:drive", "SyntaxError"),
    ],
)
def test_a_mistake_in_its_name_is_still_found(controller, words, capsys):
    assert throng("check", controller) == 2
    assert words in capsys.readouterr().err
