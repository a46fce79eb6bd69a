"""Which runs a suite consists of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from throng_sim.core import limits
from throng_sim.core.errors import InputError, Problem, suggestion
from throng_sim.formats.bundled import bundled
from throng_sim.formats.yaml_files import read_yaml
from throng_sim.models.robot.config import CMD_VEL, RobotConfig
from throng_sim.sim.loading import scenario_from
from throng_sim.sim.overrides import as_yaml, parse_assignments
from throng_sim.sim.sources import Inventory
from throng_sim.studies.engine.variant import Launcher, Variant
from throng_sim.studies.suite.baseline import GATES, Gate, load_baseline
from throng_sim.studies.suite.scorecard import Scorecard

PREFIX = "encounter_"
_CONTROLLER_KEYS = ("robot.controller", "actors.robot.controller")


@dataclass(frozen=True)
class SuitePlan:
    controller: str
    """As the scorecard names it."""
    assignments: Sequence[str]
    """The `KEY=VALUE` changes to every encounter, of which the last sets the controller."""
    variants: Mapping[str, Variant]
    """By the encounter's name, without the prefix."""
    seeds: range
    folder: Path
    baseline: Scorecard | None = None
    gate: Gate = "all"

    @property
    def runs(self) -> list[tuple[str, int]]:
        return [(name, seed) for name in self.variants for seed in self.seeds]

    def command(self, name: str, seed: int) -> list[str]:
        """The words that repeat a run, into a folder of its own inside the suite's."""
        words = self.variants[name].command(PREFIX + name, seed, self.assignments)
        return [*words, "--out", str(self.folder / "again" / f"{name}-seed-{seed}")]


def encounters() -> dict[str, Path]:
    found = bundled("config").items()
    return {name.removeprefix(PREFIX): path for name, path in found if name.startswith(PREFIX)}


def plan_suite(
    controller: str | None,
    folder: Path,
    *,
    seeds: int,
    only: Sequence[str] = (),
    assignments: Sequence[str] = (),
    launcher: Launcher | None = None,
    baseline: Path | None = None,
    gate: Gate = "all",
) -> SuitePlan:
    """Seeds count up from 1, or from a `seed` among the assignments."""
    if not (controller or launcher):
        raise InputError(
            "there is nothing to test; give --controller module:function, --controller builtin, "
            "or --launch COMMAND for a ROS stack"
        )
    if gate not in GATES:
        raise InputError(Problem(f"there is no gate '{gate}'; {suggestion(gate, GATES)}", "--gate"))
    if gate != "all" and not baseline:
        raise InputError(Problem("goes with --baseline DIR", "--gate"))
    controller, launcher = controller or CMD_VEL, launcher and launcher.for_study(folder)
    if taken := [key for key in parse_assignments(assignments) if key in _CONTROLLER_KEYS]:
        raise InputError(Problem(f"{taken[0]} is for --controller to set", "--set"))
    chosen = _chosen(only)
    if (count := len(chosen) * seeds) > limits.SWEEP_RUNS:
        message = f"{count:,} runs are more than the limit of {limits.SWEEP_RUNS:,}"
        raise InputError(Problem(message, "--seeds"))
    words = [*assignments, f"robot.controller={as_yaml(controller)}"]
    overrides = {"seed": 1} | parse_assignments(words)
    code: dict[Any, Inventory] = {}
    variants = {}
    for name, path in chosen.items():  # the first to object says it for all
        scenario = scenario_from(read_yaml(path), overrides, file=path.name, folder=path.parent)
        robot = scenario.actors["robot"]
        if isinstance(robot, RobotConfig) and (robot.controller == CMD_VEL) != bool(launcher):
            advice = "does not go with --launch" if launcher else "needs --launch COMMAND"
            raise InputError(Problem(f"'{controller}' {advice}", "--controller"))
        variants[name] = Variant.of({"encounter": name}, scenario, code, launcher)
    first = scenario.settings.seed
    label = launcher.inputs()["command"] if launcher else controller
    plan = SuitePlan(label, words, variants, range(first, first + seeds), folder, gate=gate)
    return replace(plan, baseline=load_baseline(baseline, plan.runs, folder)) if baseline else plan


def _chosen(only: Sequence[str]) -> dict[str, Path]:
    known = encounters()
    wanted = [name.strip().removesuffix(".yaml").removeprefix(PREFIX) for name in only]
    if unknown := [name for name in wanted if name not in known]:
        hints = (f"there is no encounter '{name}'; {suggestion(name, known)}" for name in unknown)
        raise InputError(*(Problem(hint, "--only") for hint in hints))
    return {name: path for name, path in known.items() if name in wanted or not wanted}
