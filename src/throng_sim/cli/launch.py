"""`--launch` and its flags, for every command that makes many runs into an `--out` folder."""

import argparse
from collections.abc import Iterable

from throng_sim.cli import console, options
from throng_sim.core.errors import InputError, Problem
from throng_sim.ros.launched.stack import START_SECONDS, Stack
from throng_sim.studies.engine.variant import NEVER_CAME_UP


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("a ROS stack as the controller").add_argument
    add("--launch", type=options.not_blank, metavar="COMMAND", help="start this for each run")
    add("--lockstep", action="store_true", help="each tick waits for its command")
    add("--speed", metavar="X", help="a multiple of real time (1; with --lockstep, max)")
    add(
        "--start-timeout",
        type=options.seconds,
        metavar="SECONDS",
        help=f"wall time for it to come up ({START_SECONDS:g})",
    )


def stack_of(args: argparse.Namespace) -> Stack | None:
    if not args.launch:
        flags = {
            "--lockstep": args.lockstep or None,
            "--speed": args.speed,
            "--start-timeout": args.start_timeout,
        }
        if idle := [flag for flag, value in flags.items() if value is not None]:
            raise InputError(*(Problem("goes with --launch COMMAND", flag) for flag in idle))
        return None
    return Stack(args.launch, args.lockstep, args.speed, args.start_timeout or START_SECONDS)


def status(passed: bool, errors: Iterable[str | None]) -> int:
    """Given each run's error. A stack that never came up has not been tried, so has not failed."""
    if all(error and error.startswith(NEVER_CAME_UP) for error in errors):
        console.tell("--launch: the stack came up in no run, so nothing has been tested")
        return console.BAD_INPUT
    return console.DONE if passed else console.ANSWER_IS_NO
