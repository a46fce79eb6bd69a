"""Which runs a sweep consists of."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from throng_sim.core import limits
from throng_sim.core.errors import InputError, Problem, Problems
from throng_sim.sim.loading import load_scenario
from throng_sim.sim.overrides import parse_assignments
from throng_sim.sim.sources import Inventory
from throng_sim.studies.engine.variant import Launcher, Variant
from throng_sim.world.grid import Grid


@dataclass(frozen=True)
class Plan:
    source: str
    assignments: Sequence[str]
    """The `KEY=VALUE` changes that all runs share."""
    variants: Sequence[Variant]
    seeds: range

    @property
    def runs(self) -> list[tuple[int, int]]:
        """Variant and seed, in the order of `results.csv`."""
        return list(product(range(len(self.variants)), self.seeds))


def make_plan(
    source: str,
    assignments: Sequence[str],
    vary: Sequence[str],
    seeds: int,
    launcher: Launcher | None = None,
) -> Plan:
    """Seeds count up from the scenario's; `vary` is words of `KEY=A,B,C`."""
    choices = _choices(vary)
    combinations = math.prod(map(len, choices.values()))
    for flag, count, limit, what in (
        ("--vary", combinations, limits.SWEEP_VARIANTS, "combinations of values"),
        ("--seeds", combinations * seeds, limits.SWEEP_RUNS, "runs"),
    ):
        if count > limit:
            raise InputError(
                Problem(f"{count:,} {what} are more than the limit of {limit:,}", flag)
            )
    problems, variants = Problems(), []
    grids: dict[tuple[str, bool], Grid] = {}
    code: dict[Any, Inventory] = {}
    for texts in product(*choices.values()):
        values = dict(zip(choices, texts, strict=True))
        with problems.under():
            words = [*assignments, *(f"{key}={text}" for key, text in values.items())]
            scenario = load_scenario(source, parse_assignments(words))
            if grid := scenario.grid:  # equal maps are held, sent and prepared once
                grid = grids.setdefault((grid.digest, grid.allow_unknown), grid)
            variants.append(Variant.of(values, replace(scenario, grid=grid), code, launcher))
    problems.raise_any()
    first = variants[0].scenario.settings.seed
    return Plan(source, assignments, variants, range(first, first + seeds))


def _choices(vary: Sequence[str]) -> dict[str, list[str]]:
    choices: dict[str, list[str]] = {}
    for word in vary:
        key, _, listed = (part.strip() for part in word.partition("="))
        texts = _split(listed)
        if not (key and all(texts)):
            raise InputError(Problem(f"'{word}' should be KEY=A,B,C", "--vary"))
        if key == "seed":
            raise InputError(Problem("seeds are varied by --seeds, and begin at --seed", "--vary"))
        if key in choices or len(set(texts)) < len(texts):
            raise InputError(Problem(f"'{word}' repeats a key or a value", "--vary"))
        choices[key] = texts
    return choices


def _split(listed: str) -> list[str]:
    """At the commas that are outside brackets and quotes, so that a value may be `[2, 3]`."""
    texts, depth, quote = [""], 0, ""
    for letter in listed:
        if quote:
            quote = "" if letter == quote else quote
        elif letter in "'\"" and (depth or not texts[-1].strip()):
            quote = letter
        else:
            depth += (letter in "[{") - (letter in "]}")
        if letter == "," and not (depth or quote):
            texts.append("")
        else:
            texts[-1] += letter
    return [text.strip() for text in texts]
