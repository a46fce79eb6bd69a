"""What the commands that make many runs into a folder share: flags, resuming and the status."""

import argparse
import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from throng_sim.cli import console, options
from throng_sim.cli.progress import CountBar
from throng_sim.core.errors import AbortKind, InputError, Problem
from throng_sim.report.verdict import RunResult
from throng_sim.ros.launched.stack import START_SECONDS, Stack
from throng_sim.studies.engine.index import MOST_REPLAYS
from throng_sim.studies.engine.jobs import STALL_SECONDS
from throng_sim.studies.engine.study import StudyOptions


def add_arguments(parser: argparse.ArgumentParser, *, needs_folder: bool = True) -> None:
    add = parser.add_argument
    add(
        "--out",
        type=options.not_blank,
        required=needs_folder,
        metavar="DIR",
        help="earlier results in it are moved aside",
    )
    add("--resume", action="store_true", help="keep the finished runs of --out")
    options.add_cluster(parser)
    add(
        "--timeout",
        type=options.seconds,
        metavar="SECONDS",
        help=f"wall time for each run; if not given, each tick has {STALL_SECONDS:g} s",
    )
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


def add_replays(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--replays",
        type=options.whole_number,
        default=MOST_REPLAYS,
        metavar="N",
        help="repeat at most so many failed runs, for their pages (%(default)s)",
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


@contextmanager
def running(
    args: argparse.Namespace, folder: Path, runs: int
) -> Iterator[tuple[StudyOptions, CountBar]]:
    """Around a study of so many runs. If it is interrupted, the user learns how to resume it."""
    if args.resume and not args.out:
        raise InputError(Problem("goes with --out DIR, the folder to resume", "--resume"))
    try:
        with CountBar("runs", runs) as bar:
            flags = args.resume, args.workers, args.scheduler, args.timeout
            yield StudyOptions(folder, *flags, tell=bar.tell), bar
    except KeyboardInterrupt:
        more = [*["--out", str(folder)] * (not args.out), *["--resume"] * (not args.resume)]
        command = shlex.join(["throng", *args.words, *more])
        console.tell(f"The finished runs are kept. To resume:\n  {command}")
        raise


def status(passed: bool, results: Iterable[RunResult]) -> int:
    """A stack that never came up has not been tried, so it has not failed."""
    if all(result.aborted_by(AbortKind.NEVER_CAME_UP) for result in results):
        console.tell("--launch: the stack came up in no run, so nothing has been tested")
        return console.BAD_INPUT
    return console.DONE if passed else console.ANSWER_IS_NO
