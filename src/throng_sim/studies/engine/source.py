"""A scenario as its file holds it, from which a study makes variants as it goes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from throng_sim.core.errors import InputError, Problem
from throng_sim.formats.bundled import locate
from throng_sim.formats.yaml_files import read_yaml
from throng_sim.sim.loading import load_scenario, scenario_from
from throng_sim.sim.overrides import overridden, parse_assignments
from throng_sim.sim.scenario import Scenario
from throng_sim.sim.sources import Inventory
from throng_sim.studies.engine.variant import Launcher, Variant

Data = dict[str, Any]
"""What a scenario's file holds. It is never changed in place."""


class Source:
    """Its map, recordings and the user's code are read once."""

    def __init__(
        self, name: str, assignments: Sequence[str] = (), launcher: Launcher | None = None
    ) -> None:
        overrides = parse_assignments(assignments)
        self.name, self.assignments, self.launcher = name, assignments, launcher
        self.scenario = load_scenario(name, overrides)
        self.data: Data = overridden(read_yaml(locate(name, "config")), overrides)
        self._code: dict[Any, Inventory] = {}

    def load(self, data: Data) -> Scenario:
        """Or an `InputError`."""
        base = self.scenario
        same_map = all(data.get(key) == self.data.get(key) for key in ("map", "allow_unknown"))
        grid = base.grid if same_map else None
        scenario = scenario_from(
            data, file=base.file, folder=base.folder, grid=grid, map=not same_map
        )
        if scenario.track_files == base.track_files:
            return replace(scenario, recordings=base.recordings)
        return scenario

    def variant(self, data: Data, values: Mapping[str, str], *, launched: bool = True) -> Variant:
        """`values` must tell it from the study's other variants."""
        return Variant.of(values, self.load(data), self._code, self.launcher if launched else None)

    def require_expectations(self) -> None:
        if all(bound.premise for bound in self.scenario.settings.expect.values()):
            message = "has nothing that could fail; add a bound, as in `robot.collisions: {max: 0}`"
            raise InputError(Problem(message, "expect", self.scenario.file))
