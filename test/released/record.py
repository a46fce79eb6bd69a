"""Records what a release offers, for the tests beside this file to hold every later one to.

    PYTHONPATH=RELEASE/src:test python test/released/record.py test/released/VERSION

RELEASE is a checkout of that release. What has been recorded is never edited.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from support import interface
from support.probe import Probe
from support.processes import Domain

RECKLESS = "examples/hallway.yaml --set robot.controller=controllers:reckless"
COMMANDS = {
    "run": "run examples/hallway.yaml --duration 2 --every 4 --set expect={}",
    "failed_run": f"run {RECKLESS} --duration 9 --every 8",
    "sweep": "sweep examples/hallway.yaml --seeds 2 --vary robot.max_speed=0.8,1 --workers 1",
    "suite": "suite --controller examples/reference_controllers.py:stop_and_wait --seeds 2 "
    "--only head_on,conversation --replays 0 --workers 1",
    "hunt": f"hunt {RECKLESS} --budget 1 --shrink 4 --workers 1",
    "margin": "margin examples/hallway.yaml robot.control_every=1..3 --seeds 1 --workers 1",
}
"""By the folder that each writes."""


def record_interface(folder):
    with tempfile.TemporaryDirectory() as scratch:
        domain = Domain(Path(scratch))
        probe = Probe(domain.id)
        try:
            graph = interface.graph(domain, probe)
        finally:
            probe.close()
            domain.close()
    found = {"flags": interface.flags(), "python": interface.python_names(), "graph": graph}
    found |= {name: describe() for name, describe in interface.LISTS.items()}
    text = re.sub(r"\n {3}|\n  (?=\])", " ", json.dumps(found, indent=1))
    (folder / "interface.json").write_text(text + "\n")


def record_manual(folder):
    """The examples of each page, by language."""
    found = {}
    for page in [interface.ROOT / "README.md", *sorted((interface.ROOT / "docs").rglob("*.md"))]:
        for language, text in re.findall(
            r"^```(sh|python|yaml)\n(.*?)^```", page.read_text(), re.S | re.M
        ):
            found.setdefault(language, {}).setdefault(page.stem, []).append(text)
    (folder / "manual.json").write_text(json.dumps(found, indent=1) + "\n")


def record_folders(folder):
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(interface.ROOT / "examples", folder / "examples", ignore=ignored)
    shutil.copytree(interface.ROOT / "config", folder / "scenarios")
    (folder / "scenarios/throng_sim.rviz").unlink()
    for name, words in COMMANDS.items():
        command = f"{words} --out {name}"
        subprocess.run([sys.executable, "-B", "-m", "throng_sim", *command.split()], cwd=folder)
        (folder / f"{name}_command.txt").write_text(command + "\n")
    # These name the controller's folder by its whole path, which holds on no other machine.
    for path in folder.glob("*/scenario.resolved.yaml"):
        path.write_text(re.sub(r"(?m)^modules: .*", "modules: ../examples", path.read_text()))


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.mkdir()
    for record in (record_interface, record_manual, record_folders):
        record(target)
