"""From a file, or plain data, to a checked `Scenario`."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from throng_sim.core import limits
from throng_sim.core.errors import InputError, Problem, Problems, suggestion
from throng_sim.formats.bundled import locate
from throng_sim.formats.map_files import load_map
from throng_sim.formats.schema_errors import validated
from throng_sim.formats.yaml_files import read_yaml
from throng_sim.models.actor import ActorConfig
from throng_sim.sim.names import check_names
from throng_sim.sim.overrides import overridden
from throng_sim.sim.registry import actor_types, config_class
from throng_sim.sim.scenario import VERSION, Bound, Scenario, Settings
from throng_sim.sim.twin import DELAY
from throng_sim.world.grid import Grid


def load_scenario(
    source: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None, *, map: bool = True
) -> Scenario:
    """Read a scenario file or bundled name; `overrides` maps dotted keys to other values.

    With `map=False` the map is left unread, for a node that will take it from `/map`, and
    recordings are read only when they are played.
    """
    path = locate(source, "config")
    file = os.fspath(source) if os.path.isfile(source) else path.name
    return scenario_from(
        read_yaml(path), overrides, file=file, folder=path.absolute().parent, map=map
    )


def scenario_from(
    data: Any,
    overrides: Mapping[str, Any] | None = None,
    *,
    file: str = "",
    folder: Path = Path(),
    grid: Grid | None = None,
    map: bool = True,
) -> Scenario:
    """A scenario from what its YAML would hold. A `grid` given here stands in for `map`."""
    if not isinstance(data, dict):
        raise InputError(Problem("should hold a scenario's keys, such as map and actors", "", file))
    if "image" in data and "actors" not in data:
        raise InputError(Problem("is a map; `throng init` writes a scenario for one", "", file))
    if isinstance(data.get("version"), int) and data["version"] > VERSION:
        message = f"{data['version']} is newer than this throng_sim reads ({VERSION}); upgrade it"
        raise InputError(Problem(message, "version", file))
    problems = Problems(file)
    for key, value in (overrides or {}).items():
        with problems.under():
            data = overridden(data, {key: value})
    settings = _settings(data, problems)
    actors = _actors(data, problems)
    scenario = Scenario(_with_implied(settings, actors), actors, file=file, folder=folder)
    check_names(_entries(data), scenario.cast, problems)
    _check_expectations(scenario, set(_entries(data)), problems)
    within_limits = _check_size(scenario, problems)
    if any(e.block or e.unblock for e in settings.events) and not (data.get("map") or grid):
        problems.add("events", "change the map, and this scenario has none")

    def read(key: str, name: str | None, **options: bool) -> Grid | None:
        with problems.under(key):
            return load_map(locate(name, "maps", folder), **options) if name else None
        return None

    if map and grid is None:
        grid = read("map", settings.map, allow_unknown=settings.allow_unknown)
    scenario = replace(scenario, grid=grid, terrain=read("terrain", settings.terrain))
    if grid:
        _check_regions(scenario, grid, problems)
    for entry in scenario.track_files if map else ():
        with problems.under(f"actors.{entry}"):
            scenario.tracks(entry)
    if problems.found and within_limits and (grid or not data.get("map")):
        _rehearse(scenario, problems)
    problems.raise_any()
    return scenario


def _settings(data: dict[str, Any], problems: Problems) -> Settings:
    """Keys at fault fall back to their defaults, so that the rest can still be checked."""
    given = {key: value for key, value in data.items() if key != "actors" and value is not None}
    for key in [key for key in given if key not in Settings.model_fields]:
        problems.add(key, f"unknown key; {suggestion(key, [*Settings.model_fields, 'actors'])}")
        del given[key]
    sound = {}
    for key, value in given.items():
        with problems.under():
            validated(Settings, {key: value})
            sound[key] = value
    return validated(Settings, sound)


def _with_implied(settings: Settings, actors: Mapping[str, ActorConfig]) -> Settings:
    implied = {
        key: Bound(**bound)
        for entry, config in actors.items()
        for metric, bound in config.expectations().items()
        if (key := f"{entry}.{metric}") not in settings.expect
    }
    expect = settings.expect | implied
    return settings.model_copy(update={"expect": expect}) if implied else settings


def _entries(data: dict[str, Any]) -> dict[str, Any]:
    return data["actors"] if isinstance(data.get("actors"), dict) else {}


def _actors(data: dict[str, Any], problems: Problems) -> dict[str, ActorConfig]:
    if not _entries(data):
        problems.add("actors", "should name at least one actor, as in `NAME: {type: crowd, ...}`")
    actors = {}
    for entry, section in _entries(data).items():
        with problems.under(f"actors.{entry}"):
            actors[entry] = _actor(section)
    return actors


def _actor(section: Any) -> ActorConfig:
    if isinstance(section, dict) and section.get("type") is not None:
        actor_type = str(section["type"]).strip().lower()
        return validated(config_class(actor_type), {**section, "type": actor_type})
    types = ", ".join(actor_types())
    if isinstance(section, dict):
        raise InputError(Problem(f"is missing; choose from {types}", "type"))
    raise InputError(f"{section!r:.60} should be keys and values, with a type: {types}")


def _check_size(scenario: Scenario, problems: Problems) -> bool:
    agents = sum(config.population() for config in scenario.actors.values())
    sizes = (("actors", len(scenario.cast), limits.ACTORS), ("agents", agents, limits.AGENTS))
    for what, count, limit in sizes:
        if count > limit:
            problems.add("actors", f"{count:,} {what} are more than the limit of {limit:,}")
    return all(count <= limit for _, count, limit in sizes)


def _check_expectations(scenario: Scenario, entries: set[str], problems: Problems) -> None:
    known = [
        f"{name}.{metric}"
        for name, config in scenario.cast.items()
        for metric in config.metrics(name.partition("/")[2])
    ]
    at_fault = entries - scenario.actors.keys()
    for name in scenario.settings.twins:
        known.append(f"{name}.{DELAY}")
        if name not in scenario.cast and name.partition("/")[0] not in at_fault:
            problems.add("twins", f"there is no actor '{name}'; {suggestion(name, scenario.cast)}")
    for key in scenario.settings.expect:
        actor = key.partition(".")[0]
        if key not in known and actor.partition("/")[0] not in at_fault:
            choices = [name for name in known if name.startswith((f"{actor}.", f"{actor}/"))]
            problems.add("expect", f"'{key}' is in no summary; {suggestion(key, choices or known)}")


def _check_regions(scenario: Scenario, grid: Grid, problems: Problems) -> None:
    settings = scenario.settings
    regions = {f"obstacles.{number}": region for number, region in enumerate(settings.obstacles)}
    for number, event in enumerate(settings.events):
        regions |= {f"events.{number}.{key}": region for key, region in event.actions.items()}
    for key, region in regions.items():
        if not len(region.cells(grid)[0]):
            problems.add(key, f"{region} lies off the map")


def _rehearse(scenario: Scenario, problems: Problems) -> None:
    """Build the sound actors too, so that their mistakes come in the same report."""
    from throng_sim.sim.simulation import Simulation

    try:
        Simulation(scenario, defer_imports=True)
    except InputError as error:
        # An actor that was left out for a mistake of its own is not also missing.
        problems.found += [p for p in error.problems if "there is no actor" not in p.message]
