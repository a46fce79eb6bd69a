"""`throng margin`: the value of one key up to which the expectations hold."""

import argparse
import tempfile
from contextlib import closing, suppress
from pathlib import Path

from throng_sim.cli import console, launch, options
from throng_sim.cli.progress import CountBar
from throng_sim.studies.engine.ranges import parse_range
from throng_sim.studies.engine.source import Source
from throng_sim.studies.engine.study import Study
from throng_sim.studies.margin.margin import MOST_VALUES, find_margin, write_margin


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
    options.add_study_folder(parser, required=False)
    launch.add_arguments(parser)
    options.add_cluster(parser)
    options.add_timeout(parser)


def execute(args: argparse.Namespace) -> int:
    console.announce_compiling()
    stack = launch.stack_of(args)
    folder = Path(args.out or tempfile.mkdtemp(prefix="throng-margin-"))
    source = Source(args.scenario, options.assignments(args), stack and stack.for_study(folder))
    span = parse_range(args.range, "KEY=LOW..HIGH", source)
    study = Study(folder, workers=args.workers, scheduler=args.scheduler, timeout=args.timeout)
    try:
        with closing(study), CountBar("runs", MOST_VALUES * args.seeds) as bar:
            curve = find_margin(
                source, span, study, seeds=args.seeds, rate=args.rate, progress=bar.show
            )
    except KeyboardInterrupt:
        console.tell(f"interrupted; the finished runs are kept, and --out {folder} resumes")
        return console.INTERRUPTED
    write_margin(curve, source, folder)
    print(f"{curve}\nmargin.png, margin.csv and margin.json are in {folder}.")
    errors = (result.get("error") for results in curve.results.values() for result in results)
    return launch.status(curve.bracket[0] is not None, errors)
