"""`throng hunt`: find a failure, shrink it, and keep it."""

import argparse
from pathlib import Path

from throng_sim.cli import console, options, study
from throng_sim.core import limits
from throng_sim.core.errors import InputError, Problem
from throng_sim.studies.engine.ranges import parse_range
from throng_sim.studies.engine.source import Source
from throng_sim.studies.hunt.hunt import SHRINK_RUNS, SHRINK_RUNS_LAUNCHED, hunt
from throng_sim.studies.hunt.search import MOST_KINDS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    add, count = parser.add_argument, options.positive_integer
    add("--budget", type=count, default=200, metavar="N", help="runs to search with (200)")
    add("--vary", action="append", default=[], metavar="KEY=LOW..HIGH", help="may be repeated")
    add(
        "--kinds", type=count, default=MOST_KINDS, metavar="N", help="stop at so many (%(default)s)"
    )
    add(
        "--shrink",
        type=options.whole_number,
        metavar="N",
        help=f"runs to shrink each with ({SHRINK_RUNS}; with --launch, {SHRINK_RUNS_LAUNCHED})",
    )
    study.add_arguments(parser)


def execute(args: argparse.Namespace) -> int:
    console.announce_compiling()
    if args.budget > limits.SWEEP_VARIANTS:
        message = f"{args.budget:,} runs are more than the limit of {limits.SWEEP_VARIANTS:,}"
        raise InputError(Problem(message, "--budget"))
    stack, folder = study.stack_of(args), Path(args.out)
    source = Source(args.scenario, options.assignments(args), stack and stack.for_study(folder))
    ranges = [parse_range(word, "--vary", source) for word in args.vary]
    if len({each.key for each in ranges}) < len(ranges):
        raise InputError(Problem("a key is given twice", "--vary"))
    with study.running(args, folder, args.budget) as (terms, bar):
        outcome = hunt(
            source,
            ranges,
            terms,
            budget=args.budget,
            kinds=args.kinds,
            shrink_runs=args.shrink,
            progress=bar.show,
        )
    print(outcome)
    return study.status(outcome.passed, (run.trial.result for run in outcome.search.runs))
