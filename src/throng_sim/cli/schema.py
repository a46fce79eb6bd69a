"""`throng schema`: the scenario's JSON Schema."""

import argparse
import json

from throng_sim.cli import console
from throng_sim.sim.json_schema import scenario_schema


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def execute(args: argparse.Namespace) -> int:
    print(json.dumps(scenario_schema(), indent=2))
    return console.DONE
