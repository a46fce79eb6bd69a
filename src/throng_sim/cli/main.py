"""The `throng` command: finds the sub-command, and turns errors into messages and exit codes.

A command is a module with `add_arguments(parser)` and `execute(args) -> int`.
"""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

from throng_sim import __version__
from throng_sim.cli.console import guarded

COMMANDS = {
    "up": "run a scenario as a ROS 2 graph",
    "view": "watch a running simulation in a window",
    "run": "run a scenario without ROS, at full speed",
    "check": "report every mistake in a scenario without running it",
    "sweep": "run a scenario over many seeds and values",
    "validate": "rerun the reference cases of every model, and write a report",
    "init": "write a starter scenario for a map",
    "schema": "print the scenario's JSON Schema, for editors",
    "map": "describe a map",
    "plan": "plan a route on a map",
    "collide": "study two flocks that meet head on",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="throng",
        description="Fill an occupancy map with convoys, swarms, flocks and crowds.",
        epilog="Exit status: 0 done; 1 it ran and the answer is no; 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"throng_sim {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    parsers = {
        name: commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        for name, summary in COMMANDS.items()
    }

    def dispatch() -> int:
        if words and words[0] in parsers:  # only the chosen command is imported
            module = import_module(f"throng_sim.cli.{words[0]}")
            module.add_arguments(parsers[words[0]])
            parsers[words[0]].set_defaults(execute=module.execute)
        args = parser.parse_args(words)
        return int(args.execute(args))

    return guarded(dispatch)
