"""The `throng` command: finds the sub-command, and turns errors into messages and exit codes.

A command is a module with `add_arguments(parser)` and `execute(args) -> int`.
"""

import argparse
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from importlib import import_module
from pathlib import Path

from throng_sim import __version__
from throng_sim.cli.console import guarded
from throng_sim.cli.signals import stopping_at_once
from throng_sim.core.exit_work import outwait_stragglers

COMMANDS = {
    "up": "run a scenario as a ROS 2 graph",
    "view": "watch a running simulation in a window",
    "rviz": "print the RViz configuration for a scenario",
    "run": "run a scenario without ROS, at full speed",
    "report": "write report.html for a run folder that has none",
    "check": "report every mistake in a scenario without running it",
    "sweep": "run a scenario over many seeds and values",
    "suite": "try a controller in every encounter, and write its scorecard",
    "hunt": "search for a failure, shrink it, and keep it as a scenario",
    "margin": "find the value of one key up to which the expectations hold",
    "validate": "rerun the reference cases of every model, and write a report",
    "init": "write a starter scenario for a map",
    "schema": "print the scenario's JSON Schema, for editors",
    "map": "describe a map",
    "plan": "plan a route on a map",
    "collide": "study two flocks that meet head on",
}
_JUDGING = ("run", "up", "suite")  # the commands that write `junit.xml` to `--out`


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
        with stopping_at_once(), _attempt(words):
            if words and words[0] in parsers:  # only the chosen command is imported
                module = import_module(f"throng_sim.cli.{words[0]}")
                module.add_arguments(parsers[words[0]])
                parsers[words[0]].set_defaults(execute=module.execute, words=words)
            args = parser.parse_args(words)
            return int(args.execute(args))

    status = guarded(dispatch)
    if argv is None:  # we are the program, and not called by one
        outwait_stragglers(status)
    return status


def _attempt(words: list[str]) -> AbstractContextManager[None]:
    """`--out` is read ahead of the rest: a mistyped flag must not leave an old pass either."""
    if not words or words[0] not in _JUDGING:
        return nullcontext()
    parser = argparse.ArgumentParser(add_help=False, exit_on_error=False)
    parser.add_argument("--out", nargs="?")
    parser.add_argument("-h", "--help", "--list", action="store_true", dest="runs_nothing")
    try:
        args, _ = parser.parse_known_args(words[1:])
    except argparse.ArgumentError:
        return nullcontext()
    if args.runs_nothing or not args.out:
        return nullcontext()
    from throng_sim.report.attempts import attempt

    return attempt(Path(args.out))
