"""Changes to a scenario from outside its file: `--set KEY=VALUE`, `--vary`, `--seed`."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from throng_sim.core.errors import InputError, Problem, Problems, suggestion
from throng_sim.core.nested import replaced
from throng_sim.formats.yaml_files import parse_yaml
from throng_sim.sim.scenario import Bound, Settings


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """`KEY=VALUE` words, with each value read as YAML."""
    overrides, problems = {}, Problems()
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not (equals and key.strip()):
            problems.add("--set", f"'{assignment}' should be KEY=VALUE")
            continue
        with problems.under():
            overrides[key.strip()] = parse_yaml(text, f"--set {key}") if text.strip() else None
    problems.raise_any()
    return overrides


def overridden(data: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `data` with values put at dotted keys, such as `actors.walkers.groups.0.count`.

    The leading `actors.` may be left out.
    """
    for key, value in overrides.items():
        try:
            data = replaced(data, _steps(key, data), value)
        except IndexError as error:
            raise InputError(Problem(str(error), key)) from None
    return data


def _steps(key: str, data: dict[str, Any]) -> list[str]:
    steps = key.replace("[", ".").replace("]", "").split(".")
    actors = data["actors"] if isinstance(data.get("actors"), dict) else {}
    if steps[0] == "expect" and len(steps) > 1:  # its keys have dots of their own
        end = -1 if steps[-1] in Bound.model_fields else len(steps)
        return ["expect", ".".join(steps[1:end]), *steps[end:]]
    if steps[0] in actors and (steps[0] not in Settings.model_fields or len(steps) > 1):
        return ["actors", *steps]
    if steps[0] == "actors" and len(steps) > 2 and steps[1] not in actors:
        hint = suggestion(steps[1], actors)
        raise InputError(Problem(f"there is no actor '{steps[1]}'; {hint}", key))
    return steps


def as_yaml(value: Any) -> str:
    """For `KEY=VALUE`. Text is quoted only if it would otherwise be read as something else."""
    with suppress(InputError):
        if parse_assignments([f"key={value}"])["key"] == value:
            return str(value)
    return json.dumps(value, ensure_ascii=False, default=str)


def as_flags(seed: int, assignments: Iterable[str]) -> list[str]:
    """The words of a command that give this seed and these `KEY=VALUE` changes."""
    changes = (word for a in assignments if not a.startswith("seed=") for word in ("--set", a))
    return ["--seed", str(seed), *changes]
