"""The arguments that several commands share."""

import argparse
import math
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from throng_sim.core import limits


def positive_integer(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 2**31):
        raise argparse.ArgumentTypeError(f"'{text}' should be a whole number above 0")
    return int(text)


def seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError(f"'{text}' should be a number of seconds above 0")


def whole_number(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"'{text}' should be a whole number, 0 or more")
    return int(text)


def not_blank(text: str) -> str:
    """An unset shell variable must not pass for a flag that was left out."""
    if not text.strip():
        raise argparse.ArgumentTypeError(f"'{text}' is empty; give a value")
    return text


def worker_count(text: str) -> int:
    if (count := positive_integer(text)) > limits.WORKERS:
        raise argparse.ArgumentTypeError(f"{count} is more than the limit of {limits.WORKERS}")
    return count


def ros_namespace(text: str) -> str:
    if not re.fullmatch(r"/?([A-Za-z_]\w*(/[A-Za-z_]\w*)*)?", text, re.ASCII):
        raise argparse.ArgumentTypeError(f"'{text}' is no name that ROS can use")
    return text


def add_scenario(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="a scenario file or a bundled name")
    add_changes(parser, "actors.carts.speed=1.2")


def add_changes(parser: argparse.ArgumentParser, example: str) -> None:
    parser.add_argument("--seed", type=not_blank, metavar="N", help="in place of the scenario's")
    parser.add_argument(
        "--duration", type=not_blank, metavar="SECONDS", help="in place of the scenario's"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help=f"change a key, as in {example}; may be repeated",
    )


def add_recording(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=not_blank, metavar="DIR", help="for trajectories, summary and picture"
    )
    parser.add_argument(
        "--every", type=positive_integer, default=1, metavar="N", help="record each Nth tick"
    )
    parser.add_argument("--animate", action="store_true", help="also write animation.gif")
    parser.add_argument("--bag", action="store_true", help="also write an MCAP bag, in bag/")


def assignments(args: argparse.Namespace) -> list[str]:
    """`--set`, `--seed` and `--duration`, all as `KEY=VALUE`."""
    flags = {"seed": args.seed, "duration": args.duration}
    return [*args.set, *(f"{key}={value}" for key, value in flags.items() if value is not None)]


def overrides(args: argparse.Namespace) -> dict[str, Any]:
    from throng_sim.sim.overrides import parse_assignments

    return parse_assignments(assignments(args))


def check_recording(args: argparse.Namespace) -> None:
    from throng_sim.core.errors import InputError
    from throng_sim.report.bag import check_bag

    if args.animate and not args.out:
        raise InputError("--animate needs --out DIR to write to")
    if args.bag:
        check_bag(Path(args.out) if args.out else None, "--bag")


def add_cluster(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers",
        type=worker_count,
        metavar="N",
        help="local processes; one a core if not given",
    )
    parser.add_argument(
        "--scheduler", type=not_blank, metavar="ADDRESS", help="of an existing Dask cluster"
    )


def add_ros(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--namespace", type=ros_namespace, default="", metavar="NAME", help="of nodes and topics")
    add("--ros-args", nargs=argparse.REMAINDER, default=[], help="the rest is for ROS: -r, -p")
