"""`throng margin`: the value of one key up to which the expectations hold."""

import argparse
import tempfile
from contextlib import suppress
from pathlib import Path

from throng_sim.cli import console, options, study
from throng_sim.studies.engine.ranges import parse_range
from throng_sim.studies.engine.source import Source
from throng_sim.studies.margin.margin import MOST_VALUES, find_margin


def _share(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) <= 1:
            return float(text)
    raise argparse.ArgumentTypeError(f"'{text}' should be a share above 0 and up to 1, as in 0.95")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    add = parser.add_argument
    add("range", metavar="KEY=LOW..HIGH", help="from the easy end, as in robot.latency=0..1")
    add("--seeds", type=options.positive_integer, default=10, metavar="N", help="a value (10)")
    add("--rate", type=_share, default=1.0, metavar="SHARE", help="of runs that must pass (1)")
    study.add_arguments(parser, needs_folder=False)


def execute(args: argparse.Namespace) -> int:
    console.announce_compiling()
    stack = study.stack_of(args)
    folder = Path(args.out or tempfile.mkdtemp(prefix="throng-margin-"))
    source = Source(args.scenario, options.assignments(args), stack and stack.for_study(folder))
    span = parse_range(args.range, "KEY=LOW..HIGH", source)
    with study.running(args, folder, MOST_VALUES * args.seeds) as (terms, bar):
        curve = find_margin(
            source, span, terms, seeds=args.seeds, rate=args.rate, progress=bar.show
        )
    print(f"{curve}\nmargin.png, margin.csv and margin.json are in {folder}.")
    results = (result for results in curve.results.values() for result in results)
    return study.status(curve.bracket[0] is not None, results)
