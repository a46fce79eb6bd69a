"""Saves a scenario as it ran, with the files it read, so that the copy alone repeats the run."""

import shutil
from pathlib import Path

import yaml

from throng_sim.formats.map_files import save_map
from throng_sim.sim.scenario import Scenario

RESOLVED = "scenario.resolved.yaml"
"""Not `scenario.yaml`, which might be the user's own file when the output goes beside it."""


def resolved_files(scenario: Scenario) -> list[str]:
    """The names of all that `save_resolved` writes."""
    grids = {"map": scenario.settings.map or scenario.grid, "terrain": scenario.terrain}
    maps = [f"{key}.resolved.{end}" for key in grids if grids[key] for end in ("yaml", "png")]
    return [RESOLVED, *maps, *(_copy_name(scenario, entry) for entry in scenario.track_files)]


def _copy_name(scenario: Scenario, entry: str) -> str:
    return f"{entry}.resolved{Path(scenario.track_files[entry].file).suffix}"


def save_resolved(scenario: Scenario, folder: Path) -> None:
    data = scenario.as_data()
    for key, grid in (("map", scenario.grid), ("terrain", scenario.terrain)):
        if grid:
            data[key] = f"{key}.resolved.yaml"
            save_map(grid, folder / data[key])
    for entry in scenario.track_files:
        data["actors"][entry]["file"] = name = _copy_name(scenario, entry)
        shutil.copyfile(scenario.track_path(entry), folder / name)
    if scenario.callables:
        data["modules"] = str(scenario.modules.resolve())
    text = yaml.safe_dump(data, sort_keys=False, default_flow_style=None, allow_unicode=True)
    (folder / RESOLVED).write_text(text, encoding="utf-8")
