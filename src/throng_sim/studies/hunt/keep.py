"""Writes a trial as a scenario that stands alone, with its replay page beside it."""

import os
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import yaml

from throng_sim.formats.bundled import bundled, locate
from throng_sim.formats.map_files import save_map
from throng_sim.models.robot.config import RobotConfig
from throng_sim.report.page import REPORT
from throng_sim.report.staging import optional, staged
from throng_sim.sim import plugins
from throng_sim.sim.overrides import overridden
from throng_sim.sim.scenario import VERSION, Scenario
from throng_sim.studies.engine.index import can_replay, replayed_run, write_page
from throng_sim.studies.engine.source import Data
from throng_sim.studies.hunt.trials import Trial, TrialRunner

NEAREST_MISS = "nearest_miss.yaml"

_WIDTH = 100  # characters


def failure_file(number: int | str) -> str:
    return "failure.yaml" if number == 1 else f"failure-{number}.yaml"


def kept_files(scenario: Scenario) -> list[str]:
    """The patterns of all that `keep` may write in a hunt of this scenario."""
    names = (NEAREST_MISS, failure_file(1), failure_file("[0-9]"), failure_file("[0-9][0-9]"))
    copies = (f"_{name}.*" for name in ("map", "terrain", *scenario.track_files))
    return [Path(name).stem + end for end in (".yaml", ".html", *copies) for name in names]


def keep(runner: TrialRunner, trial: Trial, description: str, path: Path) -> list[str]:
    """Returns the words of the command that runs it."""
    launcher = runner.source.launcher
    command = ["throng", "run", str(path)]
    if launcher:
        again = str(path.with_suffix(""))
        command = ["throng", "sweep", str(path), "--seeds", "1", *launcher.flags(), "--out", again]
    with staged(path.parent) as aside:
        data = _standing_alone(trial, aside, path)
        head = {"version": VERSION, "description": description}
        data = head | {key: value for key, value in data.items() if key not in head}
        text = yaml.dump(
            data, Dumper=_Dumper, sort_keys=False, default_flow_style=None, width=_WIDTH
        )
        (aside / path.name).write_text(text, encoding="utf-8")
    with optional(path.with_suffix(".html").name, "failure"):
        _write_page(runner, trial, description, command, path.with_suffix(".html"))
    return command


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True


def _standing_alone(trial: Trial, aside: Path, path: Path) -> Data:
    """Copies of the files that it reads go into `aside`. The controller stays the live one."""
    scenario, data = trial.scenario, {k: v for k, v in trial.data.items() if k != "modules"}
    for key, grid in (("map", scenario.grid), ("terrain", scenario.terrain)):
        if grid and not str(data[key]).startswith("package://"):
            file = locate(data[key], "maps", scenario.folder)
            data[key] = file.stem if file in bundled("maps").values() else f"{path.stem}_{key}.yaml"
            if data[key] != file.stem:
                save_map(grid, aside / data[key])
    changes: Data = {}
    for entry in scenario.track_files:
        source = scenario.track_path(entry)
        changes[f"actors.{entry}.file"] = name = f"{path.stem}_{entry}{''.join(source.suffixes)}"
        shutil.copyfile(source, aside / name)
    for entry, config in (
        scenario.actors.items() if trial.variant and trial.variant.launcher else ()
    ):
        if isinstance(config, RobotConfig):
            changes[f"actors.{entry}.controller"] = config.controller
    return overridden(data, changes) | _modules(scenario, path.parent)


def _modules(scenario: Scenario, folder: Path) -> Data:
    """Nothing if the code is found without it, and a relative path if it is in the same project."""
    names = [reference.rpartition(":")[0] for reference in scenario.callables]
    if all(
        plugins.inventory(name, folder).fingerprints
        == plugins.inventory(name, scenario.modules).fingerprints
        for name in names
    ):
        return {}
    modules, here = scenario.modules.resolve(), folder.resolve()
    inside = all(each.is_relative_to(Path.cwd().resolve()) for each in (modules, here))
    return {"modules": os.path.relpath(modules, here) if inside else str(modules)}


def _write_page(
    runner: TrialRunner, trial: Trial, description: str, command: list[str], path: Path
) -> None:
    variant, seed = trial.variant, trial.scenario.settings.seed
    assert variant
    if launcher := variant.launcher:
        folder = launcher.study_folder / launcher.run_folder(variant, seed)
        write_page(path.parent, path.name, (folder / REPORT).read_text(encoding="utf-8"))
    elif can_replay(variant, trial.result):
        named = replace(trial.scenario.with_settings(description=description), file=path.name)
        replay = partial(replayed_run, command, trial.result)
        for _, result in runner.study.rerun([(replace(variant, scenario=named), seed, replay)]):
            if "page" in result.details:
                write_page(path.parent, path.name, result.details["page"])
