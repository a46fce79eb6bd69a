"""One scenario of a study: what decides its results, and how it is run."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from throng_sim import __version__
from throng_sim.core.fingerprints import fingerprint
from throng_sim.core.nested import flattened
from throng_sim.models.stage import Snapshot
from throng_sim.report.verdict import RunResult, judge
from throng_sim.sim import plugins
from throng_sim.sim.overrides import as_flags
from throng_sim.sim.scenario import Scenario
from throng_sim.sim.simulation import Simulation
from throng_sim.sim.sources import Inventory
from throng_sim.studies.engine.isolation.watchdog import WATCHDOG

VERSION_KEY = "version of throng_sim"


class Launcher(Protocol):
    """Runs a variant together with programs of the user's, as `--launch` does."""

    @property
    def lockstep(self) -> bool:
        """Whether its runs can repeat exactly."""

    @property
    def study_folder(self) -> Path:
        """As `for_study` was given it, made absolute."""

    def for_study(self, folder: Path) -> "Launcher":
        """Itself as a study's variants hold it, with that study's folder to write to."""

    def inputs(self) -> dict[str, Any]:
        """What of it decides a result."""

    def flags(self) -> list[str]:
        """The words that ask a command for it."""

    def fitted(self, scenario: Scenario) -> Scenario:
        """The scenario as it is to be run, or an `InputError`."""

    def run_folder(self, variant: "Variant", seed: int) -> str:
        """Where a run leaves its files and logs, from the study's folder."""

    def run(self, variant: "Variant", seed: int) -> RunResult:
        """As `run_one`."""

    def wait_until_ended(self) -> None:
        """Until nothing that it started is left, not even of runs that were killed."""


@dataclass(frozen=True, eq=False)
class Variant:
    """The scenario with one value for each varied key. It holds all that a worker needs."""

    values: Mapping[str, str]
    """As the user typed them. They tell it from the other variants of its study."""
    scenario: Scenario
    code: Mapping[str, Inventory]
    """The user's code as it was when the study began, by the module that the scenario names."""
    working_folder: Path
    launcher: Launcher | None = None
    attempt: int = 0
    """Above 0 for a repeat that must really be run, to see whether it comes out the same."""

    @classmethod
    def of(
        cls,
        values: Mapping[str, str],
        scenario: Scenario,
        known: dict[Any, Inventory],
        launcher: Launcher | None = None,
    ) -> "Variant":
        """`known` is shared by the variants of a study, so that code is read and sent once."""
        scenario, code = launcher.fitted(scenario) if launcher else scenario, {}
        for module in _user_modules(scenario):
            key = (module, scenario.modules)
            code[module] = known[key] = known.get(key) or plugins.inventory(*key)
        return cls(values, scenario, code, Path.cwd(), launcher)

    @property
    def can_repeat(self) -> bool:
        """A ROS stack in real time never takes the same course twice."""
        return self.launcher is None or self.launcher.lockstep

    def inputs(self) -> dict[str, Any]:
        """All that decides a run's result but the seed, by dotted key."""
        scenario = self.scenario
        files = {k: v for code in self.code.values() for k, v in code.fingerprints.items()}
        data = scenario.as_data() | {
            "map": scenario.grid and scenario.grid.digest,
            "terrain": scenario.terrain and scenario.terrain.digest,
            "recordings": {entry: scenario.tracks(entry).digest for entry in scenario.track_files},
            "code": dict(sorted(files.items())),
            "order of actors": list(scenario.actors),
            VERSION_KEY: __version__,
        }
        if self.launcher:
            data["--launch"] = self.launcher.inputs()
        if self.attempt:
            data["attempt"] = self.attempt
        ignored = ("seed", "description", "modules")
        return flattened({key: value for key, value in data.items() if key not in ignored})

    def digest(self) -> str:
        return fingerprint(self.inputs())

    def changes_since(self, inputs: Mapping[str, Any]) -> list[str]:
        """The keys in which earlier `inputs` differ.

        A later release is no change, nor is a key that it added while that is left at its default.
        """
        old, new, scenario = flattened(inputs), self.inputs(), self.scenario
        given = flattened(scenario.as_data(defaults=False))
        implied = flattened({"expect": {e: c.expectations() for e, c in scenario.actors.items()}})
        defaults = flattened(scenario.as_data()).keys() - given | implied.keys()
        passed_over = defaults - old.keys() | {VERSION_KEY}
        return [k for k in old | new if k not in passed_over and old.get(k, ...) != new.get(k, ...)]

    def command(self, source: str, seed: int, assignments: Iterable[str]) -> list[str]:
        """The words that make one run again. With a launcher they still need an `--out`."""
        words = [source, *as_flags(seed, assignments)]
        if self.launcher:
            return ["throng", "sweep", *words, "--seeds", "1", *self.launcher.flags()]
        return ["throng", "run", *words]


def _user_modules(scenario: Scenario) -> list[str]:
    """Those of its functions, and of kinds of actor from other packages."""
    references = list(scenario.callables)
    for config in scenario.actors.values():
        references += [f"{type(config).__module__}:", getattr(config, "built_by", None) or ""]
    modules = dict.fromkeys(reference.rpartition(":")[0] for reference in references)
    return [module for module in modules if module and not module.startswith("throng_sim.")]


def run_one(
    variant: Variant, seed: int, watch: Callable[[Snapshot], None] = lambda now: None
) -> RunResult:
    """A launched run shows `watch` nothing, and leaves its files instead."""
    if variant.launcher:
        return variant.launcher.run(variant, seed)
    simulation = Simulation(variant.scenario.with_settings(seed=seed))
    for now in simulation.snapshots():
        WATCHDOG.reached(now.time)
        watch(now)
    return judge(simulation.scenario, simulation.outcomes(sketched=False), simulation.time)
