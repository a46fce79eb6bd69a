"""What users can write a program against, as plain data.

It asks only through public ways, so the same code describes a release and today's checkout.
"""

import ast
import contextlib
import dataclasses
import enum
import inspect
import io
import json
import re
import time
from pathlib import Path
from pkgutil import resolve_name

import throng_sim
from throng_sim.cli.main import main

ROOT = Path(throng_sim.__file__).parents[2]

DOCUMENTED = [
    "throng_sim.models.actor:Actor",
    "throng_sim.models.actor:ActorConfig",
    "throng_sim.models.actor:Incident",
    "throng_sim.models.actor:Sketch",
    "throng_sim.world.agents:new_agents",
]
"""Not exported by `throng_sim`, but needed for a kind of actor."""


def printed(*words):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main(words)
    return text.getvalue()


def flags():
    commands = re.findall(r"^    (\w+)", printed("--help"), re.M)
    usage = {command: printed(command, "--help").split("\n\n")[0] for command in commands}
    return {c: sorted(set(re.findall(r"--[a-z][\w-]*", text))) for c, text in usage.items()}


def python_names():
    """For each function and method, its parameters in order; `=` marks those with a default.

    Of a class, only the members that the manual shows count.
    """
    pages = "".join(page.read_text() for page in (ROOT / "docs").rglob("*.md"))
    shown = set(re.findall(r"[`.](\w+)", pages))
    found = {}
    for reference in [*(f"throng_sim:{name}" for name in throng_sim.__all__), *DOCUMENTED]:
        thing = resolve_name(reference)
        found[reference] = _parameters(thing)
        if inspect.isclass(thing):
            found |= {f"{reference}.{n}": v for n, v in _members(thing).items() if n in shown}
    return found


def _members(cls):
    members = {}
    for base in reversed(cls.__mro__):
        if base.__module__.startswith("throng_sim"):
            members |= dict.fromkeys(inspect.get_annotations(base))
            members |= vars(base)
    return {n: _parameters(value) for n, value in members.items() if not re.match("_|model_", n)}


def _parameters(thing):
    if isinstance(thing, enum.Enum):
        return [str(thing.value)]
    if inspect.isclass(thing) and not dataclasses.is_dataclass(thing):
        thing = vars(thing).get("__init__")
    if not (inspect.isfunction(thing) or dataclasses.is_dataclass(thing)):
        return None
    parameters = inspect.signature(thing).parameters.values()
    return [p.name + "=" * (p.default is not p.empty) for p in parameters]


def schema_keys():
    """Every key that a scenario may hold, and each word that it may choose from."""
    schema, found = json.loads(printed("schema")), set()

    def walk(node, path):
        if "$ref" in node:
            walk(schema["$defs"][node["$ref"].rpartition("/")[2]], path)
        found.update(f"{path}={word}" for word in node.get("enum", ()))
        for key, inner in node.get("properties", {}).items():
            found.add(f"{path}.{key}")
            walk(inner, f"{path}.{key}")
        for inner in (node.get("items"), node.get("additionalProperties"), *node.get("anyOf", ())):
            if isinstance(inner, dict):
                walk(inner, path)
        for case in node.get("allOf", ()):
            walk(case["then"], f"{path}.{case['if']['properties']['type']['const']}")

    walk(schema, "scenario")
    return sorted(found)


def metrics():
    cast = throng_sim.load_scenario("station").cast
    return sorted(
        {f"{c.type}.{key}" for name, c in cast.items() for key in c.metrics(name.partition("/")[2])}
    )


def bundled_files():
    patterns = ("config/*", "launch/*.py", "maps/*.yaml")
    return sorted(path.relative_to(ROOT).as_posix() for p in patterns for path in ROOT.glob(p))


def launch_arguments():
    """Read from the source, as `launch` cannot be imported without a ROS install."""
    module = ast.parse((ROOT / "src/throng_sim/ros/launching.py").read_text())
    (table,) = (
        node.value
        for node in module.body
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "ARGUMENTS"
    )
    return sorted(key.value for key in table.keys)


LISTS = {f.__name__: f for f in (schema_keys, metrics, bundled_files, launch_arguments)}

_SHOWN_UNDER_SIM = re.compile(r"/sim/(markers|cloud|\w+_field)$")


def graph(domain, probe, wanted=None):
    """Topics, services and parameters of a paused `station`; it waits for those `wanted`."""
    from rcl_interfaces.srv import ListParameters

    domain.up("station", "--paused", "--set", "robot.controller=cmd_vel")
    probe.wait_until(0)
    node, found, deadline = probe.node, set(), time.monotonic() + (60 if wanted else 10)
    for name in ("clock", "map_server", "planner", "recorder", "robot"):
        listed = probe.call(ListParameters, f"{name}/list_parameters").result.names
        found |= {f"parameter {name} {p}" for p in listed if p != "start_type_description_service"}
    while time.monotonic() < deadline and not (wanted and found >= set(wanted)):
        for topic, kinds in node.get_topic_names_and_types():
            if not topic.startswith("/sim/") or _SHOWN_UNDER_SIM.match(topic):
                found.add(f"topic {topic} {kinds[0]}")
        for service, kinds in node.get_service_names_and_types():
            if kinds[0].startswith(("nav_msgs", "std_srvs")):
                found.add(f"service {service} {kinds[0]}")
        time.sleep(0.1)
    return sorted(found)
